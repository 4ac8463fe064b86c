// A control acts once, and only on what its reader saw.

import { countCalls, loseAnswer } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { button, dialog, field, submit, toast } from "../support/page";
import { cards, rowsOf } from "../support/project";
import { clickJustAfter, enterTwice, twice } from "../support/twice";

for (const [name, press] of [
  ["click", twice],
  ["Enter", enterTwice],
] as const) {
  test(`a second ${name} on Claim does nothing, and a later one on Complete counts`, async ({ acme, trail }) => {
    const task = await trail.addTask("Paint");
    const page = await acme.owner.open(task.path);
    const calls = countCalls(page, acme);

    await press(page, button(page, "Claim"), () => expect(button(page, "Complete")).toBeVisible());

    expect(await calls()).toEqual(["tasks/act"]);
    await expect(dialog(page)).toBeHidden();
    await button(page, "Complete").click();
    await expect(page.locator(".properties")).toContainText("Done");
  });

  test(`a second ${name} on Run now makes no second task`, async ({ acme, trail }) => {
    const schedule = { name: "Round", cron: "0 9 1 1 *", timezone: "UTC", task: { title: "Go" } };
    await trail.call("POST", "/schedules", schedule);
    const page = await acme.owner.open(trail.path("/automation"));
    const calls = countCalls(page, acme);

    await press(page, button(page, "Run now"), () => expect(toast(page)).toBeVisible());

    expect((await calls()).filter((call) => call === "schedules/run")).toHaveLength(1);
    await button(page, "Run now").click();
    await expect(rowsOf(page, "Schedules")).toContainText("#2");
  });
}

test("a second click on Approve does not reopen the task", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  await task.call("POST", "/claim");
  await task.call("POST", "/submit-review", { comment: "Dry" });
  const page = await acme.owner.open(task.path);
  const calls = countCalls(page, acme);

  await twice(page, button(page, "Approve"), () => expect(button(page, "Reopen")).toBeVisible());

  expect(await calls()).toEqual(["tasks/act"]);
  expect(await task.call("GET")).toMatchObject({ status: "done" });
});

test("a double click removes one row, not also the one that slides up", async ({ acme, trail }) => {
  const needed = [await trail.addTask("Sand"), await trail.addTask("Prime")];
  const task = await trail.addTask("Paint");
  await task.call("POST", "/dependencies", { depends_on: needed.map(({ id }) => id) });
  const page = await acme.owner.open(task.path);
  const [calls, rows] = [countCalls(page, acme), rowsOf(page, "Depends on")];

  await twice(page, button(rows.first(), "Remove"), () => expect(rows).toHaveCount(1));

  expect(await calls()).toEqual(["tasks/unlink"]);
});

test("a click just after a colleague's claim does not meet the button that replaced Claim", async ({ acme, trail }) => {
  const [task, bo] = [await trail.addTask("Paint"), await trail.admit("Bo", "editor")];
  const page = await acme.owner.open(task.path);
  const calls = countCalls(page, acme);

  await clickJustAfter(page, button(page, "Claim"), async () => {
    await bo.call("POST", `tasks/${task.id}/claim`);
    await expect(button(page, "Complete")).toBeVisible();
  });

  expect(await calls()).toEqual(["tasks/read"]);
  await expect(dialog(page)).toBeHidden();
});

test("creating a task again after a lost answer makes one task", async ({ acme, trail, watchdog }) => {
  watchdog.allowOutage();
  const page = await acme.owner.open(trail.path());
  await loseAnswer(page, "tasks/create");
  await button(page, "New task").click();
  await submit(dialog(page), "Create task", { Title: "Paint" });
  await expect(dialog(page).getByRole("alert")).toContainText("cannot be reached");

  await submit(dialog(page), "Create task");
  await expect(toast(page)).toHaveText("TRAI-1 is created. Open it");

  await button(page, "New task").click();
  await expect(field(page, "Title")).toHaveValue("");
  await submit(dialog(page), "Create task", { Title: "Paint" });
  await expect(cards(page, "To do"), "the same words, sent anew, are another task").toHaveText(["Paint", "Paint"]);
});
