import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

import { arriveAt, button, dialog } from "./page";

const [WIDE, NARROW] = [
  { width: 1280, height: 800 },
  { width: 375, height: 700 },
];

const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

/** A name with no place to break, which would push a careless layout past the screen's edge. */
export const LONG_NAME = "Maximiliana".repeat(4);

export async function checkPage(page: Page, address: string, title: string) {
  await page.goto(address);
  await arriveAt(page, title);
  await expectAccessible(page, title);
  expect.soft(await findFaintText(page), title).toEqual([]);
}

export async function checkDialog(page: Page, title: string) {
  await expect(dialog(page)).toHaveAccessibleName(title);
  await expectAccessible(page, title);
}

/** Opens the dialog behind a button, checks it and closes it. */
export async function checkDialogOf(page: Page, opener: string, title = opener) {
  await button(page, opener).click();
  await checkDialog(page, title);
  await button(dialog(page), "Close").click();
}

/** Opens the menu whose name contains `name`, checks it and closes it. */
export async function checkMenu(page: Page, name: string) {
  await page.getByRole("button", { name }).click();
  await expect(page.getByRole("menu", { name })).toBeVisible();
  await expectAccessible(page, `The menu ${name}`);
  await page.keyboard.press("Escape");
}

/** Checks the page as it stands: axe finds nothing in either theme, and nothing scrolls sideways on a phone. */
export async function expectAccessible(page: Page, what: string) {
  expect.soft(await findProblems(page), what).toEqual([]);
}

/** Light is checked wide and dark narrow, so that two runs of axe cover both themes and both layouts. */
export async function findProblems(page: Page) {
  await page.setViewportSize(NARROW);
  const onAPhone = [...(await violations(page, "dark")), ...(await overflowing(page))];
  await page.setViewportSize(WIDE);
  return [...onAPhone, ...(await violations(page, "light"))];
}

/** What only one layout shows is seen by `findProblems` in only one theme. This checks its colours in the other. */
export async function findFaintText(page: Page) {
  await page.setViewportSize(NARROW);
  const onAPhone = await violations(page, "light", COLOUR_RULES);
  await page.setViewportSize(WIDE);
  return [...onAPhone, ...(await violations(page, "dark", COLOUR_RULES))];
}

async function violations(page: Page, colorScheme: "light" | "dark", runOnly?: string[]) {
  await page.emulateMedia({ colorScheme });
  // Colours in the middle of a transition have the wrong contrast.
  await page.evaluate(() => Promise.allSettled(document.getAnimations().map((animation) => animation.finished)));
  // Loading axe is slow, so a page that has it already is sent an empty script.
  const axeSource = (await page.evaluate(() => "axe" in window)) ? ";" : undefined;
  // The legacy mode saves opening a second tab, and lacks only frames from other origins.
  const axe = new AxeBuilder({ page, axeSource }).options({ resultTypes: ["violations"], runOnly }).setLegacyMode();
  const { violations } = await axe.analyze();
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}, ${colorScheme}: ${node.html}`));
}

function overflowing(page: Page) {
  return page.locator("html, main, dialog[open], :popover-open").evaluateAll((elements) =>
    elements
      .filter((element) => {
        const { left, right } = element.getBoundingClientRect();
        return element.scrollWidth > element.clientWidth || left < 0 || right > innerWidth;
      })
      .map((element) => `overflow: ${element.tagName}`),
  );
}
