import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, field, forbidReload, link, submit, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { Project } from "../support/project";

test("a team gives a private project and takes it away, live, and the access page says why", async ({ acme }) => {
  const [vault, person] = await Promise.all([
    Project.create(acme, { name: "Vault", access: "private" }),
    acme.admit("Bo"),
    acme.admit("Cy"),
  ]);
  const bo = await person.open(acme.path("projects"));
  const expectNoReload = await forbidReload(bo);
  const bosVault = link(bo.getByRole("navigation", { name: "Workspace" }), "Vault");
  const ada = await acme.owner.open(acme.path("teams"));

  await button(ada, "New team").click();
  await checkDialog(ada, "New team");
  await submit(dialog(ada), "Save team", { Name: LONG_NAME });
  await arriveAt(ada, LONG_NAME);
  await button(ada, "Add a member").click();
  await pickIn(field(dialog(ada), "Member"), "Bo");
  await submit(dialog(ada), "Add to team");
  await expect(button(ada, "Take off")).toBeVisible();
  await expect(bosVault).toBeHidden();

  await visit(ada, vault.path("/members"));
  await button(ada, "Add a team").click();
  await checkDialog(ada, "Add a team");
  await submit(dialog(ada), "Add to project");
  await expect(bosVault).toBeVisible();

  const [crew, reason] = [ada.getByRole("list", { name: "Project members" }), `The team ${LONG_NAME} holds`];
  await field(ada, "Who can").selectOption("Create tasks");
  await expect(crew.locator("bdi")).toHaveText(["Ada"]);
  await field(ada, "Who can").selectOption("Edit tasks");
  await expect(crew.locator("li")).toContainText(["Ada", reason]);
  await expectAccessible(ada, "Project members, with a team");

  await crew.getByRole("link", { name: /^Bo/ }).click();
  await arriveAt(ada, "Bo");
  await expect(ada.getByRole("row", { name: /^Allowed: Edit tasks/ })).toContainText(reason);
  await expect(ada.getByRole("row", { name: /^Not allowed: Create tasks/ })).toContainText("private");
  await expectAccessible(ada, "A member's access");

  await link(ada, "Settings").click();
  await link(ada, "Teams").click();
  await arriveAt(ada, "Teams");
  await ada.getByRole("link", { name: LONG_NAME }).click();
  await arriveAt(ada, LONG_NAME);
  await button(ada, "Take off").click();
  await expect(dialog(ada).locator("li")).toContainText(["Bo"]);
  await submit(dialog(ada), "Take off the team");
  await expect(bosVault).toBeHidden();
  await expectNoReload();
});

test("a guest sees their own access", async ({ acme }) => {
  const page = await (await acme.admit("Bo", "guest")).open(acme.path("projects"));

  await button(page, "Account").click();
  await page.getByRole("menuitem", { name: "Your access" }).click();

  await expect(page.getByRole("row", { name: /^Not allowed: Invite people/ })).toContainText("workspace role Guest");
});
