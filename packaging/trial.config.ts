import { defineConfig } from "@playwright/test";
import usual from "../playwright.config.ts";

export default defineConfig({
  testDir: ".",
  testMatch: "trial.spec.ts",
  outputDir: "../test-results",
  workers: 1,
  // Three of the trials compile the crate from nothing.
  timeout: 40 * 60_000,
  expect: usual.expect,
  reporter: "list",
  use: usual.use,
});
