// Takes the README's picture of `muster demo`. Run it with `npm run screenshots`.

import { join } from "node:path";

import { expect, test } from "./support/fixtures";
import { memberNames } from "./support/members";
import { arriveAt, submit, visit } from "./support/page";
import { launch, terminate } from "./support/server";

const IMAGES = join(import.meta.dirname, "../docs/images");
const DEMO_IS_READY = /is at (http:\S+)\. [^]*password (\S+) as:\s+owner\s+(\S+)\n/;

test("the members page", async ({ clients }) => {
  const { child, printed } = await launch(["demo", "--listen", "127.0.0.1:0"], DEMO_IS_READY);
  try {
    const [, baseURL, password = "", email = ""] = printed;
    const page = await clients.page({ baseURL, viewport: { width: 1280, height: 800 }, colorScheme: "light" });
    await visit(page, "/login");
    await submit(page, "Sign in", { Email: email, Password: password });
    await arriveAt(page, "Members");
    await expect(memberNames(page).first()).toBeVisible();
    await page.mouse.move(0, 0);
    await page.screenshot({ path: join(IMAGES, "members.png"), animations: "disabled" });
    await page.close();
  } finally {
    await terminate(child);
  }
});
