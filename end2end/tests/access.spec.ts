import { expect, test } from "../support/fixtures";
import { memberNames, memberRow } from "../support/members";
import { arriveAt, button, choose, dialog, forbidReload, heading, link, submit, toast } from "../support/page";

test("a demoted admin's controls vanish", async ({ acme }) => {
  const [bo] = await Promise.all([acme.admit("Bo", "admin"), acme.admit("Cy")]);
  const page = await bo.open(acme.path("members"));
  const expectNoReload = await forbidReload(page);
  const controls = [
    button(page, "Invite"),
    button(page, "Role of Cy: Member"),
    button(page, "Actions for Cy"),
    page.getByRole("region", { name: "Pending invitations" }),
  ];
  for (const control of controls) await expect(control).toBeVisible();
  await expect(memberRow(page, "Ada").getByRole("button"), "an owner is beyond an admin's reach").toHaveCount(0);

  await acme.change(bo, { role: "viewer" });

  await expect(memberRow(page, "Bo")).toContainText("Viewer");
  for (const control of controls) await expect(control).toBeHidden();
  await expectNoReload();
});

test("the audit log stands under Settings for as long as the role may read it", async ({ acme }) => {
  const bo = await acme.admit("Bo", "admin");
  const page = await bo.open(acme.path("members"));
  await expect(link(page, "Audit log")).toBeHidden();
  await link(page, "Settings").click();
  await expect(link(page, "Audit log")).toBeVisible();
  await expect(page.getByText("This allows every agent that exists.")).toBeVisible();

  await acme.change(bo, { role: "viewer" });

  await expect(link(page, "Audit log")).toBeHidden();
});

test("a page that a new role forbids is taken away", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(403, "/fn/audit/list");
  const bo = await acme.admit("Bo", "admin");
  const page = await bo.open(acme.path("audit"));

  await acme.change(bo, { role: "member" });

  await expect(heading(page)).toHaveText("You do not have access to this");
  await expect(page.getByRole("list", { name: "Entries" })).toHaveCount(0);
});

test("a removed member's open tab is cut off, dialog and all", async ({ acme }) => {
  const bo = await acme.admit("Bo", "admin");
  const page = await bo.newPage();
  const opening = page.waitForEvent("websocket");
  await page.goto(acme.path("members"));
  await arriveAt(page, "Members");
  const socket = await opening;
  await button(page, "Invite").click();
  await expect(dialog(page)).toBeVisible();

  await acme.remove(bo);

  await expect(heading(page)).toHaveText("You no longer have access");
  await expect(dialog(page)).toBeHidden();
  await expect(page.locator("body")).not.toContainText("Ada", { useInnerText: true });
  await expect.poll(() => socket.isClosed()).toBe(true);
});

test("a suspended member's open tab is cut off until they are restored", async ({ acme }) => {
  const bo = await (await acme.admit("Bo")).open(acme.path("members"));
  const ada = await acme.owner.open(acme.path("members"));

  await choose(ada, "Actions for Bo", "Suspend");
  await submit(dialog(ada), "Suspend");
  await expect(memberRow(ada, "Bo")).toContainText("Suspended");
  await expect(heading(bo)).toHaveText("Your access is suspended");
  await expect(memberNames(bo)).toHaveCount(0);

  await choose(ada, "Actions for Bo", "Restore");
  await expect(toast(ada)).toHaveText("Bo has access again.");
  await bo.reload();
  await expect(memberNames(bo)).toHaveText(["Ada", "Bo"]);
});

test("the last owner is told beforehand why they can neither step down nor leave", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));

  for (const [menu, item] of Object.entries({ "Role of Ada": "Admin", "Actions for Ada": "Leave workspace" })) {
    await choose(page, menu, item);
    await expect(dialog(page)).toContainText("must keep an active owner");
    await expect(dialog(page).getByRole("button")).toHaveText(["Close", ""]);
    await page.keyboard.press("Escape");
  }
  expect(await acme.roles()).toEqual({ Ada: "owner" });
});
