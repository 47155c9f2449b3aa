/** `cargo xtask trial`: each way of installing Motewise, tried outside the checkout. */

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, type Page, test } from "@playwright/test";
import { LOG } from "../tests/browser/pair.ts";
import type { Results } from "./npm/index.ts";

const { version }: { version: string } = JSON.parse(readFileSync("package.json", "utf8"));
const GIT_URL = pathToFileURL(resolve(".")).href;

let folder: string;

test.beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "motewise-trial-"));
  writeFileSync(join(folder, "log.csv"), LOG);
});

test.afterEach(() => rmSync(folder, { recursive: true, force: true }));

function sh(program: string, ...parameters: string[]): string {
  return execFileSync(program, parameters, {
    cwd: folder,
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
}

function expectCalibrated(json: string): void {
  const results: Results = JSON.parse(json);
  const [a, b] = results.estimators.batch?.nodes.map((node) => Number(node.slope)) ?? [];
  expect(results.import?.rows_used).toBe(800);
  expect(Number(a) / Number(b)).toBeCloseTo(2, 3);
}

async function tryNpm(source: string, page: Page): Promise<void> {
  writeFileSync(join(folder, "package.json"), '{ "private": true, "type": "module" }');
  sh("npm", "install", source);

  const script = `import { replay } from "motewise";
    console.log(JSON.stringify(await replay(["log.csv"])));`;
  expectCalibrated(sh("node", "--input-type=module", "--eval", script));

  const server = spawn("npx", ["--no", "--", "motewise", "--port", "0"], {
    cwd: folder,
    detached: true,
  });
  try {
    const [greeting] = await once(server.stdout, "data");
    await page.goto(String(greeting).match(/http:\S+/)?.[0] ?? String(greeting));
    await page.locator("input[type=file][multiple]").setInputFiles(join(folder, "log.csv"));
    await expect(page).toHaveURL(/#\/sensors/);
    const download = page.waitForEvent("download");
    await page.getByRole("button", { name: "Download results (JSON)" }).click();
    expectCalibrated(readFileSync(await (await download).path(), "utf8"));
  } finally {
    // The whole group: npx starts the server as a child of its own.
    if (server.pid) process.kill(-server.pid);
  }
}

function tryCargo(...source: string[]): void {
  // The two trials share their dependencies' builds.
  const builds = join(tmpdir(), "motewise-trial-builds");
  sh("cargo", "install", "--locked", "--root", folder, "--target-dir", builds, ...source);
  expectCalibrated(sh(join(folder, "bin/motewise"), "replay", "log.csv", "--json"));
}

test("npm install from the tarball", ({ page }) =>
  tryNpm(resolve(`dist/motewise-${version}.tgz`), page));

test("npm install from git", ({ page }) => tryNpm(`git+${GIT_URL}`, page));

test("cargo install from the packaged crate", () => {
  sh("tar", "-xzf", resolve(`dist/package/motewise-${version}.crate`));
  tryCargo("--path", `motewise-${version}`);
});

test("cargo install from git", () => tryCargo("--git", GIT_URL, "motewise"));
