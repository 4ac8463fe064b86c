import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { memberNames } from "../support/members";
import { arriveAt, button, dialog, field, forbidReload, link, visit } from "../support/page";

/** A name that tries to break out of the title, of an attribute and of the script that carries the page's data. */
const hostile = (word: string) => `${word}</title></script>"'><img src=x onerror=alert(1)>&amp;<!--<script>`;
const [WORKSPACE, MEMBER] = [hostile("Acme"), hostile("Ada")];

async function expectTitle(page: Page, title: string) {
  await expect(page).toHaveTitle(`${title} · Muster`);
  await expect(page.locator("img")).toHaveCount(0);
}

test.beforeEach(async ({ acme }) => {
  await acme.call("PATCH", "", { name: WORKSPACE });
  await acme.owner.call("PATCH", "me", { display_name: MEMBER });
});

for (const javaScriptEnabled of [true, false]) {
  const how = javaScriptEnabled ? "once hydrated" : "as the server sends it";

  test(`hostile names stay text on a direct load, ${how}`, async ({ acme, clients }) => {
    const load = (page: Page, address: string) => (javaScriptEnabled ? visit(page, address) : page.goto(address));

    const owner = await acme.owner.newPage({ javaScriptEnabled });
    await load(owner, acme.path("members"));
    await expectTitle(owner, `Members · ${WORKSPACE}`);
    await expect(memberNames(owner)).toHaveText([MEMBER]);
    await expect(button(owner, `Workspace: ${WORKSPACE}`)).toContainText(WORKSPACE);

    const invitee = await clients.page({ javaScriptEnabled });
    await load(invitee, await acme.invite());
    await expectTitle(invitee, `Join ${WORKSPACE}`);
    await expect(invitee.getByText(`${MEMBER} invited you.`)).toBeVisible();
  });
}

test("hostile names stay text after navigating in the browser", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("roles"));
  const expectNoReload = await forbidReload(page);
  const goTo = async (name: string) => {
    await link(page, name).click();
    await arriveAt(page, name);
    await expectTitle(page, `${name} · ${WORKSPACE}`);
  };

  await goTo("Settings");
  await expect(field(page, "Workspace name")).toHaveValue(WORKSPACE);
  await goTo("Audit log");
  await expect(page.locator("summary").first()).toContainText(MEMBER);
  await goTo("Members");
  await expect(memberNames(page)).toHaveText([MEMBER]);
  await goTo("Settings");
  await page.getByRole("button", { name: "Delete workspace" }).click();
  await expect(dialog(page).getByRole("heading")).toHaveText(`Delete ${WORKSPACE}?`);
  await expectNoReload();
});
