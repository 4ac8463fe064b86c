import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, forbidReload, link, submit } from "../support/page";

test("a role is built, changed and deleted, and its holder's open page follows", async ({ acme }) => {
  const bo = await (await acme.admit("Bo", "viewer")).open(acme.path("members"));
  const ada = await acme.owner.open(acme.path("roles"));
  const expectNoReload = await forbidReload(bo);

  await button(ada, "New role").click();
  await field(ada, "Start from").selectOption("Viewer");
  await expect(field(ada, "Create projects")).not.toBeChecked();
  await field(ada, "Invite people").check();
  await checkDialog(ada, "New role");
  await submit(dialog(ada), "Save role", { Name: LONG_NAME.slice(0, 40) });
  await expect(button(ada, "Edit")).toBeVisible();
  await expectAccessible(ada, "Roles, with a custom one");
  await expect(button(bo, "Invite")).toBeHidden();

  await link(ada, "Members").click();
  await choose(ada, "Role of Bo", "Maximiliana");
  await expect(button(bo, "Invite")).toBeVisible();

  await link(ada, "Settings").click();
  await link(ada, "Roles").click();
  await button(ada, "Edit").click();
  await expect(dialog(ada)).toContainText("applies at once to 1 member");
  await field(ada, "Invite people").uncheck();
  await field(ada, "Read, export and verify the audit log").check();
  await checkDialog(ada, "Edit role");
  await submit(dialog(ada), "Save role");
  await expect(button(bo, "Invite")).toBeHidden();
  await link(bo, "Settings").click();
  await expect(link(bo, "Audit log")).toBeVisible();

  await button(ada, "Delete").click();
  await field(ada, "The role that they get instead").selectOption("Member");
  await expectAccessible(ada, "Deleting a role");
  await submit(dialog(ada), "Delete role");
  await expect(link(bo, "Audit log")).toBeHidden();
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "member" });
  await expectNoReload();
});
