/** The scene on show, and the one animation loop that keeps its figures up to date. */

import type { Painter } from "../wasm/motewise.js";
import type { Point, Scene } from "./types";

/** After this long without a change, work that was put off during play is caught up. */
const SETTLE_MS = 200;

export interface Look {
  dark: boolean;
  /** Larger type, for a lecture hall. */
  large: boolean;
}

/** Called in a frame in which something has changed, and once more when all has `settled`. */
export type Watcher = (settled: boolean) => void;

export class Stage {
  readonly painter: Painter;
  /** The size of the picture that each mounted panel shows, which a saved one takes too. */
  readonly sizes = new Map<string, Point>();
  scene: Scene | null = null;
  look: Look = { dark: false, large: false };
  /** The nodes that are lit in every panel. */
  lit: readonly number[] = [];
  /** Goes up whenever the scene, the pinned scene or the look changes. */
  version = 0;

  readonly #watchers = new Set<Watcher>();
  readonly #stillness = matchMedia("(prefers-reduced-motion: reduce)");
  #litBy: object | null = null;
  #glide = { start: 0, duration: 0 };
  #frame = 0;
  #settling = 0;

  constructor(painter: Painter) {
    this.painter = painter;
  }

  /** Shows a scene from the worker, gliding to it from the last one over `glideMs`. */
  load(bytes: Uint8Array, glideMs = 0): Scene {
    const duration = this.#stillness.matches ? 0 : glideMs;
    const scene: Scene = this.painter.load(bytes, duration > 0);
    this.scene = scene;
    this.#glide = { start: performance.now(), duration };
    this.#change();
    return scene;
  }

  /** Shows a scene as a ghost under the live one, or stops doing so. */
  loadPinned(bytes: Uint8Array | null): Scene | null {
    this.#change();
    return this.painter.loadPinned(bytes);
  }

  setLook(look: Look): void {
    this.look = look;
    this.painter.dark = look.dark;
    this.#change();
  }

  /** Lights up nodes in every panel. Only the figure that lit them can put them out. */
  light(nodes: readonly number[], by: object): void {
    if (nodes.length === 0 && by !== this.#litBy) return;
    this.#litBy = by;
    if (nodes.join() === this.lit.join()) return;
    this.lit = nodes;
    this.painter.light(Uint32Array.from(nodes));
    this.#requestFrame();
  }

  /** Returns the function that ends the watch. */
  watch(watcher: Watcher): () => void {
    this.#watchers.add(watcher);
    return () => void this.#watchers.delete(watcher);
  }

  #change(): void {
    this.version += 1;
    this.#requestFrame();
  }

  #requestFrame(): void {
    this.#frame ||= requestAnimationFrame(() => this.#animate());
  }

  #animate(): void {
    this.#frame = 0;
    const { start, duration } = this.#glide;
    const share = duration > 0 ? Math.min(1, (performance.now() - start) / duration) : 1;
    // Quick at first and gentle at the end, so that a step answers at once.
    this.painter.progress = 1 - (1 - share) ** 2;
    if (share < 1) this.#requestFrame();
    this.#notify(false);
    clearTimeout(this.#settling);
    this.#settling = window.setTimeout(() => this.#notify(true), SETTLE_MS);
  }

  #notify(settled: boolean): void {
    for (const watcher of this.#watchers) watcher(settled);
  }
}
