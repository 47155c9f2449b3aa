import type { ComponentProps, JSX } from "preact";
import { go } from "../state/address";

interface Props extends Omit<ComponentProps<"a">, "href" | "role"> {
  to: string;
  /** Called when it is followed in this window. */
  onFollow?(): void;
}

/** A real link, so that it can be copied or opened in a new tab, which also restarts its own run. */
export function Link({ to, onFollow, children, ...rest }: Props): JSX.Element {
  const follow = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    onFollow?.();
    go(to);
  };
  return (
    <a {...rest} href={to} onClick={follow}>
      {children}
    </a>
  );
}
