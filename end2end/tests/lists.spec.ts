// Finding one's way among many tasks: filters, groups, the open task, the selection, and the way back.

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { expectFocus, press } from "../support/keyboard";
import { arriveAt, button, choose, dialog, field, heading, link, ready, submit, toast } from "../support/page";
import { pickByKey, pickIn } from "../support/picker";
import { cards, column, panel, rowsOf, tab, taskRow, titles } from "../support/project";

test("a task opens beside the list, follows J and K, and has an address of its own", async ({ acme, trail }) => {
  for (const title of ["Sand", "Paint"]) await trail.addTask(title, { description: `About ${title}` });
  const page = await acme.owner.open(trail.path("/tasks"));

  await press(page, "j", "Enter");
  await expect(panel(page)).toContainText("About Paint");
  await press(page, "j");
  await expect(panel(page)).toContainText("About Sand");
  await pickByKey(page, "p", "low");
  await expect(button(page, "Priority: Low")).toHaveCount(2);
  await expect(column(page, "History")).toContainText("low priority");

  await page.reload();
  await ready(page);
  await expect(panel(page)).toContainText("About Sand");
  await expectAccessible(page, "A list with an open task");
  await press(page, "Escape");
  await expect(page).toHaveURL(trail.path("/tasks"));
  await expectFocus(link(page, "Sand"));
});

test("on a phone a task gets the whole page, and rows keep their labels, date and project", async ({ acme, trail }) => {
  await trail.addTask("Paint", { labels: ["shed"], due_date: "2040-01-31", assignee_id: "me" });
  const page = await acme.owner.open(acme.path(""), { viewport: { width: 375, height: 700 } });
  for (const text of ["Trail", "31 Jan 2040"]) await expect(taskRow(page, "Paint").getByText(text)).toBeInViewport();

  await page.goto(trail.path("/tasks"));
  await ready(page);
  await expect(taskRow(page, "Paint").getByText("shed")).toBeInViewport();
  await link(page, "Paint").click();
  await arriveAt(page, "Paint");
});

test("the list filters by several values, groups and sorts", async ({ acme, trail }) => {
  for (const [title, priority] of Object.entries({ Sand: "low", Paint: "high", Mow: "medium", Oil: "high" })) {
    await trail.addTask(title, { priority });
  }
  const page = await acme.owner.open(trail.path("/tasks"));

  await pickIn(button(page, "Filter by priority: any"), "High", "Low");
  await expect(titles(page)).toHaveText(["Oil", "Paint", "Sand"]);
  await field(page, "Group").selectOption("By priority");
  await field(page, "Order").selectOption("Oldest first");

  await expect(page.locator(".task-rows :is(h2, a)")).toHaveText(["High 2", "Paint", "Oil", "Low 1", "Sand"]);
  await expect(button(page, "Filter by priority: High, Low")).toBeVisible();
});

test("selected tasks change together, and one that is refused is named", async ({ acme, trail }) => {
  const tasks = [await trail.addTask("Sand"), await trail.addTask("Paint"), await trail.addTask("Mow")];
  await tasks[1]?.call("POST", "/cancel");
  const page = await acme.owner.open(trail.path("/tasks"));

  await press(page, "j", "x", "j", "x");
  await expect(page.getByRole("group", { name: "Selected tasks" })).toContainText("2 selected");
  await expectAccessible(page, "A list with a selection");
  await pickByKey(page, "l", "shed");
  await expect(toast(page)).toHaveText("2 tasks changed.");
  await expect(button(page, "Labels: shed")).toHaveCount(2);
  await pickByKey(page, "s", "done");

  await expect(toast(page)).toContainText("1 task changed. 1 task was not changed: TRAI-2: A task cannot go straight");
  expect(await trail.call("GET", "/tasks")).toMatchObject({
    items: [{ status: "done", labels: ["shed"] }, { status: "cancelled", labels: ["shed"] }, { status: "todo", labels: [] }],
  });
});

test("all that match are changed after a question, shown or not", async ({ acme, trail }) => {
  for (let number = 1; number <= 27; number++) await trail.addTask(`Paint ${String(number)}`);
  const other = await trail.addTask("Sand");
  const page = await acme.owner.open(trail.path("?q=paint"));

  await press(page, "Shift+X");
  await button(page, "Select all that match").click();
  await pickByKey(page, "p", "high");
  await expect(dialog(page)).toContainText("includes the tasks that are not shown");
  await submit(dialog(page), "Change tasks");

  await expect(toast(page)).toHaveText("27 tasks changed.");
  expect(await other.call("GET")).toMatchObject({ priority: "medium" });
});

test("a deleted task comes back by Undo, and later from the recently deleted", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  await task.call("POST", "/comments", { body: "Red" });
  const page = await acme.owner.open(task.path);

  await choose(page, "More actions", "Delete");
  await submit(dialog(page), "Delete task");
  await arriveAt(page, "Trail");
  await button(page, "Undo").click();
  await expect(cards(page, "To do")).toHaveText(["Paint"]);

  await task.call("DELETE");
  await tab(page, "List").click();
  await button(page, "Recently deleted").click();
  await submit(dialog(page), "Restore");
  await expect(dialog(page)).toContainText("There is no task to restore");
  expect(await task.call("GET", "/comments")).toMatchObject({ items: [{ body: "Red" }] });
});

test("Back returns to the same rows, scroll position and task", async ({ acme, trail }) => {
  for (let number = 1; number <= 55; number++) await trail.addTask(`Task ${String(number)}`);
  const page = await acme.owner.open(trail.path("/tasks"), { viewport: { width: 900, height: 600 } });
  await link(page, "Show more").click();
  await link(page, "Task 3").scrollIntoViewIfNeeded();
  const scrolled = await page.evaluate(() => scrollY);

  await link(page, "Task 3").click();
  await arriveAt(page, "Task 3");
  await page.goBack();

  await expect(titles(page)).toHaveCount(55);
  await expect.poll(() => page.evaluate(() => scrollY)).toBe(scrolled);
  await expect(link(page, "Task 3")).toBeFocused();
});

test("Back returns to the same selection", async ({ acme, trail }) => {
  for (const title of ["Sand", "Paint"]) await trail.addTask(title);
  const page = await acme.owner.open(trail.path("/tasks"));
  await press(page, "j", "j", "x");

  await link(page, "My work").click();
  await arriveAt(page, "My work");
  await page.goBack();

  await expect(field(page, "Select TRAI-1")).toBeChecked();
  await expect(link(page, "Sand")).toBeFocused();
});

test("at 1280 px a column with work that is out of sight is named, and a click shows it", async ({ acme, trail }) => {
  await trail.addTask("Later", { status: "backlog" });
  await (await trail.addTask("Stuck")).call("POST", "/block", { comment: "No paint" });
  await (await trail.addTask("Dropped")).call("POST", "/cancel");
  const page = await acme.owner.open(trail.path(), { viewport: { width: 1280, height: 800 } });
  const signs = page.getByRole("button", { name: /^Show the column/ });
  await expect(signs).toHaveText([/Blocked\s*1/, /Cancelled\s*1/]);

  await signs.last().click();

  await expect(link(page, "Dropped")).toBeInViewport();
  await expect(signs).toHaveText([/Backlog\s*1/]);
});

test("a reviewer goes through twenty results without returning to a list", async ({ acme, trail }) => {
  const bo = await trail.admit("Bo", "contributor");
  for (let number = 1; number <= 20; number++) {
    const { id } = await trail.addTask(`Task ${String(number)}`);
    await bo.call("POST", `tasks/${id}/claim`);
    await bo.call("POST", `tasks/${id}/submit-review`, { comment: `Result ${String(number)}.` });
  }
  const page = await acme.owner.open(acme.path(""));
  await rowsOf(page, "Waiting for your review").getByRole("link").first().click();
  await expect(page.getByText("20 results wait for your review")).toBeVisible();
  await expectAccessible(page, "A run through reviews");

  for (let number = 1; number <= 20; number++) {
    await expect(column(page, "The result")).toContainText(`Result ${String(number)}.`);
    await press(page, number === 7 ? "n" : "y");
    if (number === 7) await submit(dialog(page), "Request changes", { "What should change": "More red" });
  }

  await expect(heading(page)).toHaveText("My work");
  expect(await trail.call("GET", "/tasks?status=done")).toHaveProperty("items.length", 19);
  expect(await trail.call("GET", "/tasks?status=in_progress")).toMatchObject({ items: [{ number: 7 }] });
});

test("the sidebar shows an agent for as long as it holds a task", async ({ acme, trail, clients }) => {
  const [task, { token }] = [await trail.addTask("Paint"), await acme.addAgent("Scout")];
  const [page, scout] = [await acme.owner.open(acme.path("projects")), await clients.api(token)];
  const atWork = page.getByRole("navigation", { name: "Workspace" }).getByRole("link", { name: /^Scout/ });

  await expect(await scout.post(`/api/v1/tasks/${task.id}/claim`, { data: {} })).toBeOK();
  await expect(atWork).toHaveAccessibleName(/for Ada, works on Paint/);
  await expect(await scout.post(`/api/v1/tasks/${task.id}/release`, { data: {} })).toBeOK();

  await expect(atWork).toBeHidden();
});
