/** What must hold of every lab in the page. */

import type { Page } from "@playwright/test";
import {
  button,
  differences,
  download,
  expect,
  firstPreset,
  labs,
  nativeResults,
  open,
  panel,
  results,
  seek,
  settled,
  test,
} from "./support";

/** Fails if a figure is blank, or the run has failed or complained. */
async function expectSound(page: Page) {
  await expect(page.getByRole("alert")).toHaveCount(0);
  await expect(page.locator(".narration")).not.toBeEmpty();
  const inks = (canvas: HTMLCanvasElement) => {
    const pixels = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data;
    return new Set(new Uint32Array(pixels?.buffer ?? new ArrayBuffer(0))).size;
  };
  await expect.poll(() => page.locator(".panel canvas").first().evaluate(inks)).toBeGreaterThan(2);
}

for (const lab of labs) {
  const [front] = lab.presets;

  test(`${lab.name}: one seed gives the same results natively and in the page`, async ({
    page,
  }) => {
    await open(page, `#/${lab.name}?preset=${front.name}&seed=7&at=1`);
    const native = nativeResults("run", lab.name, "--preset", front.name, "--seed", "7");
    expect(Object.keys(native.estimators)).not.toEqual([]);
    expect(differences(await results(page), native)).toEqual([]);
  });

  test(`${lab.name}: every preset opens, and its maths is typeset`, async ({ page }) => {
    await open(page, `${firstPreset(lab, 0)}&maths=1`);
    for (const { name, title } of lab.presets) {
      await page.getByLabel("Preset", { exact: true }).selectOption({ label: title });
      await expect(page).toHaveURL(new RegExp(`preset=${name}`));
      await expect(page.locator(".work", { hasText: "Starting" })).toHaveCount(0);
      await page.getByRole("slider", { name: "Position", exact: true }).fill("2");
      await expect(page.locator(".equation math").first()).toBeVisible();
      await expect(page.locator(".temml-error")).toHaveCount(0);
      await expectSound(page);
    }
  });

  test(`${lab.name}: the tour asks and answers with live numbers`, async ({ page }) => {
    test.slow();
    await open(page, firstPreset(lab, 0));
    await button(page, "New here? Take the tour").click();
    const card = page.locator(".tour");
    for (const [index, step] of lab.tour.entries()) {
      await expect(card.getByRole("heading", { name: step.title })).toBeVisible();
      await expect(card.locator(".choices > button")).toHaveCount(step.choices.length);
      await expect(panel(page, step.sight.asking.at(-1))).toBeInViewport({ ratio: 0.9 });
      await expect(page.locator(".narration")).toBeEmpty();
      await card.locator(".choices > button").nth(step.correct).click();
      await expect(card.locator(".answer")).toContainText("Yes.", { timeout: 100_000 });
      await expect(card).not.toContainText(/[{}]|NaN/);
      await expect(page.getByRole("alert")).toHaveCount(0);
      await button(card, index + 1 < lab.tour.length ? "Next" : "Finish").click();
    }
    await expect(page).not.toHaveURL(/tour=/);
    await expect(button(page, "Take the tour")).toBeVisible();
  });

  test(`${lab.name}: the sample is one click away, and says what it is`, async ({ page }) => {
    await open(page, firstPreset(lab, 0));
    await page.getByLabel("Preset", { exact: true }).selectOption({ label: "Sample log" });
    const label = lab.sample.source.kind === "recorded" ? "Recorded" : "Simulated log";
    await expect(page.locator(".origin")).toHaveText(label);
    await expect(button(page, "Get a real log")).toHaveCount(label === "Recorded" ? 0 : 1);
    const document = await results(page);
    expect(document).toMatchObject({ lab: lab.name, source: "log" });
    expect(document.import.rows_used).toBeGreaterThan(0);
    await seek(page, "end");
    await expectSound(page);
    expect((await download(page, "Download report (HTML)")).text).toContain("<svg");
  });

  test(`${lab.name}: the first screen fills 1366×768, and play moves nothing`, async ({ page }) => {
    await open(page, firstPreset(lab, 1));
    const boxes = () =>
      page
        .locator(".panel, .story, .transport")
        .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
    const before = await boxes();
    const [story] = before.slice(-2);
    const bottom = Math.max(...before.slice(0, -2).map((box) => box.bottom));
    expect(bottom).toBeCloseTo(story.top, 0);
    expect(bottom - before[0].top).toBeGreaterThan(500);
    await page.keyboard.press("End");
    await settled(page);
    const after = await boxes();
    expect([after[0], ...after.slice(-2)]).toEqual([before[0], ...before.slice(-2)]);
  });
}
