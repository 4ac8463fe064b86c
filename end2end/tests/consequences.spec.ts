// Whatever takes away access or work says so first.

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, submit, toast } from "../support/page";

const accept = "I accept that";

test("a project role of Viewer first names the claimed task that it strips", async ({ acme, trail }) => {
  const [bo, task] = [await trail.admit("Bo", "contributor"), await trail.addTask("Draw the map")];
  await bo.call("POST", `tasks/${task.id}/claim`, {});
  const page = await acme.owner.open(trail.path("/members"));

  await choose(page, "Role of Bo", "Viewer");
  await expect(dialog(page).locator("li")).toContainText(["Draw the map"]);
  await checkDialog(page, "Change the role of Bo to Viewer?");
  expect(await task.call("GET")).toMatchObject({ status: "in_progress" });

  await submit(dialog(page), "Change role");
  await expect(toast(page)).toHaveText("Bo now has the role Viewer.");
  expect(await task.call("GET")).toMatchObject({ status: "todo" });
});

test("clearing a role in a private project says that it ends access", async ({ acme, trail }) => {
  await trail.call("PATCH", "", { access: "private" });
  await trail.admit("Bo", "editor");
  const page = await acme.owner.open(trail.path("/members"));

  await choose(page, "Actions for Bo", "Clear the project role");
  await expect(dialog(page)).toContainText("This project is private");
  await expect(dialog(page).locator("section", { hasText: "lose access" }).locator("li")).toHaveText(["Bo in Trail"]);
  await submit(dialog(page), "Clear role");
  await expect(button(page, "Actions for Bo")).toHaveCount(0);
});

test("making a project private is saved only once its consequences are accepted", async ({ acme, trail }) => {
  const [bo, task] = [await acme.admit("Bo"), await trail.addTask("Draw the map")];
  await bo.call("POST", `tasks/${task.id}/claim`, {});
  const page = await acme.owner.open(trail.path("/settings"));

  await page.getByRole("radio", { name: /^Private/ }).check();
  await submit(page, "Save", { Name: "Ridge" });
  await expect(page.getByRole("group", { name: "What this takes away" }).locator("li")).toContainText(["Bo", "Draw the map"]);
  await expectAccessible(page, "A forewarning");
  await submit(page, "Save");
  expect(await trail.call("GET", "")).toMatchObject({ name: "Trail", access: "workspace" });

  await field(page, accept).check();
  await submit(page, "Save");
  await expect(toast(page)).toHaveText("The settings are saved.");
  expect(await trail.call("GET", "")).toMatchObject({ name: "Ridge", access: "private" });
});

test("taking a key from a role names the work that its holders lose", async ({ acme, trail }) => {
  await acme.call("POST", "/roles", { name: "Crew", permissions: ["project:read", "task:claim"] });
  const [bo, task] = [await acme.admit("Bo", "crew"), await trail.addTask("Draw the map")];
  await bo.call("POST", `tasks/${task.id}/claim`, {});
  const page = await acme.owner.open(acme.path("roles"));

  await button(page, "Edit").click();
  await field(page, "Suspend and remove members").check();
  await expect(dialog(page)).toContainText("“Suspend and remove members” is of no use on these pages without");
  await field(page, "Claim and release tasks").uncheck();
  await submit(dialog(page), "Save role");
  await expect(dialog(page).locator("li")).toContainText(["Draw the map"]);
  await field(page, accept).check();
  await submit(dialog(page), "Save role");
  await expect(dialog(page)).toBeHidden();
  expect(await task.call("GET")).toMatchObject({ status: "todo" });
});

test("a change to several says that it makes owners, and whose access no longer ends", async ({ acme }) => {
  const [bo] = await Promise.all([acme.admit("Bo"), acme.admit("Cy")]);
  await acme.call("PATCH", `/members/${await acme.memberId(bo)}`, { expires_at: "2099-01-01T00:00:00Z" });
  const page = await acme.owner.open(acme.path("members"));

  for (const name of ["Bo", "Cy"]) await field(page, `Select ${name}`).check();
  await button(page, "Change role…").click();
  await page.getByRole("radio", { name: /^Owner/ }).check();
  await expect(dialog(page).locator(".notice")).toHaveText(/makes them owners.*The access of Bo will no longer end/);
  await page.getByRole("radio", { name: /^Admin/ }).check();
  await expect(dialog(page).locator(".notice")).toHaveCount(0);
});

test("removing an agent names the tasks that are assigned to it", async ({ acme, trail }) => {
  const scout = await acme.addAgent("Scout");
  await trail.addTask("Draw the map", { assignee_id: scout.id });
  const page = await acme.owner.open(acme.path(`agents/${scout.id}`));

  await choose(page, "More actions", "Remove");
  await expect(dialog(page).locator("section", { hasText: "lose their assignee" })).toContainText("Draw the map");
});
