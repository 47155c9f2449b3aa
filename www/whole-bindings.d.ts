declare module "*/motewise.js?whole" {
  const bindings: typeof import("./wasm/motewise.js");
  export = bindings;
}
