// A live event changes what it is about, without each open page fetching everything again.
import { setTimeout as sleep } from "node:timers/promises";

import { countCalls, overhear } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { button, dialog, submit } from "../support/page";
import { cards, column, Project, rowsOf } from "../support/project";

test("another member's new role is shown without a request", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("members"));
  const calls = overhear(page);

  await acme.change(bo, { role: "viewer" });

  await expect(button(page, "Role of Bo: Viewer")).toBeVisible();
  expect(calls).toEqual([]);
});

test("an open menu follows a change to its member, and keeps the focus", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("members"));
  await button(page, "Actions for Bo").click();
  await expect(page.getByRole("menuitem", { name: "See access" })).toBeFocused();
  await page.keyboard.press("ArrowDown");
  await expect(page.getByRole("menuitem", { name: "Suspend" })).toBeFocused();

  await acme.change(bo, { status: "suspended" });

  await expect(page.getByRole("menuitem", { name: "Restore" })).toBeFocused();
  await expect(page.getByRole("menuitem", { name: "Restore" })).toBeEnabled();
  await page.keyboard.press("Enter");
  await expect(page.getByText("Bo has access again.")).toBeVisible();
});

test("a selection goes when the reader may no longer use it", async ({ acme }) => {
  const bo = await acme.admit("Bo", "admin");
  const page = await bo.open(acme.path("members"));
  await page.getByRole("checkbox", { name: "Select Ada" }).check();
  await expect(page.getByText("1 selected")).toBeVisible();

  await acme.change(bo, { role: "viewer" });

  await expect(page.getByText("1 selected")).toBeHidden();
});

test("a card that moves reloads only the columns that it left and entered", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  const calls = overhear(page);

  await task.call("POST", "/claim");

  await expect(cards(page, "In progress")).toHaveText(["Paint"]);
  await expect(cards(page, "To do")).toHaveCount(0);
  expect(calls).toMatchObject([{ name: "tasks/board", only: ["todo", "in_progress"] }]);
});

test("a card stops waiting when the task that it waits for is done, and waits again when that reopens", async ({
  acme,
  trail,
}) => {
  const [first, second] = [await trail.addTask("Sand"), await trail.addTask("Paint", { status: "backlog" })];
  await second.call("POST", "/dependencies", { depends_on: ["#1"] });
  await first.call("POST", "/claim");
  const page = await acme.owner.open(trail.path());
  const waiting = column(page, "Backlog").getByText(/Waits for/);
  await expect(waiting).toBeVisible();

  await first.call("POST", "/complete");
  await expect(waiting).toBeHidden();
  await first.call("POST", "/reopen");
  await expect(waiting).toBeVisible();
});

test("a task's page loads for a task that it waits for, and for no other task or project", async ({ acme, trail }) => {
  const [needed, other, task] = [await trail.addTask("Sand"), await trail.addTask("Mow"), await trail.addTask("Paint")];
  await task.call("POST", "/dependencies", { depends_on: ["#1"] });
  const vault = await Project.create(acme, { name: "Vault" });
  const page = await acme.owner.open(task.path);
  const calls = countCalls(page, acme);

  await other.call("POST", "/claim");
  await other.call("POST", "/comments", { body: "Short" });
  await needed.call("POST", "/comments", { body: "Fine grit" });
  await vault.addTask("Count", { labels: ["gold"] });
  await vault.call("POST", "/goals", { title: "Be rich" });
  expect(await calls()).toEqual([]);

  await needed.call("POST", "/cancel");
  await expect(rowsOf(page, "Depends on")).toContainText(["Cancelled"]);
  await expect(button(page, "Claim")).toBeVisible();
  expect(await calls()).toEqual(["tasks/read"]);
});

for (const rest of ["", "/tasks", "/goals"]) {
  test(`a task in another project loads nothing on ${rest || "the board"}`, async ({ acme, trail }) => {
    const vault = await Project.create(acme, { name: "Vault" });
    const calls = countCalls(await acme.owner.open(trail.path(rest)), acme);

    await vault.addTask("Count", { labels: ["gold"] });

    expect(await calls()).toEqual([]);
  });
}

test("a burst of events is gathered, and shown with one more request", async ({ acme, trail }) => {
  const page = await acme.owner.newPage();
  await page.clock.install();
  let frames = 0;
  page.on("websocket", (socket) => socket.on("framereceived", () => frames++));
  await page.goto(trail.path("/tasks"));
  await expect(page.locator("[data-live]")).toBeAttached();
  await page.clock.pauseAt(Date.now() + 10_000);
  const calls = overhear(page);

  await trail.addTask("First");
  await expect(page.locator(".task-rows > li")).toHaveCount(1);
  for (let number = 2; number <= 20; number++) await trail.addTask(`Task ${String(number)}`);
  await expect.poll(() => frames).toBe(20);
  expect(calls).toHaveLength(1);

  await page.clock.resume();
  await expect(page.locator(".task-rows > li")).toHaveCount(20);
  expect(calls).toHaveLength(2);
});

test("a page that is being left asks for nothing more, however long the next one takes", async ({ acme }) => {
  const page = await (await acme.admit("Bo")).open(acme.path("settings"));
  await page.route("**/workspaces", (route) => sleep(500).then(() => route.continue()));
  await button(page, "Leave workspace").click();
  await expect(dialog(page)).toBeVisible();
  const calls = overhear(page);

  await submit(dialog(page), "Leave workspace");

  await expect(page).toHaveURL("/workspaces");
  expect(calls.map(({ name }) => name)).toEqual(["members/remove"]);
});
