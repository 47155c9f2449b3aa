/** Keeping a figure up to date only as far as anyone can see it. */

import type { Stage } from "./stage";

/**
 * Calls `update` in every frame in which the stage changes while `element` is on screen, when it
 * scrolls into view, and wherever it is once the stage has `settled`. Returns the function that
 * ends this.
 */
export function whileVisible(
  stage: Stage,
  element: Element,
  update: (settled: boolean) => void,
): () => void {
  let isVisible = true;
  const scrolling = new IntersectionObserver((entries) => {
    isVisible = entries.at(-1)?.isIntersecting ?? true;
    if (isVisible) update(true);
  });
  scrolling.observe(element);
  const unwatch = stage.watch((settled) => (settled || isVisible) && update(settled));
  return () => {
    scrolling.disconnect();
    unwatch();
  };
}
