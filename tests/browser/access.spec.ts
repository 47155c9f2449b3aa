/** For everyone: assistive technology, both themes, small and large screens, and touch. */

import AxeBuilder from "@axe-core/playwright";
import type { Page } from "@playwright/test";
import { button, expect, firstPreset, labs, open, settled, step, test } from "./support";

const [first] = labs;

async function seriousFindings(page: Page): Promise<string[]> {
  const { violations } = await new AxeBuilder({ page }).analyze();
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html.slice(0, 160)}`));
}

/** The parts of the page that stick out of the window sideways. */
function overflowing(page: Page): Promise<string[]> {
  return page
    .locator(
      ".header, .header *, .masthead *, .status, .status *, .panel, .panel > footer > *, .story, .transport *, .tabs",
    )
    .evaluateAll((all) =>
      all
        .filter((each) => each.getBoundingClientRect().right > innerWidth + 1)
        .map((each) => each.outerHTML.slice(0, 120)),
    );
}

for (const lab of labs) {
  const link = firstPreset(lab, 5);

  test(`${lab.name}: axe finds nothing serious, in light or dark`, async ({ page }) => {
    await open(page, `${link}&figures=all`);
    await button(page, "Settings").click();
    await page
      .locator("details")
      .evaluateAll((all) => all.map((each) => each.setAttribute("open", "")));
    expect(await seriousFindings(page)).toEqual([]);
    await page.emulateMedia({ colorScheme: "dark" });
    await button(page, "Results").click();
    await expect(page.getByRole("region", { name: "Metrics" })).toBeVisible({ timeout: 100_000 });
    expect(await seriousFindings(page)).toEqual([]);
  });

  test(`${lab.name}: nothing sticks out at 360 px`, async ({ page }) => {
    await page.setViewportSize({ width: 360, height: 740 });
    await open(page, link);
    expect(await overflowing(page)).toEqual([]);
    await expect(button(page, "Play")).toBeInViewport();
    await expect(button(page, "Download results (JSON)")).toBeInViewport();
  });
}

test("axe finds nothing serious in the tour, the maths, a menu or the help", async ({ page }) => {
  for (const view of ["tour=1", "tour=1a", "at=3&maths=1&present=1", "at=3&embed=all"]) {
    await open(page, `#/${first.name}?${view}`);
    expect(await seriousFindings(page), view).toEqual([]);
  }
  await page
    .getByRole("button", { name: /^Menu of/ })
    .first()
    .click();
  expect(await seriousFindings(page)).toEqual([]);
  await page.keyboard.press("Escape");
  await page.keyboard.press("?");
  await expect(page.getByRole("dialog")).toBeVisible();
  expect(await seriousFindings(page)).toEqual([]);
});

test("the theme follows the system until it is chosen, and is then remembered", async ({
  page,
}) => {
  const theme = page.locator("html");
  await page.emulateMedia({ colorScheme: "dark" });
  await open(page, `#/${first.name}?at=0`);
  await expect(theme).toHaveAttribute("data-theme", "dark");
  await button(page, "Light theme").click();
  await page.reload();
  await expect(theme).toHaveAttribute("data-theme", "light");
});

test("a term explains itself to the pointer and to the keyboard", async ({ page }) => {
  await open(page, "#/clocks?at=0");
  const [term, meaning] = [
    page.getByText("Σ⁻¹", { exact: true }).first(),
    page.getByRole("tooltip"),
  ];
  await term.hover();
  await expect(meaning).toContainText("The inverse of the covariance");
  await page.mouse.move(0, 0);
  await expect(meaning).toBeHidden();
  await term.focus();
  await expect(term).toHaveAccessibleDescription(/inverse/);
  await page.keyboard.press("Escape");
  await expect(meaning).toBeHidden();
});

test("type grows with a 4K screen", async ({ page }) => {
  await page.setViewportSize({ width: 3840, height: 2160 });
  await open(page, `#/${first.name}?at=0`);
  expect((await button(page, "Open log").boundingBox())?.height).toBeGreaterThan(50);
  expect(await overflowing(page)).toEqual([]);
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true });

  test("taps step the run and open and close the settings", async ({ page }) => {
    await open(page, `#/${first.name}?at=0`);
    await button(page, "Step forward").tap();
    await settled(page);
    expect(await step(page)).toBe(1);
    const preset = page.getByRole("link", { name: first.presets[0].title });
    await expect(preset).toBeHidden();
    await button(page, "Settings").tap();
    await preset.tap();
    await expect(page).toHaveURL(/preset=/);
    await expect(page.locator(".panel").first()).toBeInViewport();
    await button(page, "Settings").tap();
    await expect(preset).toBeHidden();
  });

  test("the question and all of a tour's choices are in view", async ({ page }) => {
    await page.setViewportSize({ width: 360, height: 640 });
    for (const view of ["at=0", "tour=1"]) {
      await open(page, `#/${first.name}?${view}`);
      await expect(page.locator(".question")).toHaveText(first.question);
      await expect(page.locator(".question")).toBeInViewport({ ratio: 1 });
    }
    await expect(page.locator(".choices > button").last()).toBeInViewport({ ratio: 1 });
    await expect(page.locator(".panel").first()).toBeInViewport({ ratio: 0.9 });
  });
});
