// Counts the server functions that a page calls, and decides when their answers arrive.

import { expect, type Page } from "@playwright/test";

import { button } from "./page";
import type { Workspace } from "./workspace";

/** From now on, each server function that the page calls, with its arguments. */
export function overhear(page: Page) {
  const calls: { name: string; only?: string[] }[] = [];
  page.on("request", (request) => {
    const [, name] = request.url().split("/fn/");
    if (name) calls.push({ name, ...(request.postDataJSON() as object) });
  });
  return calls;
}

/**
 * Returns a function that gives the names of the calls since it was last used, once the page has dealt with every event
 * so far. To know that, it renames the workspace: events come in order, and that one loads only the frame.
 */
export function countCalls(page: Page, workspace: Workspace) {
  const calls = overhear(page);
  let renamed = 0;
  return async () => {
    const name = `Renamed ${String(++renamed)}`;
    await workspace.call("PATCH", "", { name });
    await expect(button(page, `Workspace: ${name}`)).toBeVisible();
    const names = calls.splice(0).map((call) => call.name);
    names.splice(names.lastIndexOf("frame"), 1);
    return names;
  };
}

/** The server carries out the next call of this function at once, but its answer waits until `meanwhile` has ended. */
export async function delayAnswer(page: Page, name: string, meanwhile: () => Promise<unknown>) {
  await page.route(
    `**/fn/${name}`,
    async (route) => {
      const response = await route.fetch();
      await meanwhile();
      await route.fulfill({ response });
    },
    { times: 1 },
  );
}

/** The server carries out the next call of this function, but the page is never told. */
export async function loseAnswer(page: Page, name: string) {
  await page.route(`**/fn/${name}`, (route) => route.fetch().then(() => route.abort("connectionreset")), { times: 1 });
}
