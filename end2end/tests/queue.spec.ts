import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { addScout, readSnippet } from "../support/agents";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, forbidReload, submit, visit } from "../support/page";
import { rowsOf, tab } from "../support/project";

test("an operator sees failures as they happen, retries them, and purges only the count that was shown", async ({
  trail,
  watchdog,
}) => {
  const page = await (await trail.admit("Hana", "operator")).open(trail.path("/queue"));
  const expectNoReload = await forbidReload(page);
  for (const title of ["Tiles", "Paths", LONG_NAME]) {
    const task = await trail.addTask(title);
    await task.call("POST", "/claim");
    await task.call("POST", "/fail", { comment: "The disk is full." });
  }
  await expect(rowsOf(page, "Failed")).toContainText(["Tiles", "Paths", LONG_NAME]);
  await page.getByText("As a table").click();
  await expect(page.getByRole("cell", { name: "3", exact: true })).toBeVisible();
  await expectAccessible(page, "A queue with failures");

  await button(rowsOf(page, "Failed").first(), "Retry").click();
  await expect(rowsOf(page, "Waiting")).toContainText(["Tiles"]);
  await button(page, "Retry all…").click();
  await expect(dialog(page)).toHaveAccessibleName("Retry 2 tasks?");
  await submit(dialog(page), "Retry all");
  await expect(rowsOf(page, "Waiting")).toHaveCount(3);

  await button(page, "Purge…").click();
  await checkDialog(page, "Purge 3 tasks?");
  await trail.addTask("Latecomer");
  watchdog.allowRefusal(409, "/fn/queue/command");
  await submit(dialog(page), "Purge");
  await expect(dialog(page)).toContainText("nothing was done");
  expect(await trail.call("GET", "/queue")).toMatchObject({ waiting: { count: 4 } });
  await button(dialog(page), "Cancel").click();

  await expect(rowsOf(page, "Waiting")).toHaveCount(4);
  await button(page, "Purge…").click();
  await expect(dialog(page)).toHaveAccessibleName("Purge 4 tasks?");
  await submit(dialog(page), "Purge");
  await expect(rowsOf(page, "Waiting")).toHaveCount(0);
  await expectNoReload();
});

test("a running worker obeys an operator's restart, and then a cancel", async ({ acme, trail, machine }) => {
  await trail.addTask("Tiles");
  const page = await (await trail.admit("Hana", "operator")).open(trail.path("/queue"));
  const agents = await acme.owner.open(acme.path("agents"));
  await addScout(agents);
  const worker = await machine.workEndlessly(await readSnippet(agents, "Worker"));
  await expect(rowsOf(page, "Agents")).toContainText([/Scout.*Tiles.*Lease ends in 15 minutes.*Seen/]);
  await expect.poll(worker.jobs).toEqual(["running"]);

  await button(page, "Restart…").click();
  await expect(dialog(page)).toContainText("It holds 1 task here");
  await submit(dialog(page), "Restart");
  await expect.poll(worker.jobs).toEqual(["ended", "running"]);

  await button(rowsOf(page, "Running"), "Cancel…").click();
  await expect(button(dialog(page), "Go back")).toBeVisible();
  await submit(dialog(page), "Cancel task");
  await expect.poll(worker.jobs).toEqual(["ended", "ended"]);
  await expect(rowsOf(page, "Agents")).toContainText(["No task"]);
});

test("an operator has no say in members, settings or triggers, and as a viewer only looks", async ({ acme, trail }) => {
  const hana = await trail.admit("Hana", "operator");
  await trail.addTask("Tiles");
  await acme.call("POST", "/agents", { display_name: "Scout" });
  await trail.call("POST", "/rate-limits", { requests: 5, per_seconds: 60 });
  await trail.call("POST", "/schedules", { name: "Review", cron: "0 9 1 1 *", timezone: "UTC", task: { title: "Go" } });
  const page = await hana.open(trail.path("/queue"));
  const controls = page.getByRole("main").locator("button:visible, input:visible:not([type=search])");
  const goTo = async (name: string, title = name) => {
    await tab(page, name).click();
    await arriveAt(page, title);
  };

  await expect(controls).toHaveText(["Restart…", "Cancel…", "Purge…"]);
  await goTo("Settings", "Project settings");
  await goTo("Members", "Project members");
  await expect(controls).toHaveCount(2);
  await expect(controls.first()).toHaveAccessibleName("Request access");
  await button(page, "Actions for Hana").click();
  await expect(page.getByRole("menuitem")).toContainText(["Leave project"]);
  await expect(page.getByRole("menuitem")).toHaveCount(1);
  await page.keyboard.press("Escape");
  await goTo("Settings", "Project settings");
  await expect(rowsOf(page, "Rate limits")).toContainText(["5 requests in 60 seconds"]);
  await expect(controls).toHaveText(["Request access"]);
  await goTo("Automation");
  await expect(button(page, "New schedule")).toBeVisible();
  await expect(button(page, "New trigger")).toHaveCount(0);

  await trail.call("PATCH", `/members/${await acme.memberId(hana)}`, { role: "viewer" });
  await expect(controls).toHaveText(["Request access"]);
  await expect(rowsOf(page, "Schedules")).toContainText(["Review"]);
  await goTo("Queue");
  await expect(rowsOf(page, "Waiting")).toContainText(["Tiles"]);
  await expect(controls).toHaveCount(0);
});

test("an open queue page learns of a renewed lease, which no event announces", async ({ acme, trail, clients }) => {
  const task = await trail.addTask("Tiles");
  const scout = await clients.api((await acme.addAgent("Scout")).token);
  const hold = async (action: string) => {
    const answer = await scout.post(`/api/v1/tasks/${task.id}/${action}`);
    return ((await answer.json()) as { lease_expires_at: string }).lease_expires_at;
  };
  const first = await hold("claim");
  const page = await acme.owner.newPage();
  await page.clock.install();
  await visit(page, trail.path("/queue"));
  const lease = rowsOf(page, "Agents").getByText("Lease ends").locator("time");
  await expect(lease).toHaveAttribute("datetime", first);

  const renewed = await hold("renew");
  expect(renewed).not.toBe(first);
  await page.clock.fastForward(30_000);
  await expect(lease).toHaveAttribute("datetime", renewed);
});
