// An open tab stays true by itself, says when it cannot, and keeps the reader's own calendar.

import { countCalls } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { button, dialog, field, forbidReload, heading, link, setHidden, submit, visit } from "../support/page";
import { picker } from "../support/picker";
import { cards, rowsOf } from "../support/project";

test("a suspended member's tab follows the restore, and is live again", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(403, "/fn/");
  const bo = await trail.admit("Bo", "editor");
  const page = await bo.open(trail.path());
  const expectNoReload = await forbidReload(page);
  await acme.change(bo, { status: "suspended" });
  await expect(heading(page)).toHaveText("Your access is suspended");
  await trail.addTask("Sand");

  await acme.change(bo, { status: "active" });

  await expect(cards(page, "To do")).toHaveText(["Sand"]);
  await trail.addTask("Paint");
  await expect(cards(page, "To do")).toHaveText(["Sand", "Paint"]);
  await expectNoReload();
});

test("a hidden tab leaves a mention unread, and reading it shows in another tab", async ({ acme, trail }) => {
  const [task, bo] = [await trail.addTask("Paint"), await trail.admit("Bo", "editor")];
  const hidden = await bo.open(task.path);
  const other = await hidden.context().newPage();
  await visit(other, acme.path("inbox"));
  await setHidden(hidden, true);
  const calls = countCalls(hidden, acme);

  await task.call("POST", "/comments", { body: "Look, @Bo" });
  await expect(link(hidden, "Inbox, 1 unread")).toBeVisible();
  expect(await calls()).not.toContain("inbox/mark_read");
  await task.call("PATCH", "", { title: "Varnish" });
  await expect(link(other, "TRAI-1 Varnish")).toBeVisible();
  await expect(link(other, "Inbox, 1 unread")).toBeVisible();

  await setHidden(hidden, false);
  await expect(link(other, "Inbox, 0 unread")).toBeVisible({ timeout: 10_000 });
  await expect(other.getByText("Unread", { exact: true })).toBeHidden();
});

test("a trigger shows its last delivery, also one that made no task", async ({ acme, trail, clients }) => {
  const trigger = { name: "Reports", task: { title: "Report" } };
  const { url, secret } = await trail.call<Record<"url" | "secret", string>>("POST", "/triggers", trigger);
  const [page, sender] = [await acme.owner.newPage(), await clients.api()];
  await page.clock.install();
  await visit(page, trail.path("/automation"));
  const headers = { "x-webhook-secret": secret, "idempotency-key": "one" };
  const deliver = () => sender.post(url, { data: {}, headers });

  await expect(await deliver()).toBeOK();
  await expect(rowsOf(page, "Triggers").locator(".grow")).toContainText("Task created", { timeout: 10_000 });

  await expect(await deliver()).toBeOK();
  await page.clock.fastForward(30_000);
  await expect(page.locator(".deliveries li")).toHaveCount(2);
});

test("a load that fails is repeated, though no further event comes", async ({ acme, trail, watchdog }) => {
  watchdog.allowOutage();
  await trail.addTask("Sand");
  const page = await acme.owner.open(trail.path());
  await page.route("**/fn/tasks/board", (route) => route.abort("connectionreset"), { times: 1 });

  await trail.addTask("Paint");

  await expect(cards(page, "To do")).toHaveText(["Sand", "Paint"]);
});

test("a search that fails says so, and answers once it can", async ({ acme, trail, watchdog }) => {
  watchdog.allowOutage();
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  await button(page, "Search").click();
  await page.route("**/fn/search", (route) => route.abort("internetdisconnected"));

  await dialog(page).getByRole("combobox").fill("pai");
  await expect(dialog(page).getByRole("alert")).toContainText("cannot be reached");
  await expect(dialog(page)).not.toContainText("Nothing that you can read");

  await page.unroute("**/fn/search");
  await expect(dialog(page).getByRole("option")).toContainText(["Paint"]);
});

test("a board that is filtered by a label follows its renaming", async ({ acme, trail }) => {
  const { id } = await trail.call<{ id: string }>("POST", "/labels", { name: "bug" });
  await trail.addTask("Mend", { labels: ["bug"] });
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path("?label=bug"));
  await page.waitForURL(`**?label=${id}`);

  await trail.call("PATCH", `/labels/${id}`, { name: "defect" });

  await expect(page.locator(".card .label")).toHaveText(["defect"]);
  await expect(button(page, "Filter by label: defect")).toBeVisible();
  await expect(cards(page, "To do")).toHaveText(["Mend"]);
});

test("a task is overdue from the reader's own midnight, whatever day the server has", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint", { due_date: "2020-12-31" });
  const page = await acme.owner.newPage({ timezoneId: "America/Los_Angeles" });
  await page.clock.install({ time: "2020-12-31T19:00:00-08:00" });
  await visit(page, task.path);
  const due = page.locator("time[datetime='2020-12-31']");
  await expect(due).toHaveText("31 Dec");

  await page.clock.fastForward("05:01:00");

  await expect(due).toHaveText("31 Dec 2020, overdue");
});

test("a year of two digits is not taken for the first century", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path());
  await button(page, "New task").click();

  await field(page, "Due date").click();
  await submit(picker(page), "Set", { "Another day": "0027-03-01" });
  await expect(field(page, "Another day").and(page.locator(":invalid"))).toBeFocused();

  await submit(picker(page), "Set", { "Another day": "2027-03-01" });
  await submit(dialog(page), "Create task", { Title: "Paint" });
  await expect(dialog(page)).toBeHidden();
  expect(await trail.call("GET", "/tasks")).toMatchObject({ items: [{ due_date: "2027-03-01" }] });
});
