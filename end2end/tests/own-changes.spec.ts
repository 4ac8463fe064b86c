// A page applies the answer to the reader's own change, and its echo on the socket loads nothing.

import { countCalls, delayAnswer } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { memberNames, memberRow } from "../support/members";
import { button, choose, dialog, heading, link, submit, toast, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { cards, column, comments, rename, rowsOf } from "../support/project";

test("an action, an edit and a new priority each cost a task's page one request", async ({ acme, trail }) => {
  const page = await acme.owner.open((await trail.addTask("Paint")).path);
  const [calls, history] = [countCalls(page, acme), column(page, "History").getByRole("listitem")];

  await button(page, "Claim").click();
  await expect(history.first()).toContainText("claimed this task");
  await button(page, "Submit for review…").click();
  await submit(dialog(page), "Submit for review", { Summary: "Two coats" });
  await expect(page.locator(".properties")).toContainText("In review");
  await expect(comments(page)).toContainText(["Two coats"]);
  expect(await calls()).toEqual(["tasks/act", "tasks/act"]);

  await rename(page, "Paint", "Varnish");
  await expect(history.first()).toContainText("title");
  await button(page, "Add a description…").click();
  await submit(page, "Save description", { Description: "Use **oil**" });
  await expect(heading(page)).toHaveText("Varnish");
  await expect(page.locator(".prose strong")).toHaveText("oil");
  await pickIn(button(page, "Priority: Medium"), "High");
  await expect(history.first()).toContainText("high priority");
  expect(await calls()).toEqual(["tasks/update", "tasks/update", "tasks/update"]);
});

test("writing, editing and deleting a comment each cost one request", async ({ acme, trail }) => {
  const page = await acme.owner.open((await trail.addTask("Paint")).path);
  const calls = countCalls(page, acme);

  await submit(page, "Comment", { "Add a comment": "Red" });
  await expect(comments(page)).toContainText(["Red"]);
  await choose(page, "Actions for this comment", "Edit");
  await submit(dialog(page), "Save comment", { Comment: "Blue" });
  await expect(comments(page)).toContainText(["Blue"]);
  await choose(page, "Actions for this comment", "Delete");
  await submit(dialog(page), "Delete comment");
  await expect(comments(page)).toHaveCount(0);

  await expect(column(page, "History").getByRole("listitem")).toHaveCount(4);
  expect(await calls()).toEqual(["comments/save", "comments/save", "comments/delete"]);
});

test("a dependency is added and removed with one request each, and is followed in between", async ({ acme, trail }) => {
  const first = await trail.addTask("Sand");
  const page = await acme.owner.open((await trail.addTask("Paint")).path);
  const calls = countCalls(page, acme);

  await button(page, "Add a dependency").click();
  await submit(dialog(page), "Add", { "Task numbers": "#1" });
  await expect(button(page, "Claim")).toBeHidden();
  expect(await calls()).toEqual(["tasks/link"]);

  await first.call("PATCH", "", { title: "Sand twice" });
  await expect(link(page, "TRAI-1 Sand twice")).toBeVisible();
  await button(page, "Remove").click();
  await expect(rowsOf(page, "Depends on")).toHaveCount(0);
  await expect(button(page, "Claim")).toBeVisible();
  expect(await calls()).toEqual(["tasks/read", "tasks/unlink"]);
});

test("an echo that comes before its answer loads nothing", async ({ acme, trail }) => {
  const [task, page] = [await trail.addTask("Paint"), await acme.owner.newPage()];
  await page.clock.install();
  const echo = page.waitForEvent("websocket").then((socket) => socket.waitForEvent("framereceived"));
  await visit(page, task.path);
  // The page waits only so long for an answer, which a busy machine could exceed.
  await page.clock.pauseAt(Date.now() + 60_000);
  await delayAnswer(page, "tasks/act", () => echo);
  const calls = countCalls(page, acme);

  await button(page, "Claim").click();

  await expect(toast(page)).toHaveText("TRAI-1 is now: In progress.");
  await page.clock.resume();
  expect(await calls()).toEqual(["tasks/act"]);
});

test("what someone else changes while an answer is on its way is not lost", async ({ acme, trail }) => {
  const [task, bo] = [await trail.addTask("Paint"), await trail.admit("Bo", "editor")];
  const page = await acme.owner.open(task.path);
  await delayAnswer(page, "tasks/act", () => bo.call("PATCH", `tasks/${task.id}`, { title: "Varnish" }));

  await button(page, "Claim").click();

  await expect(toast(page)).toHaveText("TRAI-1 is now: In progress.");
  await expect(heading(page)).toHaveText("Varnish");
});

test("an answer that comes after a newer change was loaded does not undo it", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(task.path);
  await delayAnswer(page, "tasks/act", async () => {
    await task.call("PATCH", "", { title: "Varnish" });
    await expect(heading(page)).toHaveText("Varnish");
  });

  await button(page, "Claim").click();

  await expect(toast(page)).toHaveText("TRAI-1 is now: In progress.");
  await expect(heading(page)).toHaveText("Varnish");
});

test("a card that the reader moves takes the place that a fresh board gives it", async ({ acme, trail }) => {
  for (const priority of ["low", "high"]) await (await trail.addTask(priority, { priority })).call("POST", "/claim");
  await trail.addTask("medium");
  const page = await acme.owner.open(trail.path());
  const calls = countCalls(page, acme);

  await choose(page, "Actions for TRAI-3", "Claim");

  await expect(toast(page)).toHaveText("TRAI-3 is now: In progress.");
  await expect(cards(page, "In progress")).toHaveText(["high", "medium", "low"]);
  expect(await calls()).toEqual(["tasks/act"]);
  const patched = await page.locator(".board").ariaSnapshot();
  await visit(page, trail.path());
  expect(await page.locator(".board").ariaSnapshot()).toBe(patched);
});

test("a card that the reader moves out of a filter leaves the board", async ({ acme, trail }) => {
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path("?assignee=none"));
  const calls = countCalls(page, acme);

  await choose(page, "Actions for TRAI-1", "Claim");

  await expect(page.getByText("No tasks match")).toBeVisible();
  expect(await calls()).toEqual(["tasks/act", "tasks/board"]);
});

test("a new role costs the member list one request, and a suspension or removal one load", async ({ acme }) => {
  await acme.admit("Bo", "viewer");
  const page = await acme.owner.open(acme.path("members"));
  const calls = countCalls(page, acme);

  await choose(page, "Role of Bo", "Admin");
  await expect(toast(page)).toHaveText("Bo now has the role Admin.");
  await expect(button(page, "Role of Bo: Admin")).toBeVisible();
  expect(await calls()).toEqual(["members/update"]);

  await choose(page, "Actions for Bo", "Suspend");
  await submit(dialog(page), "Suspend");
  await expect(memberRow(page, "Bo")).toContainText("Suspended");
  expect(await calls()).toEqual(["members/impact", "members/update", "members/list"]);

  await choose(page, "Actions for Bo", "Remove");
  await submit(dialog(page), "Remove");
  await expect(memberNames(page)).toHaveText(["Ada"]);
  expect(await calls()).toEqual(["members/impact", "members/remove", "members/list"]);
});
