// Using a page with keys alone. Wherever these move the focus, they check that it can be seen.

import { expect, type Locator, type Page } from "@playwright/test";

import { arriveAt, button, dialog } from "./page";

const MOST_TAB_STOPS = 60;

/** Runs in the page. Says what keeps a sighted person from seeing where the focus is, or nothing. */
function focusProblem() {
  const focused = document.activeElement;
  if (!focused || focused === document.body) return "nothing has the focus";
  // These elements take the focus only to say where reading starts, and need no ring.
  if (focused.matches("dialog, [tabindex='-1']")) return "";
  const tag = (element: Element) => element.outerHTML.slice(0, 160);
  const { outlineStyle, outlineWidth, opacity } = getComputedStyle(focused);
  const hasRing = outlineStyle !== "none" && parseFloat(outlineWidth) > 0 && opacity !== "0";
  // The browser itself rings the calendar button inside a date field.
  if (!hasRing && !focused.matches("input[type^=date]:not(:focus)")) return `no ring around ${tag(focused)}`;
  const { x, y, width, height } = focused.getClientRects()[0] ?? new DOMRect();
  // An inline element around a block has an outline in its style, but none on the screen.
  if (!width || !height) return `no box for a ring around ${tag(focused)}`;
  const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
  const [right, bottom] = [Math.min(x + width, innerWidth), Math.min(y + height, innerHeight)];
  const onTop = left < right && top < bottom && document.elementFromPoint((left + right) / 2, (top + bottom) / 2);
  if (!onTop) return `off the screen: ${tag(focused)}`;
  return focused.contains(onTop) ? "" : `${tag(onTop)} covers ${tag(focused)}`;
}

async function expectVisibleFocus(page: Page) {
  await expect.poll(() => page.evaluate(focusProblem), "the focus can be seen").toBe("");
}

export async function expectFocus(target: Locator) {
  await expect(target).toBeFocused();
  await expectVisibleFocus(target.page());
}

/** For when the control that had the focus has gone. Soft, so that one run names every place that drops it. */
export async function expectFocusInContent(page: Page, when: string) {
  await expect.soft(page.locator("main:focus-within"), `the focus is in the content ${when}`).toBeAttached();
}

/** Presses Tab, or Shift+Tab if the target comes earlier, until it has the focus. */
export async function tabTo(target: Locator) {
  const page = target.page();
  await expect(target).toBeVisible();
  for (let stops = 0; stops < MOST_TAB_STOPS; stops++) {
    const key = await target.evaluate((element) => {
      const focused = document.activeElement ?? document.body;
      if (focused === element) return undefined;
      return focused.compareDocumentPosition(element) & Node.DOCUMENT_POSITION_FOLLOWING ? "Tab" : "Shift+Tab";
    });
    if (!key) break;
    await page.keyboard.press(key);
    await expectVisibleFocus(page);
  }
  await expectFocus(target);
}

export async function activate(target: Locator) {
  await expect(target).toBeEnabled();
  await tabTo(target);
  await target.page().keyboard.press("Enter");
}

export async function typeInto(target: Locator, text: string) {
  await tabTo(target);
  await target.page().keyboard.type(text);
}

/** Follows a link within the app to the page with this heading. */
export async function follow(target: Locator, title: string) {
  await activate(target);
  await arriveAt(target.page(), title);
  await expectFocusInContent(target.page(), `on arriving at ${title}`);
}

/** Opens the dialog behind a button, which must put the focus on `first`. */
export async function openDialog(opener: Locator, first: Locator) {
  await activate(opener);
  await expectFocus(first);
}

/** The dialog must have closed, and given the focus back. */
export async function expectBackAt(opener: Locator) {
  await expect(dialog(opener.page())).toBeHidden();
  await expectFocus(opener);
}

/** Opens a menu, and goes down to the item whose text starts with `item` to choose it. */
export async function pick(page: Page, menu: string, item: string) {
  await activate(button(page, menu));
  const items = page.getByRole("menu", { name: menu }).locator("[role^=menuitem]");
  const focused = items.and(page.locator(":focus"));
  await expectFocus(focused);
  for (let left = await items.count(); left > 0 && !(await focused.innerText()).startsWith(item); left--) {
    await page.keyboard.press("ArrowDown");
  }
  await expectFocus(items.filter({ hasText: new RegExp(`^${item}`) }));
  await page.keyboard.press("Enter");
}

export async function press(page: Page, ...keys: string[]) {
  for (const key of keys) await page.keyboard.press(key);
}
