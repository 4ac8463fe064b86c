// The parts that all pages share.

import { expect, type Locator, type Page } from "@playwright/test";

type Scope = Page | Locator;

export const button = (scope: Scope, name: string) => scope.getByRole("button", { name, exact: true });
export const link = (scope: Scope, name: string) => scope.getByRole("link", { name, exact: true });
export const field = (scope: Scope, label: string) => scope.getByLabel(label, { exact: true });
export const heading = (page: Page) => page.getByRole("heading", { level: 1 });
export const dialog = (page: Page) => page.getByRole("dialog");
export const toast = (page: Page) => page.locator(".toast");

/** Waits until the page has hydrated and, inside a workspace, until its socket is open. */
export async function ready(page: Page) {
  await expect(page.locator("html[data-hydrated]")).toBeAttached();
  await expect(page.locator(".connection:not([data-live])")).toHaveCount(0);
}

export async function visit(page: Page, address: string) {
  await page.goto(address);
  await ready(page);
}

/** Waits for the page with this heading, after a step that leads there. */
export async function arriveAt(page: Page, title: string) {
  await expect(heading(page)).toHaveText(title);
  await ready(page);
}

/** Fills in fields by their labels, and presses a button. */
export async function submit(scope: Scope, buttonName: string, values: Record<string, string> = {}) {
  for (const [label, value] of Object.entries(values)) await field(scope, label).fill(value);
  await button(scope, buttonName).click();
}

export async function signIn(page: Page, email: string, password: string) {
  await visit(page, "/login");
  await submit(page, "Sign in", { Email: email, Password: password });
  await arriveAt(page, "My work");
}

/** Opens a menu, and chooses the item whose text starts with `item`. */
export async function choose(page: Page, menu: string, item: string) {
  await page.getByRole("button", { name: menu }).click();
  const items = page.getByRole("menu", { name: menu }).locator("[role^=menuitem]");
  await items.filter({ hasText: new RegExp(`^${item}`) }).click();
}

export async function expectError(input: Locator, message: RegExp) {
  await expect(input).toHaveAttribute("aria-invalid", "true");
  await expect(input).toHaveAccessibleDescription(message);
}

/** Returns a check that the page has not been loaded again since this call. */
export async function forbidReload(page: Page) {
  const loadedAt = () => page.evaluate(() => performance.timeOrigin);
  const before = await loadedAt();
  return async () => expect(await loadedAt(), "the page was loaded again").toBe(before);
}

/** Keeps these requests from the server until the returned function is called. */
export async function holdBack(page: Page, pattern: string) {
  let release: () => void = () => undefined;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route(pattern, (route) => released.then(() => route.continue()));
  return release;
}

/** Headless Chromium never hides a tab, so this tells the page what a browser would. */
export function setHidden(page: Page, isHidden: boolean) {
  return page.evaluate((value) => {
    Object.defineProperty(document, "hidden", { value, configurable: true });
    document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
  }, isHidden);
}
