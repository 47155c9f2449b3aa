/** The WebAssembly module: compiled once, for the page and for every worker. */

import init from "./wasm/motewise.js";
import url from "./wasm/motewise_bg.wasm?url";

let compiled: WebAssembly.Module | undefined;

/** Compiles the module and starts the page's own instance. */
export async function loadModule(): Promise<void> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Its module did not load (HTTP ${response.status}).`);
  // Streaming is quicker and lets the browser cache the machine code, but needs the right type.
  compiled =
    response.headers.get("Content-Type") === "application/wasm"
      ? await WebAssembly.compileStreaming(response)
      : await WebAssembly.compile(await response.arrayBuffer());
  await init({ module_or_path: compiled });
}

export function compiledModule(): WebAssembly.Module {
  if (!compiled) throw new Error("The module has not been loaded.");
  return compiled;
}
