// A form that was opened before someone else saved undoes nothing of theirs.

import { expect, test } from "../support/fixtures";
import { memberRow } from "../support/members";
import { button, choose, dialog, field, submit, toast } from "../support/page";

test("old project settings neither open a private project nor turn approval off", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/projects/update");
  const page = await acme.owner.open(trail.path("/settings"));
  await field(page, "Name").fill("Ridge");
  await page.getByRole("checkbox", { name: /^Public/ }).check();
  await trail.call("PATCH", "", { name: "Summit", access: "private", human_approval: true });

  await submit(page, "Save");
  await expect(page.locator(".conflict")).toContainText("Summit");
  await expect(field(page, "Name")).toHaveValue("Ridge");
  await submit(page, "Save");

  await expect(toast(page)).toHaveText("The settings are saved.");
  const saved = { name: "Ridge", is_public: true, access: "private", human_approval: true };
  expect(await trail.call("GET", "")).toMatchObject(saved);
});

test("old workspace settings do not lift a restriction", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/workspaces/update");
  const page = await acme.owner.open(acme.path("settings"));
  await field(page, "Workspace name").fill("Zenith");
  await acme.call("PATCH", "", { name: "Nadir", restrict_publishing: true });

  await submit(page, "Save");
  await expect(page.locator(".conflict")).toContainText("Nadir");
  await submit(page, "Save");

  await expect(toast(page)).toHaveText("The settings are saved.");
  expect(await acme.call("GET", "")).toMatchObject({ name: "Zenith", restrict_publishing: true });
});

test("an old role form does not give back a key that was taken away", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/roles/save");
  await acme.call("POST", "/roles", { name: "Crew", permissions: ["member:read", "audit:read"] });
  const page = await acme.owner.open(acme.path("roles"));
  await button(page, "Edit").click();
  await field(page, "Invite people").check();
  await acme.call("PATCH", "/roles/crew", { permissions: ["member:read"] });

  await submit(dialog(page), "Save role");
  await expect(dialog(page).locator(".conflict")).toBeVisible();
  await submit(dialog(page), "Save role");

  await expect(dialog(page)).toBeHidden();
  expect(await acme.call("GET", "/roles/crew")).toMatchObject({ permissions: ["member:invite", "member:read"] });
});

test("an old agent form keeps the instructions that someone else wrote", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/agents/update");
  const { id } = await acme.addAgent("Scout");
  const page = await acme.owner.open(acme.path(`agents/${id}`));
  await choose(page, "More actions", "Edit");
  await field(page, "Name").fill("Ranger");
  await acme.call("PATCH", `/agents/${id}`, { display_name: "Guide", instructions: "Walk slowly." });

  await submit(dialog(page), "Save agent");
  await expect(dialog(page).locator(".conflict")).toContainText("Guide");
  await submit(dialog(page), "Save agent");

  await expect(dialog(page)).toBeHidden();
  expect(await acme.call("GET", `/agents/${id}`)).toMatchObject({ display_name: "Ranger", instructions: "Walk slowly." });
});

test("an old retention does not replace a newer one unseen", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/retention/save");
  const page = await acme.owner.open(acme.path("settings"));
  await field(page, "Days to keep").fill("30");
  await acme.call("PUT", "/audit/retention", { days: 400 });

  await submit(page, "Set retention");
  await submit(dialog(page), "Save retention");

  await expect(page.locator(".conflict")).toContainText("400");
  expect(await acme.call("GET", "/audit/retention")).toMatchObject({ days: 400 });
});

test("a row follows someone else's promotion, and its controls still work", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  await acme.call("PATCH", `/members/${await acme.memberId(bo)}`, { expires_at: "2099-01-01T00:00:00Z" });
  const page = await acme.owner.open(acme.path("members"));
  await expect(memberRow(page, "Bo")).toContainText("Ends in");

  await acme.change(bo, { role: "owner" });
  await expect(memberRow(page, "Bo")).not.toContainText("Ends in");

  await choose(page, "Role of Bo", "Admin");
  await expect(toast(page)).toHaveText("Bo now has the role Admin.");
});
