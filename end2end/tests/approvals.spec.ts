import type { APIRequestContext, Page } from "@playwright/test";

import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, dialog, expectError, field, forbidReload, link, submit, toast, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { column, rowsOf } from "../support/project";
import { runOn } from "../support/runs";
import type { Clients, Workspace } from "../support/workspace";

const PHONE = { viewport: { width: 375, height: 700 } };
const HOSTILE = "<img src=x onerror=alert(1)> **bold**";

const cards = (page: Page) => page.locator(".approval");
const rules = (page: Page) => rowsOf(page, "Approval rules");
const earlier = (page: Page) => page.getByRole("list", { name: "Earlier approvals" }).getByRole("listitem");

/** An assistant of the workspace's owner, which has to ask before it uses these permissions. */
async function ruledAgent(acme: Workspace, clients: Clients, permissions: string[], role = "inherit") {
  const agent = await acme.call<Record<"id" | "token", string>>("POST", "/agents", { display_name: "Scout", role });
  for (const permission of permissions) await acme.call("POST", "/approval-rules", { permission, member_id: agent.id });
  return { id: agent.id, api: await clients.api(agent.token) };
}

/** Makes a write that a rule holds. Returns a function that reads its decision, as the agent would. */
async function held(api: APIRequestContext, method: string, path: string, data?: object) {
  const response = await api.fetch(`/api/v1/${path}`, { method, data });
  const { error, details } = (await response.json()) as { error: string; details: { decision_id: string } };
  expect(error).toBe("approval_required");
  return async () => (await api.get(`/api/v1/decisions/${details.decision_id}`)).json() as Promise<unknown>;
}

test("one tick makes an agent ask, and each person manages their own rules", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/approval_rules/set");
  const bo = await acme.admit("Bo");
  const page = await bo.open(acme.path("agents"));
  await button(page, "Add an agent").click();
  await dialog(page).getByRole("checkbox", { name: "Ask before deleting or inviting" }).check();
  await submit(dialog(page), "Add agent", { Name: "Scout" });
  await expect(dialog(page)).toContainText("Copy it now");
  await page.keyboard.press("Escape");
  await page.getByRole("main").getByRole("link", { name: "Scout" }).click();
  await expect(rules(page)).toHaveText([/^Invite people/, /^Delete tasks/, /^Delete knowledge/, /^Delete the project/]);

  await button(page, "New rule").click();
  await checkDialog(page, "New rule for this agent");
  await button(dialog(page), "Set rule").click();
  await expectError(field(dialog(page), "Ask before"), /at least one/);
  await pickIn(field(dialog(page), "Ask before"), "Edit tasks", "Write comments");
  await pickIn(field(dialog(page), "Project"), "Trail");
  await button(dialog(page), "Set rule").click();
  await expect(rules(page).filter({ hasText: "Scout, in Trail · set by Bo" })).toHaveCount(2);

  const expectNoReload = await forbidReload(page);
  const admin = await acme.owner.open(trail.path("/settings"));
  await button(admin, "New rule").click();
  await pickIn(field(dialog(admin), "Ask before"), "Submit tasks");
  await button(dialog(admin), "Set rule").click();
  const theirs = rules(page).filter({ hasText: "Every agent, in Trail · set by Ada" });
  await expect(theirs).toContainText("Submit tasks for review");
  await expect(theirs.getByRole("button"), "a sponsor cannot lift another's rule").toHaveCount(0);
  await button(rules(page).filter({ hasText: "Write comments" }), "Delete").click();
  await expect(dialog(page)).toContainText("Scout can then use “Write comments” in Trail without asking");
  await button(dialog(page), "Delete rule").click();
  await expect(rules(admin)).toHaveCount(6);
  await expectNoReload();

  await link(page, "See the reason for each permission").click();
  await page.getByRole("combobox", { name: "Project" }).selectOption({ label: "Trail" });
  await expect(page.getByRole("row", { name: "Edit tasks" })).toContainText("Needs approval");
  await visit(page, acme.path("approvals"));
  await expect(column(page, "Approval rules")).toContainText("You can set rules on the page of your agent");
  await visit(admin, acme.path("audit"));
  await expect(admin.getByText("deleted an approval rule for Scout on “Write comments” in Trail")).toBeVisible();
});

test("a held edit is approved on a phone, and a colleague comes too late", async ({ acme, trail, clients }) => {
  const [scout, task] = [await ruledAgent(acme, clients, ["task:update"]), await trail.addTask("Redraw the map")];
  const page = await acme.owner.open(acme.path("inbox"), PHONE);
  const colleague = await (await acme.admit("Bo")).open(acme.path(""));
  const viewer = await (await acme.admit("Cy", "viewer")).open(acme.path("inbox"));
  const change = { title: HOSTILE, description: `${LONG_NAME.repeat(3)}\n`.repeat(30) };
  const decision = await held(scout.api, "PATCH", `tasks/${task.id}`, change);

  await expect(cards(page)).toContainText(/Scout.*for Ada.*asks for approval.*Trail/);
  await expect(cards(page).locator(".before").filter({ hasText: "Redraw the map" })).toHaveCount(1);
  await expect(cards(page).locator(".after").filter({ hasText: HOSTILE })).toHaveCount(1);
  await expect(cards(page)).toContainText("Held by a rule on “Edit tasks”. Unanswered, it expires in 3 days.");
  await expect(cards(page).locator("img")).toHaveCount(0);
  await expect(rowsOf(page, "Waiting for you"), "the card stands for its item").toHaveCount(0);
  await expectAccessible(page, "An approval on a phone");

  await field(cards(colleague), "Note for the agent").fill("Not that title.");
  await field(cards(page), "Note for the agent").fill("Go ahead.");
  await page.keyboard.press("Enter");
  await page.reload();
  await expect(field(cards(page), "Note for the agent")).toHaveValue("Go ahead.");
  expect(await decision(), "Enter decides nothing").toMatchObject({ status: "pending" });
  await expect(cards(viewer)).toHaveCount(0);

  await button(cards(page), "Approve").dblclick();
  await expect(toast(page)).toHaveText("You approved this, and it was done.");
  await expect(cards(page)).toHaveCount(0);
  expect(await decision()).toMatchObject({ status: "approved", note: "Go ahead.", result: { title: HOSTILE } });
  await expect(cards(colleague)).toContainText("Ada approved this, and it was done.Not sent: Not that title.");
  await button(cards(colleague), "Dismiss").click();
  await expect(cards(colleague)).toHaveCount(0);
});

test("a run waits on its task, and a rejection and a failure are told", async ({ acme, trail, clients }) => {
  const scout = await ruledAgent(acme, clients, ["task:delete", "member:invite"], "admin");
  const [task, other] = [await trail.addTask("Tidy up"), await trail.addTask("Old notes")];
  const started = await scout.api.post(`/api/v1/workspaces/${acme.slug}/runs/next`, { data: {} });
  const run = await clients.api(((await started.json()) as { token: string }).token);
  const page = await acme.owner.open(task.path);

  const first = await held(run, "DELETE", `tasks/${other.id}`);
  await expect(runOn(page).locator(".approval")).toContainText("Old notes");
  await expect(runOn(page).locator(".run-top")).toContainText("Waiting");
  await submit(cards(page), "Reject", { "Note for the agent": "We still need them." });
  await expect(earlier(page)).toHaveText([/Old notes.*Rejected/]);
  await expect(runOn(page).locator(".run-top")).toContainText("Running");
  expect(await first()).toMatchObject({ status: "rejected", note: "We still need them." });

  await visit(page, acme.path(`agents/${scout.id}`));
  await held(run, "DELETE", `tasks/${other.id}`);
  await expect(cards(page)).toContainText("Old notes");
  await other.call("PATCH", "", { title: "Notes that matter" });
  await button(cards(page), "Approve").click();
  await expect(cards(page).getByRole("alert")).toContainText("You approved this, but nothing was done.");
  await other.call("GET");

  await link(page, "All of its approvals").click();
  await held(scout.api, "POST", `workspaces/${acme.slug}/invitations`, { email: acme.addressOf("Di"), role: "viewer" });
  await expect(cards(page)).toContainText(acme.addressOf("Di"));
  await expect(earlier(page)).toHaveText([/nothing was done/, /Rejected/]);
  await earlier(page).last().getByText("Rejected", { exact: true }).click();
  await expect(page.getByText("We still need them.")).toBeVisible();
  await expectAccessible(page, "The page of approvals");
});
