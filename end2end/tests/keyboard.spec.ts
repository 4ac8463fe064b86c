// The main journeys, with keys alone.

import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import {
  activate,
  expectBackAt,
  expectFocus,
  expectFocusInContent,
  follow,
  openDialog,
  pick,
  press,
  tabTo,
  typeInto,
} from "../support/keyboard";
import { invitationLink, invitationRows, memberNames, memberRow } from "../support/members";
import { arriveAt, button, dialog, expectError, field, link, visit } from "../support/page";
import { cards, comments, panel } from "../support/project";
import { PASSWORD } from "../support/workspace";

const TITLE = "Draw the map";

/** Pastes into the search palette, to see what was copied. */
async function readClipboard(page: Page) {
  const words = dialog(page).getByRole("combobox");
  await openDialog(button(page, "Search"), words);
  await press(page, "ControlOrMeta+V");
  await expect(words).not.toHaveValue("");
  return words.inputValue();
}

test("a newcomer founds a workspace, signs out and signs in", async ({ server, page, watchdog }) => {
  watchdog.allowRefusal(422, "/setup/");
  const name = `keys-${crypto.randomUUID().slice(0, 8)}`;
  const email = `ada@${name}.example.com`;
  await visit(page, await server.issueLink("bootstrap"));

  await expectFocus(field(page, "Workspace name"));
  await page.keyboard.type(name);
  await typeInto(field(page, "Your name"), "Ada");
  await typeInto(field(page, "Email"), "no address");
  await typeInto(field(page, "Password"), PASSWORD);
  await press(page, "Enter");
  await expectError(field(page, "Email"), /Enter an address/);
  await expectFocus(field(page, "Email"));
  await press(page, "ControlOrMeta+A");
  await page.keyboard.type(email);
  await typeInto(field(page, "Password"), PASSWORD);
  await press(page, "Enter");
  await arriveAt(page, "My work");

  await press(page, "Tab");
  await expectFocus(link(page, "Skip to the content"));
  await press(page, "Enter");
  await expectFocus(page.getByRole("main"));

  await pick(page, "Account", "Sign out");
  await arriveAt(page, "Sign in");
  await expectFocus(field(page, "Email"));
  await page.keyboard.type(email);
  await typeInto(field(page, "Password"), PASSWORD);
  await press(page, "Enter");
  await arriveAt(page, "My work");
});

test("an owner creates a project and a task, and opens it", async ({ acme }) => {
  const page = await acme.owner.open(`/w/${acme.slug}`);

  await follow(link(page, "Create a project"), "Projects");
  await openDialog(button(page, "New project"), field(page, "Name"));
  await press(page, "Escape");
  await expectBackAt(button(page, "New project"));
  await openDialog(button(page, "New project"), field(page, "Name"));
  await page.keyboard.type("Trail");
  await press(page, "Enter");
  await arriveAt(page, "Trail");
  await expectFocusInContent(page, "in the new project");

  await openDialog(button(page, "New task"), field(page, "Title"));
  await page.keyboard.type(TITLE);
  await typeInto(field(dialog(page), "Description"), "With the river.");
  await activate(button(page, "Create task"));
  await expectBackAt(button(page, "New task"));

  await activate(link(page, TITLE));
  await expect(panel(page).locator(".prose")).toHaveText("With the river.");
});

test("a card moves across the board, with only the allowed moves offered, and keeps the focus", async ({ trail }) => {
  await trail.addTask(TITLE);
  const page = await (await trail.admit("Bo", "contributor")).open(trail.path());
  const moves = page.locator("[role=menuitem]:not([aria-keyshortcuts]):visible");

  await activate(button(page, "Actions for TRAI-1"));
  await expect(moves).toHaveText(["Claim", "Move to Backlog"]);
  await expectFocus(moves.first());
  await press(page, "Enter");
  await expect(cards(page, "In progress")).toHaveText([TITLE]);
  await expectFocus(button(page, "Actions for TRAI-1"));

  await press(page, "Enter");
  await expect(moves).toHaveText(["Submit for review…", "Release", "Mark as failed…"]);
  await expectFocus(moves.first());
  await press(page, "Enter");
  await expectFocus(field(page, "Summary"));
  await page.keyboard.type("All paths are drawn.");
  await press(page, "ControlOrMeta+Enter");
  await expect(cards(page, "In review")).toHaveText([TITLE]);
  await expectFocus(page.locator(".card :focus"));
});

test("a comment mentions a colleague, who gets to it through the inbox", async ({ acme, trail }) => {
  const [, boris, task] = await Promise.all([acme.admit("Bonnie"), acme.admit("Boris"), trail.addTask(TITLE)]);
  const ada = await acme.owner.open(task.path);
  const comment = field(ada, "Add a comment");

  await typeInto(comment, "Look, @Bo");
  await expect(ada.getByRole("option")).toHaveText(["Bonnie", "Boris"]);
  await press(ada, "ArrowDown", "Enter");
  await expect(comment).toHaveValue("Look, @Boris ");
  await press(ada, "ControlOrMeta+Enter");
  await expect(comments(ada).locator(".mention")).toHaveText("@Boris");
  await expectFocus(comment);

  const page = await boris.open(acme.path("projects"));
  await follow(link(page, "Inbox, 1 unread"), "Inbox");
  await follow(link(page, `TRAI-1 ${TITLE}`), TITLE);
});

test("a reviewer requests changes, and then approves", async ({ acme, trail }) => {
  const [bo, task] = [await trail.admit("Bo", "contributor"), await trail.addTask(TITLE)];
  const submitAsBo = async () => {
    await bo.call("POST", `tasks/${task.id}/claim`, {});
    await bo.call("POST", `tasks/${task.id}/submit-review`, { comment: "All paths are drawn." });
  };
  await submitAsBo();
  const page = await acme.owner.open(task.path);

  await openDialog(button(page, "Request changes…"), field(page, "What should change"));
  await page.keyboard.type("Add the river.");
  await activate(button(dialog(page), "Request changes"));
  await expect(comments(page).last()).toContainText("Add the river.");
  await expectFocusInContent(page, "after requesting changes");

  await submitAsBo();
  await activate(button(page, "Approve"));
  await expect(page.locator(".properties")).toContainText("Done");
  await expectFocusInContent(page, "after approving");
});

test("an owner invites and copies the link, and the invitee accepts", async ({ acme, page: bo }) => {
  const ada = await acme.owner.open(acme.path("members"));

  await openDialog(button(ada, "Invite"), field(ada, "Email"));
  await ada.keyboard.type(acme.addressOf("Bo"));
  await press(ada, "Tab", "ArrowDown");
  await expectFocus(ada.getByRole("radio", { name: /^Viewer/ }));
  await activate(button(ada, "Create invitation"));
  await expectFocus(invitationLink(ada));
  await press(ada, "ControlOrMeta+C");
  await activate(button(ada, "Done"));
  await expectBackAt(button(ada, "Invite"));

  await visit(bo, await readClipboard(ada));
  await typeInto(field(bo, "Your name"), "Bo");
  await typeInto(field(bo, "Password"), PASSWORD);
  await press(bo, "Enter");
  await arriveAt(bo, "My work");
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "viewer" });
});

test("a role is changed, and the focus returns to the menu's button", async ({ acme }) => {
  await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("members"));
  const pressToReach = async (key: string, role: string) => {
    await press(page, key);
    await expectFocus(page.getByRole("menuitemradio", { name: new RegExp(`^${role}`) }));
  };

  await tabTo(button(page, "Role of Bo: Member"));
  await pressToReach("Enter", "Member");
  await pressToReach("End", "Guest");
  await pressToReach("ArrowDown", "Owner");
  await pressToReach("ArrowUp", "Guest");
  await pressToReach("Home", "Owner");
  await press(page, "Escape");
  await expectFocus(button(page, "Role of Bo: Member"));

  await pressToReach("Space", "Member");
  await pressToReach("ArrowDown", "Viewer");
  await press(page, "Enter");
  await expectFocus(button(page, "Role of Bo: Viewer"));
  await expect(page.getByRole("menu")).toHaveCount(0);
  // The button shows the new role before the server has answered.
  await expect.poll(() => acme.roles()).toEqual({ Ada: "owner", Bo: "viewer" });
});

test("a member is suspended, restored and removed, and an invitation is revoked", async ({ acme }) => {
  await Promise.all([acme.admit("Bo"), acme.invite()]);
  const page = await acme.owner.open(acme.path("members"));
  const [actions, warning] = [button(page, "Actions for Bo"), dialog(page).getByText("They lose access at once")];

  await pick(page, "Actions for Bo", "Suspend");
  await expectFocus(warning);
  await activate(button(dialog(page), "Suspend"));
  await expect(memberRow(page, "Bo")).toContainText("Suspended");
  await expectBackAt(actions);

  await pick(page, "Actions for Bo", "Restore");
  await expect(memberRow(page, "Bo")).toContainText("Active");
  await expectFocus(actions);

  await pick(page, "Actions for Bo", "Remove");
  await expectFocus(warning);
  await activate(button(dialog(page), "Remove"));
  await expect(memberNames(page)).toHaveText(["Ada"]);
  await expectFocusInContent(page, "after removing a member");

  await openDialog(button(page, "Revoke"), button(dialog(page), "Cancel"));
  await activate(button(dialog(page), "Revoke"));
  await expect(invitationRows(page)).toHaveCount(0);
  await expectFocusInContent(page, "after revoking an invitation");
});

test("an agent is added, and its token is copied", async ({ acme, clients }) => {
  const page = await acme.owner.open(acme.path("agents"));

  await openDialog(button(page, "Add an agent"), page.getByRole("radio", { name: /^A worker/, checked: true }));
  await press(page, "ArrowDown");
  await expectFocus(page.getByRole("radio", { name: /^An assistant/, checked: true }));
  await typeInto(field(page, "Name"), "Scout");
  await press(page, "Enter");
  await expectFocus(field(page, "Token"));
  await activate(button(page, "Copy"));
  await expect.soft(button(page, "Copied"), "copying leaves the focus on its button").toBeFocused();
  await expect(field(page, "Snippet")).toHaveValue(/muster work/);
  await activate(button(page, "curl"));
  await expect(field(page, "Snippet")).toHaveValue(/^curl/);
  await activate(button(page, "Done"));
  await expectBackAt(button(page, "Add an agent"));

  const scout = await clients.api(await readClipboard(page));
  expect(await (await scout.get("/api/v1/me")).json()).toMatchObject({ display_name: "Scout" });
});
