import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { button, field, forbidReload, link, visit } from "../support/page";
import { tab } from "../support/project";

/** If this script ever ran it would log an error, which the watchdog reports. */
const RUN = "console.error(1)";
const HOSTILE = [
  `</textarea></script>"'><img src=x onerror=${RUN}>&amp;`,
  `<script>${RUN}</script>`,
  `[a link](javascript:${RUN}) ![an image](/image.png) <a href="data:text/html,x" onclick="${RUN}">raw</a>`,
  "**The end**",
].join("\n\n");

async function expectInert(page: Page, texts: number) {
  const prose = page.locator(".prose");
  await expect(prose.locator("strong")).toHaveText(Array<string>(texts).fill("The end"));
  await expect(prose.first()).toContainText(`<script>${RUN}</script>`);
  await expect(prose.locator("script, [onclick], [href^='javascript:'], [href^='data:']")).toHaveCount(0);
  await expect(page.locator("img")).toHaveCount(0);
}

test.beforeEach(async ({ trail }) => {
  await trail.call("PATCH", "", { description: HOSTILE, is_public: true });
  await trail.call("PUT", "/knowledge/notes", { title: "Notes", content: HOSTILE, public: true });
  const task = await trail.addTask("Draw the map", { description: HOSTILE });
  await task.call("POST", "/comments", { body: HOSTILE });
});

for (const javaScriptEnabled of [true, false]) {
  test(`hostile Markdown stays inert on a direct load, JavaScript ${javaScriptEnabled ? "on" : "off"}`, async ({
    acme,
    trail,
  }) => {
    const page = await acme.owner.newPage({ javaScriptEnabled });
    const load = (address: string) => (javaScriptEnabled ? visit(page, address) : page.goto(address));

    await load(trail.path("/settings"));
    await expect(field(page, "Description")).toHaveValue(HOSTILE);
    await expect(page.locator("img")).toHaveCount(0);
    await load(trail.path("/tasks/1"));
    await expectInert(page, 2);
    for (const address of [trail.path("/knowledge/notes"), `${trail.publicPath}/knowledge/notes`, trail.publicPath]) {
      await load(address);
      await expectInert(page, 1);
    }
  });
}

test("hostile Markdown stays inert after navigating in the browser", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path());
  const expectNoReload = await forbidReload(page);

  await link(page, "Draw the map").click();
  await expectInert(page, 2);
  await button(page, "Edit description").click();
  await expect(field(page, "Description")).toHaveValue(HOSTILE);
  await button(page, "Cancel").click();
  await tab(page, "Knowledge").click();
  await link(page, "Notes").click();
  await expectInert(page, 1);
  await tab(page, "Settings").click();
  await expect(field(page, "Description")).toHaveValue(HOSTILE);
  await expectNoReload();
});
