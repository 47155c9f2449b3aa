import { button, expect, labs, open, seek, settled, step, test } from "./support";

const [first] = labs;
const front = `#/${first.name}?preset=${first.presets[0].name}`;

test("the first screen is the first lab, playing, with no dialog", async ({ page }) => {
  await open(page, "./");
  await expect(page.getByRole("link", { name: first.title, exact: true })).toHaveAttribute(
    "aria-current",
    "page",
  );
  await expect(page.locator(".origin")).toHaveText("Simulated");
  await expect(page.getByRole("dialog")).toHaveCount(0);
  await expect.poll(() => step(page)).toBeGreaterThan(1);
  await expect(button(page, "Download results (JSON)")).toBeInViewport();
});

test("stepping back shows just what stepping forward showed", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await open(page, `${front}&at=3`);
  const look = async () => {
    await settled(page);
    const canvases = page.locator(".panel canvas");
    const pictures = await canvases.evaluateAll((all) =>
      all.slice(0, 3).map((each) => {
        // Painted whole, since the edge of a patch changes the smoothing by a few levels.
        each.dispatchEvent(new Event("contextrestored"));
        return (each as HTMLCanvasElement).toDataURL();
      }),
    );
    return { pictures, story: await page.locator(".story").innerText() };
  };
  const before = await look();
  await button(page, "Step forward").click();
  expect(await look()).not.toEqual(before);
  await button(page, "Step back").click();
  expect(await look()).toEqual(before);
  await seek(page, "end");
  await seek(page, 3);
  expect(await look()).toEqual(before);
  await button(page, "Reset").click();
  expect(await step(page)).toBe(0);
});

test("play stops at the end, and then starts again from the beginning", async ({ page }) => {
  await open(page, `${front}&at=0`);
  await page.getByLabel("Speed", { exact: true }).selectOption("64");
  await button(page, "Play").click();
  await expect(page).toHaveURL(/at=end/);
  const last = await step(page);
  await page.getByLabel("Speed", { exact: true }).selectOption("0.1");
  await button(page, "Play").click();
  await button(page, "Pause").click();
  expect(await step(page)).toBeLessThan(last / 2);
});

test("every transport control has a key", async ({ page }) => {
  await open(page, `${front}&at=2`);
  const after = async (key: string) => {
    await page.keyboard.press(key);
    await settled(page);
    return step(page);
  };
  expect(await after("ArrowRight")).toBe(3);
  expect(await after("PageDown")).toBe(4);
  expect(await after("PageUp")).toBe(3);
  expect(await after("ArrowLeft")).toBe(2);
  expect(await after("End")).toBeGreaterThan(4);
  expect(await after("Home")).toBe(0);
  await page.keyboard.press("+");
  await expect(page.getByLabel("Speed", { exact: true })).toHaveValue("2");
  await page.keyboard.press("n");
  await expect(page).toHaveURL(/seed=\d+/);
  await page.keyboard.press("Space");
  await expect(button(page, "Pause")).toBeVisible();
  await page.keyboard.press("?");
  await expect(page.getByRole("dialog")).toContainText("Play or pause");
});

test("with reduced motion nothing plays until asked", async ({ page }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await open(page, "./");
  await expect(button(page, "Play")).toBeVisible();
  expect(await step(page)).toBe(0);
});

test("a paused page runs no code", async ({ page }) => {
  await page.addInitScript(() => {
    const count = (owner, name) => {
      const original = owner[name];
      owner[name] = function (...parameters) {
        globalThis.calls = (globalThis.calls ?? 0) + 1;
        return original.apply(this, parameters);
      };
    };
    for (const name of ["requestAnimationFrame", "setTimeout", "setInterval"]) count(window, name);
    count(Worker.prototype, "postMessage");
  });
  await open(page, "./");
  await button(page, "Pause").click();
  await settled(page);
  const callsInASecond = async () => {
    await page.evaluate("calls = 0");
    await page.waitForTimeout(1000);
    return page.evaluate("calls");
  };
  // The last blend is allowed to end.
  await expect.poll(callsInASecond).toBe(0);
  expect(await page.evaluate(() => document.getAnimations().length)).toBe(0);
});
