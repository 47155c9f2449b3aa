import { effect } from "@preact/signals";

/** Resolves once a condition on signals holds. */
export function until(holds: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    effect(function (this: { dispose(): void }) {
      if (!holds()) return;
      this.dispose();
      resolve();
    });
  });
}
