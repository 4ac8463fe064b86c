// The access review, and who may make agents.

import type { Page } from "@playwright/test";

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { memberRow } from "../support/members";
import { arriveAt, button, dialog, link, submit, toast, visit } from "../support/page";
import { rowsOf } from "../support/project";

const confirm = async (page: Page, list: string, remedy: string, label: string, values = {}) => {
  await button(rowsOf(page, list).first(), remedy).click();
  await submit(dialog(page), label, values);
  await expect(dialog(page)).toBeHidden();
};

test("each finding of the review has a remedy that works in place", async ({ acme }) => {
  const [bo] = await Promise.all([acme.admit("Bo"), acme.admit("Gus", "guest"), acme.addAgent("Scout")]);
  await bo.call("POST", `workspaces/${acme.slug}/agents`, { display_name: "Stray" });
  await acme.addAgent("Wren");
  const page = await acme.owner.open(acme.path("members"));
  await expect(memberRow(page, "Scout")).toContainText("never");
  await link(page, "Review access").click();
  await arriveAt(page, "Access review");

  await acme.change(bo, { status: "suspended" });
  await expect(rowsOf(page, "Agents without a sponsor")).toContainText(["Stray"]);
  const inOrder = page.getByRole("region", { name: "Checked and in order" }).getByRole("listitem");
  await expect(inOrder).toHaveText([/Nobody has been inactive/, /No token has gone unused/]);
  await expect(link(page, "Export access")).toHaveAttribute("href", /\/access\/export$/);
  await expectAccessible(page, "The review");
  await confirm(page, "Agents without a sponsor", "Take over…", "Take over");
  const tokens = rowsOf(page, "Tokens without expiry");
  await expect(tokens).toContainText(["Scout", "Wren"]);
  await expect(tokens).toHaveCount(2);
  await button(tokens.first(), "Set an expiry…").click();
  await checkDialog(page, "When does this token expire?");
  await submit(dialog(page), "Set expiry");
  await expect(tokens).toHaveText([/Wren/]);
  await confirm(page, "Tokens without expiry", "Revoke…", "Revoke");
  await confirm(page, "Guests", "Set an end…", "Save", { "Access ends": "2999-01-01T09:00" });
  await expect(rowsOf(page, "Guests")).toContainText(["ends in"]);
  await confirm(page, "Guests", "Remove…", "Remove");
  await expect(page.getByText("Nothing needs a look")).toBeVisible();
  await expect(inOrder).toHaveCount(5);

  await visit(page, acme.path("projects"));
  await button(page, "Search").click();
  await dialog(page).getByRole("combobox").fill("access review");
  await dialog(page).getByRole("option", { name: "Access review" }).click();
  await arriveAt(page, "Access review");
});

test("an owner hears of a guest's agent, and forbids more after seeing whose that concerns", async ({
  acme,
  trail,
}) => {
  const gus = await acme.admit("Gus", "guest");
  await trail.call("POST", "/members", { member_id: await acme.memberId(gus), role: "owner" });
  const [page, his] = await Promise.all([acme.owner.open(acme.path("inbox")), gus.open(acme.path("agents"))]);
  await expect(button(his, "Add an agent")).toBeVisible();
  await gus.call("POST", `workspaces/${acme.slug}/bots`, { display_name: "Scout" });
  const item = page.getByRole("main").getByRole("listitem").filter({ hasText: "is a guest's agent" });
  await link(item, "Trail").click();
  await arriveAt(page, "Project members");

  await visit(page, acme.path("settings"));
  const setting = page.getByRole("region", { name: "Agents and tokens" });
  await expect(setting).toContainText("This allows every agent that exists.");
  await setting.getByRole("radio", { name: /^Members, but no guests/ }).check();
  await expect(setting.getByRole("listitem")).toHaveText(["Scout, which acts for Gus"]);
  await expect(setting).toContainText("This would not allow");
  await button(setting, "Apply").click();
  await expect(setting).toContainText("This does not allow");
  await expect(toast(page)).toHaveText("The setting is saved.");

  const rule = his.getByText("In this workspace guests do not make agents or tokens.");
  await expect(rule).toBeVisible();
  await expect(button(his, "Add an agent")).toHaveCount(0);
  await his.getByRole("link", { name: "Scout" }).click();
  await arriveAt(his, "Scout");
  await expect(rule).toBeVisible();
  await expect(his.getByRole("region", { name: "Tokens" }).getByRole("button")).toHaveText(["Revoke"]);
  await visit(his, trail.path("/members"));
  await expect(rule).toBeVisible();
  await expect(button(his, "Add an agent")).toHaveCount(0);

  await acme.call("PATCH", "", { agent_creation: "anyone" });
  await expect(setting).toContainText("This allows every agent that exists.");
  await expect(button(his, "Add an agent")).toBeVisible();
});
