import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, expectError, field, heading, link, submit, visit } from "../support/page";

test("an owner creates a second workspace and switches back", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));

  await choose(page, "Workspace:", "Create a workspace");
  await submit(page, "Create workspace", { "Workspace name": `Beside ${acme.name}` });
  await arriveAt(page, "My work");
  await expect(page).toHaveURL(`/w/beside-${acme.slug}`);

  await button(page, `Workspace: Beside ${acme.name}`).click();
  await page.getByRole("menuitem", { name: acme.name, exact: true }).click();
  await expect(page).toHaveURL(`/w/${acme.slug}`);
  await expect(button(page, `Workspace: ${acme.name}`)).toBeVisible();
});

test("every open tab follows a workspace to its new name and address", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/workspaces/update");
  const bo = await (await acme.admit("Bo")).open(acme.path("members?role=owner"));
  const ada = await acme.owner.open(acme.path("settings"));

  await submit(ada, "Save", { "Workspace name": "Zenith", Address: "not an address" });
  await expectError(field(ada, "Address"), /letters and digits/);
  expect(await acme.call("GET", "")).toMatchObject({ name: acme.name });

  await submit(ada, "Save", { Address: `${acme.slug}-moved` });
  await expect(ada).toHaveURL(`/w/${acme.slug}-moved/settings`);
  await expect(bo).toHaveURL(`/w/${acme.slug}-moved/members?role=owner`);
  await expect(ada).toHaveTitle("Settings · Zenith · Muster");
  await expect(bo).toHaveTitle("Members · Zenith · Muster");
});

test("changing the address leads there, even if the socket has gone silent", async ({ acme }) => {
  const page = await acme.owner.newPage();
  await page.routeWebSocket(/\/live/, () => undefined);
  await visit(page, acme.path("settings"));

  await submit(page, "Save", { Address: `${acme.slug}-moved` });

  await expect(page).toHaveURL(`/w/${acme.slug}-moved/settings`);
});

test("a member leaves", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(404, "/fn/frame");
  const page = await (await acme.admit("Bo")).open(acme.path("settings"));

  await button(page, "Leave workspace").click();
  await submit(dialog(page), "Leave workspace");

  await expect(page.getByText("You are not in any workspace")).toBeVisible();
  expect(await acme.roles()).toEqual({ Ada: "owner" });
});

test("deleting a workspace takes its address typed out, and ends it for everyone", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(404, "/fn/frame");
  const bo = await (await acme.admit("Bo")).open(acme.path("members"));
  const ada = await acme.owner.open(acme.path("settings"));

  await button(ada, "Delete workspace").click();
  await expect(dialog(ada)).toContainText("It is the only workspace that you own");
  await submit(dialog(ada), "Delete workspace", { Confirmation: "yes" });
  await expectError(field(ada, "Confirmation"), /exactly/);
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "member" });

  await submit(dialog(ada), "Delete workspace", { Confirmation: acme.slug });
  await arriveAt(ada, "Your workspaces");
  await expect(ada.getByText("muster bootstrap")).toBeVisible();
  await expect(link(ada, acme.name)).toHaveCount(0);
  await expect(heading(bo)).toHaveText("You no longer have access");
});
