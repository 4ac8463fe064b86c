// Takes the README's pictures of `muster demo`. Run it with `npm run screenshots`.

import { join } from "node:path";

import { expect, test } from "./support/fixtures";
import { memberNames } from "./support/members";
import { link } from "./support/page";
import { cards } from "./support/project";

const IMAGES = join(import.meta.dirname, "../docs/images");

test("the board and the members page", async ({ demo: page }) => {
  const sidebar = page.getByRole("navigation", { name: "Workspace" });
  const shoot = async (file: string, width: number) => {
    await page.setViewportSize({ width, height: 800 });
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(IMAGES, file), animations: "disabled" });
  };

  await link(sidebar, "Members").click();
  await expect(memberNames(page).first()).toBeVisible();
  await shoot("members.png", 1280);

  await link(sidebar, "Trail app").click();
  await expect(cards(page, "To do").first()).toBeVisible();
  await shoot("board.png", 1440);
});
