import { defineConfig } from "vite";

/** Bundles the API and the server with all that they import, so the package has no dependencies. */
export default defineConfig({
  logLevel: "warn",
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: "node20",
    emptyOutDir: true,
    rolldownOptions: { input: ["packaging/npm/index.ts", "packaging/npm/serve.ts"] },
  },
});
