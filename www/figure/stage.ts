/** The scene on show, and the one animation loop that keeps its figures up to date. */

import { bindings } from "../module";
import type { Painter } from "../wasm/motewise.js";
import type { Point, Scene } from "./types";

/** After this long without a change, work that was put off during play is caught up. */
const SETTLE_MS = 200;

/** Figures take turns once a frame has spent this long on them. Showing them costs as much again. */
const BUDGET_MS = 3;

export interface Look {
  dark: boolean;
  /** Larger type, for a lecture hall. */
  large: boolean;
}

/** Called soon after something has changed, and once more when all has `settled`. */
export type Watcher = (settled: boolean) => void;

export class Stage {
  painter: Painter = new (bindings().Painter)();
  /** The size of the picture that each mounted panel shows, which a saved one takes too. */
  readonly sizes = new Map<string, Point>();
  scene: Scene | null = null;
  look: Look = { dark: false, large: false };
  /** The nodes that are lit in every panel. */
  lit: readonly number[] = [];
  /** Goes up whenever the scene, the pinned scene or the look changes. */
  version = 0;

  readonly #watchers = new Set<Watcher>();
  /** The calls still to be made, the longest waiting first. */
  readonly #owed = new Map<Watcher, boolean>();
  readonly #onBehind: (isBehind: boolean) => void;
  readonly #stillness = matchMedia("(prefers-reduced-motion: reduce)");
  #litBy: object | null = null;
  #glide = { start: 0, duration: 0 };
  #frame = 0;
  #isStale = false;
  #settling = 0;

  /** `onBehind` hears whether some figure has yet to be brought up to date. */
  constructor(onBehind: (isBehind: boolean) => void) {
    this.#onBehind = onBehind;
  }

  /** Shows a scene from the worker, gliding to it from the last one over `glideMs`. */
  load(bytes: Uint8Array, glideMs = 0): Scene {
    this.#renewPainter();
    const duration = this.#stillness.matches ? 0 : glideMs;
    const scene: Scene = this.painter.load(bytes, duration > 0);
    this.scene = scene;
    this.#glide = { start: performance.now(), duration };
    this.#change();
    return scene;
  }

  /** Shows a scene as a ghost under the live one, or stops doing so. */
  loadPinned(bytes: Uint8Array | null): Scene | null {
    this.#renewPainter();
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
    this.#isStale = true;
    this.#requestFrame();
  }

  /** Returns the function that ends the watch. */
  watch(watcher: Watcher): () => void {
    this.#watchers.add(watcher);
    return () => {
      this.#watchers.delete(watcher);
      this.#owed.delete(watcher);
    };
  }

  /** Calls one watcher, as if all had settled, in the first frame that has time for it. */
  prompt(watcher: Watcher): void {
    this.#owed.set(watcher, true);
    this.#onBehind(true);
    this.#requestFrame();
  }

  /** Once the whole module has come, its painter takes the next scene: only it can draw dates. */
  #renewPainter(): void {
    const { Painter } = bindings();
    if (this.painter.constructor === Painter) return;
    this.painter = new Painter();
    this.painter.dark = this.look.dark;
    this.painter.light(Uint32Array.from(this.lit));
  }

  #change(): void {
    this.version += 1;
    this.#isStale = true;
    this.#onBehind(true);
    this.#requestFrame();
  }

  #requestFrame(): void {
    this.#frame ||= requestAnimationFrame(() => this.#animate());
  }

  #animate(): void {
    this.#frame = 0;
    if (this.#isStale) this.#advance();
    const deadline = performance.now() + BUDGET_MS;
    for (const [watcher, settled] of this.#owed) {
      this.#owed.delete(watcher);
      watcher(settled);
      if (performance.now() > deadline) break;
    }
    this.#onBehind(this.#owed.size > 0);
    if (this.#isStale || this.#owed.size > 0) this.#requestFrame();
  }

  #advance(): void {
    const { start, duration } = this.#glide;
    const share = duration > 0 ? Math.min(1, (performance.now() - start) / duration) : 1;
    this.painter.progress = share;
    this.#isStale = share < 1;
    this.#owe(false);
    clearTimeout(this.#settling);
    this.#settling = window.setTimeout(() => {
      this.#owe(true);
      this.#requestFrame();
    }, SETTLE_MS);
  }

  #owe(settled: boolean): void {
    for (const watcher of this.#watchers) {
      this.#owed.set(watcher, settled || (this.#owed.get(watcher) ?? false));
    }
  }
}
