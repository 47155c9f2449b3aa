import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { edit } from "../state/address";
import { messages } from "../state/messages";

interface Props {
  id: string;
  /** The key in the link that it sets. */
  name: string;
  value: string;
  class?: string;
  placeholder?: string;
  /** The id of a datalist of suggestions. */
  list?: string;
  describedBy?: string;
}

/**
 * A box for typing a value exactly. The module checks it on Enter or on leaving; one that is
 * refused is explained and put back, and an empty box means the preset's value.
 */
export function Entry({ id, name, value, describedBy, ...rest }: Props): JSX.Element {
  const [draft, setDraft] = useState<string | null>(null);
  const commit = (text: string): void => {
    messages.value = [];
    edit([[name, text.trim() === "" ? null : text]]);
    setDraft(null);
  };
  return (
    <input
      {...rest}
      id={id}
      type="text"
      autocomplete="off"
      autocapitalize="off"
      spellcheck={false}
      aria-describedby={describedBy}
      value={draft ?? value}
      onInput={({ currentTarget }) => setDraft(currentTarget.value)}
      onChange={({ currentTarget }) => commit(currentTarget.value)}
      onKeyDown={({ key }) => key === "Escape" && setDraft(null)}
    />
  );
}
