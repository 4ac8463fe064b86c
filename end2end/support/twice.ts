// Presses that a person did not mean. They go past Playwright's own waiting, as a hand does.

import { expect, type Locator, type Page } from "@playwright/test";

/** About the time between the two halves of a slow double click. */
const GAP = 250;

/** Gives a function that clicks where the control is now, whatever has come there by then. */
export async function aimAt(page: Page, control: Locator) {
  await control.click({ trial: true });
  const box = await control.boundingBox();
  if (!box) throw new Error("the control has no place on the screen");
  return () => page.mouse.click(box.x + box.width / 2, box.y + box.height / 2);
}

/** The page's clock stands still between the presses, so that a busy machine cannot stretch the gap. */
async function repeat(page: Page, press: () => Promise<void>, between?: () => Promise<void>) {
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 5_000);
  await press();
  await between?.();
  await page.clock.runFor(GAP);
  await press();
  await page.clock.resume();
}

/** Clicks twice on one spot. `between` waits for what the first click brings about. */
export async function twice(page: Page, control: Locator, between?: () => Promise<void>) {
  await repeat(page, await aimAt(page, control), between);
}

export async function enterTwice(page: Page, control: Locator, between?: () => Promise<void>) {
  await expect(control).toBeEnabled();
  await control.focus();
  await repeat(page, () => page.keyboard.press("Enter"), between);
}

/** Aims at a control, and clicks there just after `change` has been drawn. */
export async function clickJustAfter(page: Page, control: Locator, change: () => Promise<void>) {
  const click = await aimAt(page, control);
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 5_000);
  await change();
  await page.clock.runFor(GAP);
  await click();
  await page.clock.resume();
}
