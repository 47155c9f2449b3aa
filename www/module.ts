/**
 * The WebAssembly module. The page starts on a light build, which only simulates, and loads the
 * whole one when a log is opened. Each is compiled once, for the page and for every worker.
 */

import * as lightBindings from "./wasm/motewise.js";
import wholeUrl from "./wasm/motewise_bg.wasm?url";

export type Build = "light" | "whole";

type Bindings = Pick<
  typeof lightBindings,
  "Painter" | "readStretch" | "writeStretch" | "fieldMeanings" | "linePieces" | "pointedMapping"
>;

/** Only `cargo xtask dist` makes a light build. Elsewhere the whole one is loaded in its place. */
function lightUrl(): string {
  if (import.meta.env.MODE === "offline") return wholeUrl;
  const found = import.meta.glob<string>("./wasm/light.wasm", {
    query: "?url",
    import: "default",
    eager: true,
  });
  return Object.values(found)[0] ?? `${wholeUrl}?light`;
}

const compiled = new Map<string, Promise<WebAssembly.Module>>();

let whole: Bindings | undefined;

/** Starts the page's own instance. */
export async function loadModule(): Promise<void> {
  await lightBindings.default({ module_or_path: await compiledModule("light") });
}

/** The page's most capable instance. What draws or describes a log must come from here. */
export function bindings(): Bindings {
  return whole ?? lightBindings;
}

/**
 * The module for a worker. Before a worker gets the whole one, the page has its own instance of it.
 * From then on simulations take it too, since it is the quicker.
 */
export async function moduleFor(build: Build): Promise<WebAssembly.Module> {
  if (import.meta.env.MODE === "offline" || (build === "light" && !whole)) {
    return compiledModule("light");
  }
  const module = await compiledModule("whole");
  // Bindings hold one instance, so the query asks for a second copy of them.
  const own = await import("./wasm/motewise.js?whole");
  await own.default({ module_or_path: module });
  whole = own;
  return module;
}

function compiledModule(build: Build): Promise<WebAssembly.Module> {
  const url = build === "light" ? lightUrl() : wholeUrl;
  const module = compiled.get(url) ?? compile(url, build);
  compiled.set(url, module);
  // A download that failed is tried again the next time.
  module.catch(() => compiled.delete(url));
  return module;
}

async function compile(url: string, build: Build): Promise<WebAssembly.Module> {
  const response = await fetch(url).catch(() => undefined);
  if (!response?.ok) {
    const part = build === "light" ? "Its module" : "The part of Motewise that reads logs";
    const remedy = response ? "Reload the page" : "Check the connection, and try again";
    throw new Error(
      `${part} did not load${response ? ` (HTTP ${response.status})` : ""}. ${remedy}.`,
    );
  }
  // Streaming is quicker and lets the browser cache the machine code, but needs the right type.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}
