import { defineConfig } from "vite";
import { offline } from "./packaging/offline.ts";
import { samples } from "./packaging/samples.ts";

export default defineConfig(({ mode }) => ({
  // Relative addresses, so that the site works under any sub-path.
  base: "./",
  logLevel: "warn",
  plugins: [samples(), mode === "offline" && offline()],
  build: {
    target: "es2022",
    emptyOutDir: true,
    modulePreload: false,
    chunkSizeWarningLimit: Number.POSITIVE_INFINITY,
  },
  // From file://, Chromium runs a classic worker but not a module.
  worker: { format: "iife" },
}));
