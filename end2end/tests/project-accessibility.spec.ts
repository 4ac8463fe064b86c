import type { Page } from "@playwright/test";

import { checkDialog, checkPage, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, submit } from "../support/page";

const MARKDOWN = [
  "# Notes",
  `${LONG_NAME} [link](/account)`,
  `    ${LONG_NAME.repeat(3)}`,
  `| A | B |\n|-|-|\n| ${LONG_NAME} | ${LONG_NAME} |`,
].join("\n\n");

async function checkDialogOf(page: Page, opener: string, title = opener) {
  await button(page, opener).click();
  await checkDialog(page, title);
  await button(dialog(page), "Close").click();
}

test.beforeEach(async ({ acme, trail }) => {
  const [me, long] = [await acme.memberId(acme.owner), await trail.admit(LONG_NAME, "editor")];
  const publicly = { is_public: true, join_mode: "open", cta_enabled: true };
  await trail.call("PATCH", "", { name: LONG_NAME, description: MARKDOWN, ...publicly });
  const entry = { title: LONG_NAME, content: MARKDOWN, tags: ["field"], public: true };
  await trail.call("PUT", "/knowledge/notes", entry);
  const goal = await trail.call<{ id: string }>("POST", "/goals", { title: LONG_NAME, lead_id: me });
  const details = { description: MARKDOWN, labels: ["maps"], due_date: "2001-01-01", goal_id: goal.id };
  const task = await trail.addTask(LONG_NAME, { ...details, priority: "critical", assignee_id: me });
  await trail.addTask(`Before ${LONG_NAME}`);
  await task.call("POST", "/dependencies", { depends_on: ["#2"] });
  await long.call("POST", `tasks/${task.id}/comments`, { body: `@Ada\n\n${LONG_NAME}` });
});

test("my work, the projects, the inbox and the palette are accessible", async ({ acme }) => {
  const page = await acme.owner.newPage();
  await checkPage(page, `/w/${acme.slug}`, "My work");
  await checkPage(page, acme.path("projects"), "Projects");
  await checkDialogOf(page, "New project");
  await checkPage(page, acme.path("inbox"), "Inbox");
  await checkDialogOf(page, "Search");
});

test("the board, its menus and the list are accessible", async ({ acme, trail }) => {
  const page = await acme.owner.newPage();
  await checkPage(page, trail.path(), LONG_NAME);
  await checkDialogOf(page, "New task");
  for (const menu of ["Move #1", `Switch project: ${LONG_NAME}`]) {
    await button(page, menu).click();
    await expect(page.getByRole("menu", { name: menu })).toBeVisible();
    await expectAccessible(page, menu);
    await page.keyboard.press("Escape");
  }
  await checkPage(page, trail.path("/tasks"), "Tasks");
});

test("a task's page and its dialogs are accessible", async ({ acme, trail }) => {
  const page = await acme.owner.newPage();
  await checkPage(page, trail.path("/tasks/1"), `#1 ${LONG_NAME}`);
  await checkDialogOf(page, "Edit", "Edit #1");
  await checkDialogOf(page, "Add a dependency");
  await checkDialogOf(page, "Assign…", "Assign: #1");
  await field(page, "Add a comment").pressSequentially("@");
  await expect(page.getByRole("option")).toHaveCount(2);
  await expectAccessible(page, "Mentions");
  await field(page, "Add a comment").press("Escape");
  await choose(page, "More actions", "Block");
  await checkDialog(page, "Block: #1");
});

test("editing a comment is accessible", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path("/tasks/2"));
  await submit(page, "Comment", { "Add a comment": LONG_NAME });
  await choose(page, "Actions for this comment", "Edit");
  await checkDialog(page, "Edit comment");
});

test("goals, knowledge and the activity are accessible", async ({ acme, trail }) => {
  const page = await acme.owner.newPage();
  await checkPage(page, trail.path("/goals"), "Goals");
  await checkDialogOf(page, "New goal");
  await checkPage(page, trail.path("/knowledge"), "Knowledge");
  await checkPage(page, trail.path("/knowledge/notes"), LONG_NAME);
  await checkDialogOf(page, "Edit", "Edit entry");
  await checkPage(page, trail.path("/activity"), "Activity");
});

test("a project's members, audit log and settings are accessible", async ({ acme, trail }) => {
  const page = await acme.owner.newPage();
  await checkPage(page, trail.path("/members"), "Project members");
  await checkDialogOf(page, "Add a member", "Add a member of the workspace");
  await checkDialogOf(page, "Invite", "Invite someone");
  await checkPage(page, trail.path("/audit"), "Audit log");
  await checkPage(page, trail.path("/settings"), "Project settings");
  await checkDialogOf(page, "New label");
  await checkDialogOf(page, "Delete project", `Delete ${LONG_NAME}?`);
});

test("the public pages are accessible", async ({ trail, page }) => {
  await checkPage(page, trail.publicPath, LONG_NAME);
  await checkPage(page, `${trail.publicPath}/knowledge/notes`, LONG_NAME);
  await trail.call("PATCH", "", { is_public: false });
  await checkPage(page, trail.publicPath, "Join a project");
});
