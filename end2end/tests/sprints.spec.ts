// Planning: estimates, a sprint's page and its end, and ordering cards by hand.

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { expectFocus, press } from "../support/keyboard";
import { arriveAt, button, choose, dialog, field, holdBack, link, submit, toast } from "../support/page";
import { pickByKey } from "../support/picker";
import { cards, column, rowsOf, tab, taskRow, titles } from "../support/project";

test("tasks are estimated by key, the sprint's page follows them, and its end carries the rest over", async ({
  acme,
  trail,
}) => {
  const start_date = new Date(Date.now() - 2 * 86_400_000).toISOString().slice(0, 10);
  const one = await trail.call<{ id: string }>("POST", "/goals", { title: "One", start_date });
  const paint = await trail.addTask("Paint", { goal_id: one.id, assignee_id: "me" });
  await trail.addTask("Sand", { goal_id: one.id });
  const page = await acme.owner.open(trail.path("/goals"));
  await button(page, "New goal").click();
  await submit(dialog(page), "Save goal", { Title: "Two", Starts: "2099-01-05" });
  await expect(link(page, "Two")).toBeVisible();
  await link(page, "One").click();
  await arriveAt(page, "One");
  await expect(rowsOf(page, "Load")).toHaveText([/Ada.*0 of 1 task done/, /Unassigned.*0 of 1 task done/]);

  await link(page, "Show its tasks").click();
  await expect(titles(page)).toHaveText(["Sand", "Paint"]);
  await press(page, "Shift+X");
  await pickByKey(page, "Shift+E", "3");
  await expect(button(page, "Estimate: 3")).toHaveCount(2);
  await press(page, "Escape", "j");
  await pickByKey(page, "Shift+E", "0.5");
  await expect(button(taskRow(page, "Sand"), "Estimate: 0.5")).toBeVisible();

  await page.goBack();
  await arriveAt(page, "One");
  await paint.call("POST", "/close", {});
  const chart = page.getByRole("img", { name: /^Burn-up: 3 of 3.5 done/ });
  await expect(chart).toBeVisible();
  await page.getByText("As a table").click();
  await expect(column(page, "Burn-up").getByRole("row").nth(1).getByRole("cell")).toHaveText(["3.5", "3"]);

  await button(page, "End sprint…").click();
  await expect(field(page, "Move unfinished tasks to").locator(":checked")).toHaveText("Two");
  await submit(dialog(page), "End sprint");
  await expect(page.getByText("It carried 1 unfinished task over to")).toBeVisible();
  await expect(chart).toBeVisible();
  await expectAccessible(page, "an ended sprint");
  await link(page, "Two").click();
  await arriveAt(page, "Two");
  await expect(rowsOf(page, "Load")).toHaveText([/Unassigned.*0 of 0.5 done/]);

  await press(page, "c");
  await submit(dialog(page), "Create task", { Title: "Oil" });
  await link(page, "Show its tasks").click();
  await expect(titles(page)).toHaveText(["Oil", "Sand"]);
  await button(page, "New task").click();
  await submit(dialog(page), "Create task", { Title: "Wax" });
  await expect(titles(page)).toHaveText(["Wax", "Oil", "Sand"]);
});

test("cards are ordered within their priority by drag, key and menu, and a stale move is refused", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(409, "/fn/tasks/reorder");
  await trail.addTask("Urgent", { priority: "high" });
  for (const title of ["Sand", "Paint"]) await trail.addTask(title);
  const oil = await trail.addTask("Oil");
  const page = await acme.owner.open(trail.path());
  const expectOrder = (...order: string[]) => expect(cards(page, "To do")).toHaveText(["Urgent", ...order]);
  const saved = async (move: () => Promise<unknown>) => {
    await Promise.all([page.waitForResponse("**/fn/tasks/reorder"), move()]);
  };

  await taskRow(page, "Oil").hover();
  await page.mouse.down();
  // A browser sends `dragover` only from the second move over an element.
  for (const y of [4, 6]) await taskRow(page, "Urgent").hover({ position: { x: 90, y } });
  await expect(page.locator(".lands-before")).toContainText("Sand");
  await saved(() => page.mouse.up());
  await expectOrder("Oil", "Sand", "Paint");

  await link(page, "Oil").focus();
  const release = await holdBack(page, "**/fn/tasks/reorder");
  for (const order of [["Sand", "Oil", "Paint"], ["Sand", "Paint", "Oil"]]) {
    await press(page, "Shift+J");
    await expectOrder(...order);
    await expectFocus(link(page, "Oil"));
  }
  release();
  await expect.poll(() => oil.call("GET")).toMatchObject({ version: 4 });
  await saved(() => choose(page, "Actions for TRAI-3", "Move to the top"));
  await expectOrder("Paint", "Sand", "Oil");

  await link(page, "Oil").focus();
  const letThrough = await holdBack(page, "**/fn/tasks/reorder");
  await press(page, "Shift+K");
  await expectOrder("Paint", "Oil", "Sand");
  await oil.call("POST", "/reorder", { before: "#3" });
  letThrough();
  await expect(toast(page)).toContainText("nothing was moved");
  await expectOrder("Oil", "Paint", "Sand");

  await tab(page, "Queue").click();
  await expect(rowsOf(page, "Waiting")).toContainText(["Urgent", "Oil", "Paint", "Sand"]);
});
