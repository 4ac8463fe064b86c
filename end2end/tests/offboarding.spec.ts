import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { memberNames, memberRow } from "../support/members";
import { button, choose, dialog, field, ready, submit, toast, visit } from "../support/page";

test("a removal first shows what goes with it, and an agent is taken over there", async ({ acme }) => {
  const bo = await acme.admit("Bo", "admin");
  const create = (what: string, data: object) => bo.call("POST", `workspaces/${acme.slug}/${what}`, data);
  await create("agents", { display_name: "Scout" });
  await create("projects", { name: "Vault" });
  await create("invitations", { email: acme.addressOf("Cy") });
  const page = await acme.owner.open(acme.path("members"));

  await choose(page, "Actions for Bo", "Remove");
  await expect(dialog(page).locator("li")).toContainText(["Scout", "Vault", acme.addressOf("Cy")]);
  await expect(dialog(page).getByText("They lose access at once")).toBeFocused();
  await checkDialog(page, "Remove Bo?");
  await button(page, "Take over").click();
  await expect(dialog(page)).toContainText("Yours now");
  await submit(dialog(page), "Remove");

  await expect(memberNames(page)).toHaveText(["Ada", "Scout"]);
  await expect(memberRow(page, "Scout")).toContainText("Acts for Ada");
});

test("going back selects nobody in the place of the member who was ticked", async ({ acme }) => {
  await acme.admit("Cy");
  const page = await acme.owner.open(acme.path("members"));
  await field(page, "Select Cy").check();
  await visit(page, acme.path("roles"));
  await acme.admit("Bo");

  await page.goBack();
  await ready(page);
  await field(page, "Select Ada").check();
  await expect(page.getByText("1 selected")).toBeVisible();
  await button(page, "Clear").click();
  await expect(page.getByRole("main")).toBeFocused();
});

test("several members get a role, join a team and are removed, and a refusal is named", async ({ acme }) => {
  const [bo] = await Promise.all([acme.admit("Bo"), acme.admit("Cy"), acme.call("POST", "/teams", { name: "Crew" })]);
  await bo.call("POST", `workspaces/${acme.slug}/projects`, { name: "Vault" });
  const page = await acme.owner.open(acme.path("members"));
  const select = async (...names: string[]) => {
    for (const name of names) await field(page, `Select ${name}`).check();
  };

  await select("all");
  await expectAccessible(page, "A selection");
  await button(page, "Change role…").click();
  await expect(dialog(page)).toContainText("You are among them");
  await page.getByRole("radio", { name: /^Viewer/ }).check();
  await submit(dialog(page), "Change role");
  await expect(dialog(page).locator("li")).toHaveText([/^Ada.*must keep an active owner/]);
  await checkDialog(page, "Some were not changed");
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "viewer", Cy: "viewer" });
  await page.keyboard.press("Escape");

  await select("Bo");
  await button(page, "Add to team…").click();
  await submit(dialog(page), "Add to team");
  await expect(toast(page)).toHaveText("Done for 2 of 2.");
  expect(await acme.call("GET", "/teams")).toMatchObject({ items: [{ member_count: 2 }] });

  await select("Bo", "Cy");
  await button(page, "Remove…").click();
  await expect(dialog(page).locator("li")).toHaveText(["Vault"]);
  await checkDialog(page, "Remove 2 members?");
  await submit(dialog(page), "Remove");
  await expect(memberNames(page)).toHaveText(["Ada"]);
});

test("the end of a member's access is set in the reader's time zone, and lifted", async ({ acme }) => {
  const bo = await acme.memberId(await acme.admit("Bo"));
  const page = await acme.owner.open(acme.path("members"), { timezoneId: "Asia/Tokyo" });
  const year = new Date().getFullYear() + 2;

  await choose(page, "Actions for Bo", "Set when access ends");
  await checkDialog(page, "When does the access of Bo end?");
  await submit(dialog(page), "Save", { "Access ends": `${year}-03-01T09:00` });
  await expect(memberRow(page, "Bo")).toContainText("Ends in");
  const { expires_at } = await acme.call<{ expires_at: string }>("GET", `/members/${bo}`);
  expect(Date.parse(expires_at)).toBe(Date.UTC(year, 2, 1));

  await choose(page, "Actions for Bo", "Set when access ends");
  await expect(field(page, "Access ends")).toHaveValue(`${year}-03-01T09:00`);
  await submit(dialog(page), "Save", { "Access ends": "" });
  await expect(memberRow(page, "Bo")).not.toContainText("Ends in");
});
