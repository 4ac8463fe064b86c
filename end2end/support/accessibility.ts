import { AxeBuilder } from "@axe-core/playwright";
import { expect, type Page } from "@playwright/test";

import { arriveAt, dialog } from "./page";

const [WIDE, NARROW] = [
  { width: 1280, height: 800 },
  { width: 375, height: 700 },
];

/** Has no place to break, so that it would push a careless layout past the screen's edge. */
export const LONG_NAME = "Maximiliana".repeat(4);

export async function checkPage(page: Page, address: string, title: string) {
  await page.goto(address);
  await arriveAt(page, title);
  await expectAccessible(page, title);
}

export async function checkDialog(page: Page, title: string) {
  await expect(dialog(page)).toHaveAccessibleName(title);
  await expectAccessible(page, title);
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

async function violations(page: Page, colorScheme: "light" | "dark") {
  await page.emulateMedia({ colorScheme });
  // Colours in the middle of a transition have the wrong contrast.
  await page.evaluate(() => Promise.allSettled(document.getAnimations().map((animation) => animation.finished)));
  // The legacy mode saves opening a second tab, and lacks only frames from other origins.
  const axe = new AxeBuilder({ page }).options({ resultTypes: ["violations"] }).setLegacyMode();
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
