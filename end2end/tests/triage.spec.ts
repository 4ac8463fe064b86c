// Changing tasks where they are shown, by key and by pointer.

import type { Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { countCalls } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { activate, expectFocus, press } from "../support/keyboard";
import { arriveAt, button, dialog, field, holdBack, link, submit, toast } from "../support/page";
import { highlighted, options, pickByKey, picker, pickIn } from "../support/picker";
import { cards, taskRow, titles } from "../support/project";

/** From now on, counts the clicks, and the keys that are not letters typed into a field. */
async function countInput(page: Page) {
  const counts = await page.evaluateHandle(() => {
    const seen = { clicks: 0, keys: 0 };
    addEventListener("pointerdown", () => seen.clicks++, true);
    const isTyped = (event: KeyboardEvent) => event.target instanceof HTMLInputElement && event.key.length === 1;
    addEventListener("keydown", (event) => (seen.keys += Number(!isTyped(event))), true);
    return seen;
  });
  return () => counts.jsonValue();
}

test("a task is assigned, labelled, prioritised and planned from the list with 11 keys, before any answer", async ({
  acme,
  trail,
}) => {
  await trail.admit("Bo", "contributor");
  await trail.call("POST", "/labels", { name: "bug" });
  const goal = await trail.call<{ id: string }>("POST", "/goals", { title: "Launch" });
  const task = await trail.addTask("Paint", { status: "backlog" });
  const page = await acme.owner.open(trail.path("/tasks"));
  const [counted, release] = [await countInput(page), await holdBack(page, "**/fn/**")];

  await press(page, "j");
  await pickByKey(page, "a", "bo");
  await pickByKey(page, "l", "bug");
  await pickByKey(page, "p", "high");
  await pickByKey(page, "g", "lau");
  await pickByKey(page, "s", "to do");

  for (const shown of ["Assignee: Bo", "Labels: bug", "Priority: High", "Goal: Launch", "Status: To do"]) {
    await expect(button(page, shown)).toBeVisible();
  }
  expect(await counted()).toEqual({ clicks: 0, keys: 11 });
  await expectFocus(link(page, "Paint"));
  release();
  await expect
    .poll(() => task.call("GET"))
    .toMatchObject({ assignee: { display_name: "Bo" }, labels: ["bug"], priority: "high", goal_id: goal.id, status: "todo" });
});

test("a picker that opens before the last one has heard of its closing starts empty", async ({ acme, trail }) => {
  await trail.call("POST", "/goals", { title: "Launch" });
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path("/tasks"));
  // A browser sends `close` later, and on a busy machine after the next key.
  await page.evaluate(() => addEventListener("close", (event) => event.stopPropagation(), true));

  await press(page, "j");
  await pickByKey(page, "p", "high");
  await page.keyboard.press("g");

  await expect(picker(page).getByRole("combobox", { name: "Goal of" })).toHaveValue("");
  await page.keyboard.type("lau");
  await page.keyboard.press("Enter");
  await expect(button(page, "Goal: Launch")).toBeVisible();
});

test("an edit in a row goes back with its reason if it is refused", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/tasks/update");
  const goal = await trail.call<{ id: string }>("POST", "/goals", { title: "Launch" });
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path("/tasks"));
  const release = await holdBack(page, "**/fn/tasks/update");

  await pickIn(button(page, "Goal: None"), "Launch");
  await expect(button(page, "Goal: Launch")).toBeVisible();
  await trail.call("DELETE", `/goals/${goal.id}`);
  release();

  await expect(toast(page)).toContainText("Choose a goal of this project");
  await expect(button(page, "Goal: None")).toBeAttached();
});

test("an owner moves a colleague's card to In progress and to Done, and is told why not elsewhere", async ({ acme, trail }) => {
  const bo = await acme.memberId(await trail.admit("Bo", "contributor"));
  const [task, other] = [await trail.addTask("Paint", { assignee_id: bo }), await trail.addTask("Sand", { assignee_id: bo })];
  const page = await acme.owner.open(trail.path());

  await press(page, "j", "s");
  await expect(options(page).filter({ hasText: /^In review/ })).toContainText("Move it to “In progress” first");
  await expectAccessible(page, "The status picker");
  await press(page, "Escape");
  await pickByKey(page, "s", "in p");
  await expect(cards(page, "In progress")).toHaveText(["Paint"]);
  await expectFocus(link(page, "Paint"));
  await press(page, "ArrowLeft");
  await pickByKey(page, "s", "done");

  await expect(cards(page, "Done")).toHaveText(["Sand"]);
  await expect.poll(() => other.call("GET")).toMatchObject({ status: "done" });
  expect(await task.call("GET")).toMatchObject({ status: "in_progress", assignee_id: bo });
});

test("a title is changed in its row, and a colleague's renaming meanwhile is shown first", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path("/tasks"));

  await press(page, "j", "r");
  await page.keyboard.type("Varnish");
  await task.call("PATCH", "", { title: "Oil" });
  await expect(titles(page)).toHaveText(["Oil"]);
  await press(page, "Enter");
  await expect(page.locator(".conflict dd")).toHaveText(["Oil", "Varnish"]);
  expect(await task.call("GET")).toMatchObject({ title: "Oil" });

  await activate(button(page, "Rename"));
  await expectFocus(link(page, "Varnish"));
  await expect.poll(() => task.call("GET")).toMatchObject({ title: "Varnish" });
});

test("a due date is typed in words, and counts from the reader's own day", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(task.path, { timezoneId: "Pacific/Kiritimati" });
  await page.clock.setFixedTime("2030-01-31T11:00:00Z");

  await press(page, "d");
  await expectAccessible(page, "The day picker");
  await page.keyboard.type("tomorrow");
  await press(page, "Enter");

  await expect.poll(() => task.call("GET")).toMatchObject({ due_date: "2030-02-02" });
});

test("among many members the picker finds Ed before Ahmed, tells namesakes apart and offers no viewer", async ({ acme, trail }) => {
  for (let number = 1; number <= 50; number++) await acme.addAgent(`Aardvark ${String(number)}`);
  await Promise.all([acme.admit("Ahmed"), acme.admit("Ed"), trail.admit("Edna", "viewer")]);
  const namesake = await acme.admit("Other");
  await namesake.call("PATCH", "me", { display_name: "Ed" });
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(task.path);
  const release = await holdBack(page, "**/fn/members/find");

  await pickByKey(page, "a", "ed");
  release();
  await expect(options(page)).toHaveText([/^Ed \w+@/, /^Ed \w+@/, /^Ahmed/]);
  await expect(picker(page), "an Enter before the answer picks none of several").toBeVisible();
  await press(page, "ArrowDown");
  const isNamesake = (await highlighted(page).innerText()).includes("other@");
  await press(page, "Enter");

  await expect(button(page, "Assignee: Ed")).toBeVisible();
  const assignee = async () => ((await task.call("GET")) as { assignee_id: string | null }).assignee_id;
  await expect.poll(assignee).not.toBeNull();
  expect((await assignee()) === (await acme.memberId(namesake))).toBe(isNamesake);
});

test("C creates a task from outside its project, and the message leads to it", async ({ acme, trail }) => {
  const page = await acme.owner.open(acme.path("members"));

  await press(page, "c");
  await page.keyboard.type("Paint");
  await pickIn(field(dialog(page), "Priority"), "High");
  await submit(dialog(page), "Create task");
  await link(page, "Open it").click();

  await arriveAt(page, "Paint");
  expect(await trail.call("GET", "/tasks")).toMatchObject({ items: [{ title: "Paint", priority: "high" }] });
});

test("the palette runs a command on the current task", async ({ acme, trail }) => {
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());

  await press(page, "j", "Control+k");
  await page.keyboard.type("set the prio");
  await press(page, "Enter");
  await expect(picker(page)).toHaveAccessibleName("Priority of TRAI-1");
  await page.keyboard.type("low");
  await press(page, "Enter");

  await expect(button(page, "Priority: Low")).toBeVisible();
  await expectFocus(link(page, "Paint"));
});

test("a colleague's edit costs an open board one request, and redraws one card", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  for (const title of ["Sand", "Mow"]) await trail.addTask(title);
  const page = await acme.owner.open(trail.path());
  const calls = countCalls(page, acme);
  const redrawn = await page.locator(".board").evaluateHandle((board) => {
    const seen = new Set<Element | null | undefined>();
    new MutationObserver((changes) => {
      for (const { target } of changes) seen.add((target instanceof Element ? target : target.parentElement)?.closest(".card"));
    }).observe(board, { subtree: true, childList: true, characterData: true, attributes: true });
    return seen;
  });

  await task.call("PATCH", "", { title: "Varnish" });

  await expect(taskRow(page, "Varnish")).toBeVisible();
  expect(await redrawn.evaluate((seen) => seen.size)).toBe(1);
  expect(await calls()).toEqual(["tasks/card"]);
});

test("J goes on from where a task stood that has left the filter", async ({ acme, trail }) => {
  for (const title of ["Sand", "Paint", "Mow"]) await trail.addTask(title, { priority: "low" });
  const page = await acme.owner.open(trail.path("/tasks?priority=low"));

  await press(page, "j", "j");
  await pickByKey(page, "p", "high");
  await expect(titles(page)).toHaveText(["Mow", "Sand"]);
  await press(page, "j");

  await expect(link(page, "Sand")).toBeFocused();
});

test("a key that the role does not allow says so", async ({ trail }) => {
  await trail.addTask("Paint");
  const page = await (await trail.admit("Bo", "viewer")).open(trail.path("/tasks"));

  await press(page, "j", "p");

  await expect(toast(page)).toContainText("That cannot be done to TRAI-1");
  await expect(picker(page)).toBeHidden();
});
