import { defineConfig } from "vite";
import { samples } from "./packaging/samples.ts";

export default defineConfig({
  // Relative addresses, so that the site works under any sub-path.
  base: "./",
  logLevel: "warn",
  plugins: [samples()],
  build: { target: "es2022", emptyOutDir: true, modulePreload: false },
  // From file://, Chromium runs a classic worker but not a module.
  worker: { format: "iife" },
});
