// What someone decided later is not undone by a page that was opened earlier.

import { expectAccessible } from "../support/accessibility";
import { overhear } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, link, submit, toast } from "../support/page";
import { options, pickIn } from "../support/picker";
import { column, rowsOf } from "../support/project";

test.beforeEach(({ watchdog }) => {
  watchdog.allowRefusal(409, "/fn/");
});

test("a conflict over knowledge shows both texts, and keeps their other changes", async ({ acme, trail }) => {
  await trail.call("PUT", "/knowledge/guide", { title: "Guide", content: "First", public: true });
  const page = await acme.owner.open(trail.path("/knowledge/guide"));
  await button(page, "Edit").click();
  await field(page, "Content").fill("Mine");
  await trail.call("PUT", "/knowledge/guide", { title: "Handbook", content: "Theirs too", public: false });

  await submit(dialog(page), "Save entry");
  await expect(page.locator(".conflict dd")).toHaveText(["Theirs too", "Mine"]);
  await expect(page.locator(".conflict")).toContainText("their change to: Title, Public");
  await expect(field(page, "Content")).toHaveValue("Mine");
  await expectAccessible(page, "A conflict");

  await submit(dialog(page), "Save entry");
  await expect(dialog(page)).toBeHidden();
  const entry = await trail.call("GET", "/knowledge/guide");
  expect(entry).toMatchObject({ title: "Handbook", content: "Mine", public: false });
});

test("an untouched form follows a change, and then sends only its own", async ({ acme, trail }) => {
  const goal = await trail.call<{ id: string }>("POST", "/goals", { title: "Open", description: "Soon" });
  const page = await acme.owner.open(trail.path("/goals"));
  await choose(page, "Actions for Open", "Edit");
  await trail.call("PATCH", `/goals/${goal.id}`, { due_date: "2031-05-01" });
  await expect(field(page, "Due")).toHaveValue("2031-05-01");
  const calls = overhear(page);

  await submit(dialog(page), "Save goal", { Title: "Opening" });

  await expect(link(page, "Opening")).toBeVisible();
  const saving = calls.find(({ name }) => name === "goals/save");
  expect(saving).toMatchObject({ input: { title: "Opening", description: null, version: 2 } });
  expect(saving).not.toHaveProperty("input.due_date");
});

test("a schedule keeps a colleague's change to another part of its task", async ({ acme, trail }) => {
  const schedule = { name: "Round", cron: "0 9 1 1 *", timezone: "UTC", task: { title: "Go" } };
  const { id } = await trail.call<{ id: string }>("POST", "/schedules", schedule);
  const page = await acme.owner.open(trail.path("/automation"));
  await choose(page, "Actions for Round", "Edit");
  await field(page, "Task title").fill("Walk");
  const theirs = { cron: "0 8 1 1 *", task: { title: "Go", priority: "high", status: "backlog" } };
  await trail.call("PATCH", `/schedules/${id}`, theirs);

  await submit(dialog(page), "Save schedule");
  await expect(page.locator(".conflict")).toContainText("Cron, Priority");
  await submit(dialog(page), "Save schedule");

  await expect(dialog(page)).toBeHidden();
  const saved = await trail.call("GET", `/schedules/${id}`);
  expect(saved).toMatchObject({ ...theirs, task: { ...theirs.task, title: "Walk" } });
});

test("a task keeps a colleague's label, and a renamed one does not come back", async ({ acme, trail }) => {
  const [bug] = [
    await trail.call<{ id: string }>("POST", "/labels", { name: "bug" }),
    await trail.call("POST", "/labels", { name: "maps" }),
  ];
  const task = await trail.addTask("Paint", { labels: ["bug", "old"] });
  const page = await acme.owner.open(task.path);
  await button(page, "Labels: bug, old").click();
  await task.call("PATCH", "", { title: "Varnish", labels: ["bug", "old", "urgent"] });
  await trail.call("PATCH", `/labels/${bug.id}`, { name: "defect" });

  for (const name of ["maps", "old"]) await options(page).filter({ hasText: name }).click();
  await page.keyboard.press("Escape");

  await expect(button(page, "Labels: defect, maps, urgent")).toBeVisible();
  await expect.poll(() => task.call("GET")).toMatchObject({ title: "Varnish", labels: ["defect", "maps", "urgent"] });
  expect(await trail.call("GET", "/labels")).toHaveProperty("items.length", 4);
});

test("Assign does not take a task that was claimed meanwhile, until it has said so", async ({ acme, trail }) => {
  const [task, bo] = [await trail.addTask("Paint"), await trail.admit("Bo", "editor")];
  const page = await acme.owner.open(task.path);
  await button(page, "Assignee: None").click();
  await bo.call("POST", `tasks/${task.id}/claim`);

  await options(page).filter({ hasText: "Ada" }).click();
  await expect(toast(page)).toContainText("This task changed meanwhile");
  await pickIn(button(page, "Assignee: Bo"), "Ada");
  await expect(dialog(page)).toContainText("Bo is working on it. This takes it from them");
  expect(await task.call("GET")).toMatchObject({ assignee: { display_name: "Bo" } });

  await submit(dialog(page), "Assign");
  await expect(dialog(page)).toBeHidden();
  expect(await task.call("GET")).toMatchObject({ assignee: { display_name: "Ada" } });
  const inbox = await bo.open(acme.path("inbox"));
  await expect(inbox.getByRole("main")).toContainText(/Ada.*took a task from you in Trail/);
});

test("Purge spares a task that came after the question, though the count is the same", async ({ acme, trail }) => {
  const first = await trail.addTask("Sand");
  const page = await acme.owner.open(trail.path("/queue"));
  await button(column(page, "Waiting"), "Purge…").click();
  await first.call("POST", "/claim");
  await trail.addTask("Paint");

  await submit(dialog(page), "Purge");

  await expect(dialog(page).getByRole("alert")).toContainText("nothing was done");
  await expect(rowsOf(page, "Waiting")).toContainText(["Paint"]);
  expect(await trail.call("GET", "/queue")).toMatchObject({ waiting: { count: 1 } });
});
