// Takes the README's pictures of `muster demo`. Run it with `npm run screenshots`.

import { join } from "node:path";

import { expect, test } from "./support/fixtures";
import { memberNames } from "./support/members";
import { link } from "./support/page";
import { cards } from "./support/project";

const IMAGES = join(import.meta.dirname, "../docs/images");

test("a run, the board and the members page", async ({ demo: page }) => {
  const sidebar = page.getByRole("navigation", { name: "Workspace" });
  const shoot = async (file: string, width: number, height = 800) => {
    await page.setViewportSize({ width, height });
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(IMAGES, file), animations: "disabled" });
  };

  await sidebar.getByRole("link", { name: /^Inbox/ }).click();
  await page.getByRole("main").getByRole("link", { name: /A download breaks when the disk is full/ }).first().click();
  const run = page.getByRole("region", { name: "Run", exact: true });
  await run.getByText("Edit app/maps/DownloadsTest.kt").click();
  await expect(run.getByText("disk.free = 1.megabytes")).toBeVisible();
  await page.evaluate(() => window.scrollTo(0, 0));
  await shoot("run.png", 1280, 1120);

  await link(sidebar, "Members").click();
  await expect(memberNames(page).first()).toBeVisible();
  await shoot("members.png", 1280);

  await link(sidebar, "Trail app").click();
  await expect(cards(page, "To do").first()).toBeVisible();
  await shoot("board.png", 1440);
});
