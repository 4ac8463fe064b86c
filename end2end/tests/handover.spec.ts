import { checkDialog } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { invitationLink, invitationRows, memberNames } from "../support/members";
import { button, choose, dialog, field, submit, visit } from "../support/page";
import { options, pickIn } from "../support/picker";
import { Project, titles } from "../support/project";

test("an invitation names teams, and is changed while its link stays", async ({ acme, page: newcomer }) => {
  for (const name of ["Print", "Web"]) await acme.call("POST", "/teams", { name });
  const page = await acme.owner.open(acme.path("members"));
  await button(page, "Invite").click();
  await pickIn(field(dialog(page), "Teams"), "Web");
  await submit(dialog(page), "Create invitation", { Email: acme.addressOf("Bo") });
  const link = await invitationLink(page).inputValue();
  await button(dialog(page), "Done").click();
  await expect(invitationRows(page)).toContainText(["Joins Web"]);

  await button(invitationRows(page), "Change").click();
  await checkDialog(page, `Change the invitation for ${acme.addressOf("Bo")}`);
  await page.getByRole("radio", { name: /^Viewer/ }).check();
  await pickIn(field(dialog(page), "Teams"), "Print");
  await submit(dialog(page), "Save");
  await expect(invitationRows(page)).toContainText([/Viewer.*Joins Print, Web/]);
  await visit(newcomer, link);
  await expect(newcomer.locator(".notice")).toContainText(/Your role: Viewer.*You join the teams Print, Web\./);

  await button(page, "Invite from a list").click();
  await pickIn(field(dialog(page), "Teams"), "Print");
  await submit(dialog(page), "Preview", { "Or paste addresses": acme.addressOf("Cy") });
  await submit(dialog(page), "Invite 1 person");
  await button(dialog(page), "Done").click();
  await expect(invitationRows(page).first()).toContainText("Joins Print ·");
});

test("a removal names what the heir cannot take, hands over the rest, and the filter still offers who left", async ({
  acme,
  trail,
}) => {
  const [bo, cy] = await Promise.all([acme.admit("Bo", "admin"), acme.admit("Cy")]);
  const assignee_id = await acme.memberId(bo);
  const vault = await Project.create(acme, { name: "Vault", access: "private" });
  await vault.addTask("Rotate the keys", { assignee_id });
  await trail.addTask("Mark the path", { assignee_id });
  const done = await trail.addTask("Clear the path", { assignee_id });
  await bo.call("POST", `tasks/${done.id}/close`, {});
  await bo.call("POST", `workspaces/${acme.slug}/agents`, { display_name: "Scout" });
  const page = await acme.owner.open(acme.path("members"));

  await choose(page, "Actions for Bo", "Remove");
  await field(dialog(page), "Hand their work to").click();
  await expect(options(page)).toHaveText([/Nobody/, /Ada/, /Cy/]);
  await options(page).last().click();
  await expect(dialog(page).getByRole("heading", { level: 3 })).toHaveText([
    "Agents that cannot pass, and lose their access",
    "Tasks that cannot pass",
    "Tasks that pass",
  ]);
  await expect(dialog(page).locator("li")).toHaveText([
    /Scout.*Take over/,
    /Rotate the keys Cy cannot read this project/,
    /Mark the path/,
  ]);
  await checkDialog(page, "Remove Bo?");
  await submit(dialog(page), "Remove");
  await expect(memberNames(page)).toHaveText(["Ada", "Cy", "Scout"]);

  await visit(page, trail.path(`/tasks?assignee=${await acme.memberId(cy)}`));
  await expect(titles(page)).toHaveText(["Mark the path"]);
  await visit(page, trail.path("/tasks"));
  await button(page, "Filter by assignee: any").click();
  await options(page).filter({ hasText: /Bo No longer here/ }).click();
  await expect(titles(page)).toHaveText(["Clear the path"]);
});
