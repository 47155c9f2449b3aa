/** The estimators and the reader, in Chromium and natively, beside their peers. */

import { statSync } from "node:fs";
import { join } from "node:path";
import { type Browser, expect, test } from "@playwright/test";
import { build } from "vite";
import {
  duration,
  FOLDER,
  figure,
  jsonOf,
  type Measured,
  pythonPeers,
  quantile,
  report,
} from "./support.ts";
import type { Done, Job } from "./worker.ts";

interface Workload {
  name: string;
  size: number;
  /** A size with a tenth of the nodes, or of the links or rows. */
  tenth: number;
  /** How many events or steps one run takes; times are given for one. */
  steps: number;
  runs: number;
  /** The name of its peer in `worker.ts`. */
  script?: string;
}

const WORKLOADS: Workload[] = [
  { name: "event", size: 500, tenth: 50, steps: 4000, runs: 7, script: "plain JavaScript" },
  { name: "grid", size: 100_000, tenth: 10_000, steps: 1, runs: 5 },
  { name: "consensus", size: 1000, tenth: 100, steps: 2000, runs: 21 },
  { name: "ranging", size: 200, tenth: 63, steps: 1, runs: 9 },
  { name: "reading", size: 2_300_000, tenth: 230_000, steps: 1, runs: 3, script: "Papa Parse" },
];

const WHOLE = "dist/npm/motewise.wasm";
/** What the site simulates with until a log is opened. */
const LIGHT = "www/wasm/light.wasm";

/** Answers must agree to this, relative to their size or to 1. */
const TOLERANCE = 1e-8;

test.beforeAll(async () => {
  const lib = { entry: "benches/worker.ts", formats: ["es" as const], fileName: "worker" };
  await build({
    configFile: false,
    logLevel: "warn",
    build: { lib, outDir: FOLDER, emptyOutDir: false },
  });
});

/** In a process of its own, so that the first run finds nothing compiled. */
async function inChromium(
  browser: Browser,
  path: string,
  job: Omit<Job, "file">,
  module: string = WHOLE,
): Promise<Done> {
  const page = await browser.newPage();
  const routes = page.context();
  await routes.route("**/bench.html", (route) =>
    route.fulfill({ contentType: "text/html", body: "<input type=file>" }),
  );
  await routes.route("**/worker.js", (route) => route.fulfill({ path: join(FOLDER, "worker.js") }));
  await routes.route("**/motewise.wasm", (route) => route.fulfill({ path: module }));
  await page.goto("bench.html");
  await page.locator("input").setInputFiles(path);
  const done = await page.locator("input").evaluate((input: HTMLInputElement, job) => {
    const worker = new Worker("worker.js", { type: "module" });
    worker.postMessage({ ...job, file: input.files?.[0] });
    return new Promise<string>((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(JSON.stringify(data));
      worker.onerror = ({ message }) => reject(new Error(message));
    });
  }, job);
  await page.close();
  return JSON.parse(done);
}

function natively(name: string, path: string, runs: number): Measured[] {
  return jsonOf(process.env.MOTEWISE_NATIVE_BENCH ?? "", name, path, runs);
}

function disagreement(ours: number[], theirs: number[]): number {
  if (ours.length !== theirs.length) return Number.POSITIVE_INFINITY;
  const gap = (value: number, index: number): number =>
    Math.abs(value - Number(theirs[index])) / Math.max(1, Math.abs(value));
  return ours.map(gap).reduce((a, b) => Math.max(a, b));
}

for (const { name, size, tenth, steps, runs, script } of WORKLOADS) {
  test(name, async ({ browser }) => {
    const time = (all: Measured[]): number =>
      quantile(
        all.map((run) => run.milliseconds),
        0.5,
      ) / steps;
    const [path, smallPath] = [join(FOLDER, `${name}.txt`), join(FOLDER, `${name}-tenth.txt`)];
    const job = { workload: name, peer: false, runs };

    const peers = pythonPeers(name, size, path, runs);
    if (script) peers[script] = (await inChromium(browser, path, { ...job, peer: true })).runs;
    const native = natively(name, path, runs);
    const wasm = await inChromium(browser, path, job);
    pythonPeers(name, tenth, smallPath, 0);
    const small = await inChromium(browser, smallPath, job);

    const megabytes = (bytes: number): string => `${figure(bytes / 1e6)} MB`;
    const growth = (large: Measured[], small: Measured[]): string =>
      `${figure(time(large) / time(small))}× a tenth's`;
    report("Chromium", `${duration(time(wasm.runs))}, ${growth(wasm.runs, small.runs)}`);
    report("Chromium, first run", duration(time(wasm.runs.slice(0, 1))));
    if (name !== "reading") {
      const light = (await inChromium(browser, path, job, LIGHT)).runs;
      report(
        "the light module",
        `${duration(time(light))}, first run ${duration(time(light.slice(0, 1)))}`,
      );
    }
    report(
      "native",
      `${duration(time(native))}, ${growth(native, natively(name, smallPath, runs))}`,
    );
    report(
      "memory",
      `${megabytes(wasm.bytes)} (a tenth: ${megabytes(small.bytes)}; input: ${megabytes(statSync(path).size)})`,
    );

    const ours = wasm.runs[0]?.answer ?? [];
    expect(disagreement(ours, native[0]?.answer ?? []), "native").toBeLessThan(TOLERANCE);
    for (const [peer, theirs] of Object.entries(peers)) {
      const gap = disagreement(ours, theirs[0]?.answer ?? []);
      const ratio = (own: Measured[]): string => `${figure(time(theirs) / time(own))}×`;
      const ratios = `${ratio(wasm.runs)} Chromium's, ${ratio(native)} native`;
      report(peer, `${duration(time(theirs))}: ${ratios}; answers within ${gap.toExponential(0)}`);
      expect(gap, peer).toBeLessThan(TOLERANCE);
    }
  });
}
