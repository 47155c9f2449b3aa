/** Figures in the page: sharp, linked, pickable, quiet at rest, and saved as files. */

import type { Locator, Page } from "@playwright/test";
import { button, download, expect, open, panel, seek, set, settled, test } from "./support";

const PAUSED = "#/clocks?preset=groups&at=9&figures=all";

/** The light theme's colours of nodes 2 and 3. */
const ORANGE = [0xe6, 0x9f, 0x00];
const GREEN = [0x00, 0x9e, 0x73];

function canvas(page: Page, id: string): Locator {
  return panel(page, id).locator("canvas");
}

function picture(page: Page, id: string): Promise<string> {
  return canvas(page, id).evaluate((element: HTMLCanvasElement) => element.toDataURL());
}

/** The middle of the disc in this colour, found in the pixels. */
function disc(page: Page, colour: number[]) {
  return canvas(page, "network").evaluate((element: HTMLCanvasElement, wanted) => {
    const { width, height } = element;
    const { data } = element.getContext("2d").getImageData(0, 0, width, height);
    const found = [...Array(width * height).keys()].filter((pixel) =>
      wanted.every((channel, n) => data[4 * pixel + n] === channel),
    );
    const mean = (of) => found.reduce((sum, pixel) => sum + of(pixel), 0) / found.length;
    const [x, y] = [mean((pixel) => pixel % width), mean((pixel) => pixel / width)];
    return { x: x / devicePixelRatio, y: y / devicePixelRatio };
  }, colour);
}

async function choose(page: Page, id: string, item: string) {
  await panel(page, id)
    .getByRole("button", { name: /^Menu of/ })
    .click();
  if (item.startsWith("Save")) return download(page, item);
  await button(page, item).click();
}

/** The number of different pictures that a panel shows while `action` runs and a second after. */
async function picturesDuring(page: Page, id: string, action: () => Promise<void>) {
  const seen = await canvas(page, id).evaluateHandle((element: HTMLCanvasElement) => {
    const pictures = new Set<string>();
    const look = () => pictures.add(element.toDataURL()) && requestAnimationFrame(look);
    look();
    return pictures;
  });
  await action();
  await page.waitForTimeout(1000);
  return seen.evaluate((pictures) => pictures.size);
}

test.describe("on a dense screen", () => {
  test.use({ deviceScaleFactor: 2 });

  test("a canvas has the screen's pixels, also after a resize", async ({ page }) => {
    await open(page, PAUSED);
    const misfit = () =>
      canvas(page, "errors").evaluate((element: HTMLCanvasElement) => {
        const { width, height } = element.getBoundingClientRect();
        return Math.max(Math.abs(element.width - 2 * width), Math.abs(element.height - 2 * height));
      });
    await expect.poll(misfit).toBeLessThan(1);
    await page.setViewportSize({ width: 1111, height: 701 });
    await expect.poll(misfit).toBeLessThan(1);
  });
});

test("pointing at a node gives its numbers and lights it in every panel", async ({ page }) => {
  await open(page, PAUSED);
  await settled(page);
  const others = ["confidence", "covariance", "errors"];
  const pictures = () => Promise.all(others.map((id) => picture(page, id)));
  const unlit = await pictures();

  await canvas(page, "network").hover({ position: await disc(page, GREEN) });
  await expect(page.locator(".figure-tip")).toContainText(/Node 3.*offset/);
  await expect.poll(async () => (await pictures()).filter((it) => unlit.includes(it))).toEqual([]);
  await expect(panel(page, "estimates").locator("tr.lit th")).toHaveText("3");

  await page.mouse.move(0, 0);
  await expect(page.locator(".figure-tip")).toHaveCount(0);
  await expect(page.locator("tr.lit")).toHaveCount(0);
});

test("redrawing only what changed leaves nothing behind", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await open(page, "#/clocks?preset=groups&at=2&figures=all");
  for (const step of [3, 12, 7]) await seek(page, step);
  await canvas(page, "covariance").hover();
  await page.mouse.move(0, 0);
  await expect(page.locator("tr.lit")).toHaveCount(0);
  await settled(page);
  // A figure that is off the screen catches up only after 200 ms without a change.
  await page.evaluate(
    () => new Promise((done) => setTimeout(() => requestAnimationFrame(done), 250)),
  );
  await settled(page);
  const worst = await page.evaluate(() =>
    [...document.querySelectorAll("canvas")].slice(0, 5).map((element) => {
      const pixels = () =>
        element.getContext("2d").getImageData(0, 0, element.width, element.height).data;
      const patched = pixels();
      element.dispatchEvent(new Event("contextrestored"));
      return pixels().reduce((most, value, n) => Math.max(most, Math.abs(value - patched[n])), 0);
    }),
  );
  // A clip changes the smoothing of a slanting edge by a few levels; stale ink differs by far more.
  expect(Math.max(...worst)).toBeLessThan(48);
});

test("two clicks make two nodes meet, and Escape lets go of the first", async ({ page }) => {
  await open(page, PAUSED);
  const [second, third] = [await disc(page, ORANGE), await disc(page, GREEN)];
  const held = panel(page, "network").locator(".figure-held");
  await canvas(page, "network").click({ position: third });
  await expect(held).toContainText("Node 3");
  await page.keyboard.press("Escape");
  await expect(held).toBeEmpty();
  for (const position of [second, third]) await canvas(page, "network").click({ position });
  await expect(page.getByText(/node 2 met node 3/i).first()).toBeVisible();
});

test("clocks are picked on the stage, which then acts out their meeting", async ({ page }) => {
  await open(page, "#/clocks?preset=groups&at=0");
  await settled(page);
  const stage = canvas(page, "stage");
  await stage.focus();
  const meet = async () => {
    for (const key of ["ArrowDown", "Enter", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await expect(stage).toHaveAccessibleName(/^The faces of .*Meeting now: nodes 1 and 2/);
  };
  expect(await picturesDuring(page, "stage", meet)).toBeGreaterThan(5);
});

test("the keyboard explores a figure and picks from it", async ({ page }) => {
  await open(page, PAUSED);
  await canvas(page, "network").focus();
  for (const key of ["ArrowDown", "Enter", "ArrowUp", "ArrowUp"]) await page.keyboard.press(key);
  await expect(panel(page, "network").locator(".sr-only[aria-live]")).toContainText("Node 9");
  await page.keyboard.press("Enter");
  await expect(page.getByText(/node 1 met node 9/i).first()).toBeVisible();
});

test.describe("on a phone", () => {
  test.use({ hasTouch: true, viewport: { width: 360, height: 740 }, deviceScaleFactor: 3 });

  test("a touch shows a node's numbers, and two make nodes meet", async ({ page }) => {
    await open(page, PAUSED);
    const [second, third] = [await disc(page, ORANGE), await disc(page, GREEN)];
    await canvas(page, "network").tap({ position: second });
    await expect(page.locator(".figure-tip")).toContainText("Node 2");
    await canvas(page, "network").tap({ position: third });
    await expect(page.getByText(/node 2 met node 3/i).first()).toBeAttached();
  });
});

test("a figure can be read in words and as a table", async ({ page }) => {
  await open(page, PAUSED);
  await expect(canvas(page, "network")).toHaveAccessibleName(/^A network of 10 nodes/);
  await choose(page, "covariance", "Show as table");
  const table = panel(page, "covariance").getByRole("table");
  await expect(table.getByRole("cell")).toHaveCount(100);
  const before = await table.textContent();
  await seek(page, 12);
  await expect(table).not.toHaveText(before);
});

test("a step glides, unless the user asks for reduced motion", async ({ page }) => {
  const step = async () => {
    await page.keyboard.press("ArrowRight");
    await settled(page);
  };
  await open(page, `${PAUSED}&panel=errors`);
  await settled(page);
  expect(await picturesDuring(page, "errors", step)).toBeGreaterThan(2);
  await page.emulateMedia({ reducedMotion: "reduce" });
  expect(await picturesDuring(page, "errors", step)).toBe(2);
});

test("a paused page asks for no frames, even under the pointer", async ({ page }) => {
  await open(page, PAUSED);
  await canvas(page, "covariance").hover();
  await expect(page.locator(".figure-tip")).toBeVisible();
  const framesInHalfASecond = () =>
    page.evaluate(async () => {
      let frames = 0;
      const request = requestAnimationFrame;
      window.requestAnimationFrame = (callback) => ++frames && request(callback);
      await new Promise((done) => setTimeout(done, 500));
      window.requestAnimationFrame = request;
      return frames;
    });
  await expect.poll(framesInHalfASecond).toBe(0);
});

test("a panel saves as PNG, SVG and CSV", async ({ page, context }) => {
  await open(page, PAUSED);
  const png = await choose(page, "errors", "Save as PNG");
  expect(png.bytes.subarray(1, 4).toString()).toBe("PNG");
  expect(png.bytes.readUInt32BE(16)).toBeGreaterThan(1600);

  const svg = await choose(page, "covariance", "Save as SVG");
  const viewer = await context.newPage();
  const title = await viewer.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, "image/svg+xml");
    return parsed.querySelector("parsererror") ? null : parsed.querySelector("text").textContent;
  }, svg.text);
  expect(title).toContain("Covariance");

  const csv = await choose(page, "covariance", "Save as CSV");
  const cells = csv.text
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  expect(cells).toHaveLength(11);
  expect(cells[1][3]).toBe(cells[3][1]);
  expect(Number(cells[4][4])).toBeGreaterThan(0);
});

test("a pinned run shows in the figures and the tables", async ({ page }) => {
  await open(page, PAUSED);
  await page.keyboard.press("c");
  await set(page, "noise_sd", 0.3);
  await seek(page, 9);
  await expect(panel(page, "estimates").locator("small").first()).toContainText("pinned");
  expect((await choose(page, "errors", "Save as SVG")).text).toContain("pinned run");
  expect((await choose(page, "covariance", "Save as SVG")).text).toContain("Pinned");
});

test("a run saves as a video that plays", async ({ page, context }) => {
  await open(page, "#/clocks?events=3&at=0");
  await button(page, "Settings").click();
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: /video/i }).click(),
  ]);
  expect(file.suggestedFilename()).toBe("clocks-run.webm");
  const player = await context.newPage();
  await player.setContent("<input type=file><video muted></video>");
  await player.setInputFiles("input", await file.path());
  const played = await player.evaluate(async () => {
    const video = document.querySelector("video");
    video.src = URL.createObjectURL(document.querySelector("input").files[0]);
    await Promise.all([video.play(), new Promise((done) => (video.onended = done))]);
    return { width: video.videoWidth, seconds: video.currentTime };
  });
  expect(played.width).toBe(1600);
  expect(played.seconds).toBeGreaterThan(1);
});
