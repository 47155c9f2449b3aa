/** What the browser tests share. Import `test` and `expect` from here. */

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import type { Lab } from "../../www/state/catalogue";
import { catalogue, initSync } from "../../www/wasm/motewise.js";

export { expect };

initSync({ module: readFileSync(new URL("../../www/wasm/motewise_bg.wasm", import.meta.url)) });

/** The labs of the module under test. */
export const labs: Lab[] = catalogue();

/** Settings that spare a lab's long background work, for tests that do not look at its results. */
const QUICK: Record<string, string> = { twoway: "&trials=10" };

/** The link to a step of a lab's first preset. */
export function firstPreset({ name, presets }: Lab, step: number): string {
  return `#/${name}?preset=${presets[0].name}${QUICK[name] ?? ""}&at=${step}`;
}

/** How long a whole run may take. */
const LONG = { timeout: 100_000 };

/** Every test fails if the page throws, logs an error, or asks for anything from another origin. */
export const test = base.extend({
  page: async ({ page, baseURL }, use) => {
    const faults: string[] = [];
    const origin = new URL(baseURL ?? "").origin;
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on("request", (request) => {
      const url = new URL(request.url());
      if (/^(http|ws)/.test(url.protocol) && url.origin !== origin) faults.push(url.href);
    });
    await use(page);
    expect(faults).toEqual([]);
  },
});

/** The path of a recording. Skips the test where there are none. */
export function trace(path: string): string {
  const folder = process.env.MOTEWISE_TRACES;
  test.skip(!folder, "needs MOTEWISE_TRACES");
  return join(folder ?? "", path);
}

/** Opens a link and waits for its panels; for a link with `at`, also until nothing is left to do. */
export async function open(page: Page, link: string) {
  await page.goto(link);
  await expect(page.locator(".panel").first()).toBeVisible(LONG);
  await expect(page.locator(".app")).not.toHaveAttribute("data-state", "busy", LONG);
}

/** Waits until the run is paused, the worker has no work left, and the panels have been painted. */
export async function settled(page: Page) {
  await expect(page.locator(".app")).toHaveAttribute("data-state", "paused", LONG);
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
}

export function button(scope: Page | Locator, name: string): Locator {
  return scope.getByRole("button", { name, exact: true });
}

export function panel(page: Page, id: string): Locator {
  return page.locator(`[data-panel="${id}"]`);
}

/** Opens a tab of the side pane, unless it is open. */
export async function showTab(page: Page, name: string) {
  const tab = button(page.locator(".tabs"), name);
  if ((await tab.getAttribute("aria-pressed")) !== "true") await tab.click();
}

/** Goes from the first screen to all the panels. */
export function showAllFigures(page: Page): Promise<void> {
  return button(page, "All figures").click();
}

/** Goes from a log's answer to its replay, which plays from the start. */
export function watchReplay(page: Page): Promise<void> {
  return button(page, "Watch the replay").click(LONG);
}

/** The value of the headline number with this label. */
export function readout(page: Page, label: string): Locator {
  const term = page.getByText(label, { exact: true });
  return page.locator(".readouts > div", { has: term }).locator("dd").first();
}

/** The step that the scrubber is at. */
export async function step(page: Page): Promise<number> {
  return Number(await page.getByRole("slider", { name: "Position", exact: true }).inputValue());
}

/** Pauses at a step, or at the end. */
export async function seek(page: Page, to: number | "end") {
  const scrubber = page.getByRole("slider", { name: "Position", exact: true });
  await scrubber.fill(to === "end" ? ((await scrubber.getAttribute("max")) ?? "") : String(to));
  await settled(page);
}

/** Sets a number, text, choice or flag through its control, unfolding its section if need be. */
export async function set(page: Page, key: string, value: string | number | boolean) {
  const control = page.locator(`[data-setting="${key}"]`).first();
  if (!(await control.isVisible())) await showTab(page, "Settings");
  await control.evaluate((element) => element.closest("details")?.setAttribute("open", ""));
  if ((await control.locator("select").count()) > 0) {
    await control.locator("select").selectOption(String(value));
  } else if (typeof value === "boolean") {
    await control.getByRole("checkbox").setChecked(value);
  } else {
    await control.locator("input[type=text]").fill(String(value));
    await control.locator("input[type=text]").press("Enter");
  }
}

/** A path, or a file made for the test. */
export type Upload = string | { name: string; text: string | Buffer };

function contents(file: Upload) {
  const name = typeof file === "string" ? basename(file) : file.name;
  const buffer = typeof file === "string" ? readFileSync(file) : Buffer.from(file.text);
  return { name, mimeType: "application/octet-stream", buffer };
}

/** Gives files to the file picker. It does not wait for the import; `results` does. */
export async function pickFiles(page: Page, ...files: Upload[]) {
  const paths = files.filter((file) => typeof file === "string");
  const input = page.locator("input[type=file][multiple]").first();
  await input.setInputFiles(paths.length === files.length ? paths : files.map(contents));
}

/** Drops files on the page. It does not wait for the import; `results` does. */
export async function dropFiles(page: Page, ...files: Upload[]) {
  const encoded = files.map(contents).map(({ name, buffer }) => [name, buffer.toString("base64")]);
  const dataTransfer = await page.evaluateHandle((pairs) => {
    const transfer = new DataTransfer();
    for (const [name, base64] of pairs) {
      const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
      transfer.items.add(new File([bytes], name));
    }
    return transfer;
  }, encoded);
  for (const type of ["dragenter", "drop"])
    await page.dispatchEvent("body", type, { dataTransfer });
}

/** Clicks a button and returns the file that it downloads. */
export async function download(page: Page, name: string) {
  // Only the results can be downloaded while the pane is shut.
  const isInPane = /^Download .*\((CSV|HTML)\)$/.test(name);
  if (isInPane && !(await page.locator(".pane").isVisible())) await showTab(page, "Settings");
  const [file] = await Promise.all([
    page.waitForEvent("download", LONG),
    button(page, name).click(),
  ]);
  const bytes = readFileSync(await file.path());
  return { name: file.suggestedFilename(), bytes, text: bytes.toString() };
}

/** The results document, as the page downloads it. */
export async function results(page: Page) {
  return JSON.parse((await download(page, "Download results (JSON)")).text);
}

/** The results document, as `motewise ARGUMENTS --json` prints it. */
export function nativeResults(...parameters: string[]) {
  const program = process.env.MOTEWISE_BIN ?? "target/debug/motewise";
  const options = { encoding: "utf8", maxBuffer: 1 << 28 } as const;
  return JSON.parse(execFileSync(program, [...parameters, "--json"], options));
}

/** Where two documents differ, counting numbers within `tolerance` of their size as equal. */
export function differences(a: unknown, b: unknown, tolerance = 1e-9, path = ""): string[] {
  if (typeof a === "number" && typeof b === "number") {
    // What is left of a cancellation has no digits to compare.
    const allowed = tolerance * Math.max(Math.abs(a), Math.abs(b), 1e-6);
    if (Math.abs(a - b) <= allowed) return [];
  } else if (typeof a === "object" && typeof b === "object" && a && b) {
    const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])];
    return keys.flatMap((key) => differences(a[key], b[key], tolerance, `${path}/${key}`));
  } else if (a === b) {
    return [];
  }
  return [`${path}: ${JSON.stringify(a)} against ${JSON.stringify(b)}`];
}
