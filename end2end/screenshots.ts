// Takes the README's pictures of `muster demo`. Run it with `npm run screenshots`.

import { join } from "node:path";

import { expect, test } from "./support/fixtures";
import { memberNames } from "./support/members";
import { arriveAt, link, submit, visit } from "./support/page";
import { cards } from "./support/project";
import { launch, terminate } from "./support/server";

const IMAGES = join(import.meta.dirname, "../docs/images");
const DEMO_IS_READY = /is at (http:\S+)\. [^]*password (\S+) as:\s+owner\s+(\S+)\n/;

test("the board and the members page", async ({ clients }) => {
  const { child, printed } = await launch(["demo", "--listen", "127.0.0.1:0"], DEMO_IS_READY);
  try {
    const [, baseURL, password = "", email = ""] = printed;
    const page = await clients.page({ baseURL, colorScheme: "light" });
    await visit(page, "/login");
    await submit(page, "Sign in", { Email: email, Password: password });
    await arriveAt(page, "My work");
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
    await page.close();
  } finally {
    await terminate(child);
  }
});
