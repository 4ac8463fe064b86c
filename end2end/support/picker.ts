// The picker, which every choice of a member, label or other property opens.

import { expect, type Locator, type Page } from "@playwright/test";

export const picker = (page: Page) => page.locator("dialog.picker[open]");
export const options = (page: Page) => picker(page).getByRole("option");
export const highlighted = (page: Page) => picker(page).locator(".highlighted");

/** Opens the picker behind a control, clicks the choices that start with these words, and leaves it closed. */
export async function pickIn(control: Locator, ...choices: string[]) {
  const page = control.page();
  await control.click();
  for (const choice of choices) await options(page).filter({ hasText: new RegExp(`^${choice}`) }).first().click();
  if (await picker(page).isVisible()) await page.keyboard.press("Escape");
  await expect(picker(page)).toBeHidden();
}

/** Presses a key that opens a picker, types a name and presses Enter, without waiting for anything. */
export async function pickByKey(page: Page, key: string, name: string) {
  await page.keyboard.press(key);
  await page.keyboard.type(name);
  await page.keyboard.press("Enter");
}
