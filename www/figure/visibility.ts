/** Keeping a figure up to date only as far as anyone can see it. */

import type { Stage } from "./stage";

/**
 * Calls `update` when the stage changes while `element` is on screen, when it comes into view, and
 * wherever it is once the stage has `settled`. Returns the function that ends this.
 */
export function whileVisible(
  stage: Stage,
  element: Element,
  update: (settled: boolean) => void,
): () => void {
  let isVisible = true;
  const watcher = (settled: boolean): void => {
    if (settled || isVisible) update(settled);
  };
  const scrolling = new IntersectionObserver((entries) => {
    isVisible = entries.at(-1)?.isIntersecting ?? true;
    if (isVisible) stage.prompt(watcher);
  });
  scrolling.observe(element);
  const unwatch = stage.watch(watcher);
  return () => {
    scrolling.disconnect();
    unwatch();
  };
}
