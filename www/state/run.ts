/** What is known of the run on show. The driver writes it and the components read it. */

import { computed, type ReadonlySignal, type Signal, signal } from "@preact/signals";
import { type Scene, Stage } from "../figure";
import type { About, Summary } from "../worker/types";

/** Something that takes long enough to be shown, and can be cancelled. */
export interface Activity {
  label: string;
  /** How much is done, if that is known. */
  fraction?: number;
}

/** Whether some figure has yet to show the latest scene. */
export const painting: Signal<boolean> = signal(false);

/** Computed, so that it is not made before the module has loaded. */
export const stage: ReadonlySignal<Stage> = computed(
  () =>
    new Stage((isBehind) => {
      painting.value = isBehind;
    }),
);

export const about: Signal<About | null> = signal(null);

/** The step that the panels show. */
export const step: Signal<number> = signal(0);

/** The words and numbers that go with the panels. In fast play they change less often. */
export const scene: Signal<Scene | null> = signal(null);
export const pinnedScene: Signal<Scene | null> = signal(null);

/** The link and the step that `scene` describes, and whether its background work was done. */
export const described: Signal<{ run: string; step: number; complete: boolean } | null> =
  signal(null);

/** The final results, or why there are none, or `null` until they are known. */
export const summary: Signal<Summary | Error | null> = signal(null);

/** Whether `summary` is of an earlier link. It stays on show until it has been worked out anew. */
export const outdated: Signal<boolean> = signal(false);

/** Why the link cannot be shown. */
export const failure: Signal<string | null> = signal(null);

/** Whether the run that the link names is open and its panels have caught up with a jump. */
export const ready: Signal<boolean> = signal(false);

/** Whether the worker has anything left to do. */
export const busy: Signal<boolean> = signal(true);

export const activity: Signal<Activity | null> = signal(null);

/** Whether the user has cancelled this run's background work. */
export const halted: Signal<boolean> = signal(false);

/** A part of the scene that changes only when its content does, which spares most renders. */
export function scenePart<Part>(pick: (scene: Scene) => Part[]): ReadonlySignal<Part[]> {
  let last = { json: "[]", part: [] as Part[] };
  return computed(() => {
    const part = scene.value ? pick(scene.value) : [];
    const json = JSON.stringify(part);
    if (json !== last.json) last = { json, part };
    return last.part;
  });
}
