// An edit shows before the server has it, stays over whatever is loaded meanwhile, and goes if it is refused.

import { overhear } from "../support/calls";
import { expect, test } from "../support/fixtures";
import { memberNames } from "../support/members";
import { button, choose, holdBack, toast } from "../support/page";
import { pickIn } from "../support/picker";
import { cards, column, comments } from "../support/project";

test("a new priority shows at once, and stays while someone's comment is loaded", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(task.path);
  const release = await holdBack(page, "**/fn/tasks/update");

  await pickIn(button(page, "Priority: Medium"), "High");
  await expect(button(page, "Priority: High")).toBeVisible();
  await task.call("POST", "/comments", { body: "Red" });
  await expect(comments(page)).toContainText(["Red"]);
  await expect(button(page, "Priority: High")).toBeVisible();
  expect(await task.call("GET")).toMatchObject({ priority: "medium" });

  release();
  await expect(column(page, "History")).toContainText("high priority");
  await task.call("PATCH", "", { priority: "low" });
  await expect(button(page, "Priority: Low")).toBeVisible();
});

test("a card moves at once, and goes back with the reason if that is refused", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/tasks/act");
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  const release = await holdBack(page, "**/fn/tasks/act");

  await choose(page, "Actions for TRAI-1", "Claim");
  await expect(cards(page, "In progress")).toHaveText(["Paint"]);
  await trail.addTask("Sand");
  await expect(cards(page, "To do")).toHaveText(["Sand"]);
  await task.call("POST", "/dependencies", { depends_on: ["#2"] });
  await expect(cards(page, "In progress")).toHaveText(["Paint"]);

  release();
  await expect(toast(page)).toHaveText("This task waits for others. Finish those first.");
  await expect(cards(page, "To do")).toHaveText(["Paint", "Sand"]);
  await expect(cards(page, "In progress")).toHaveCount(0);
});

test("a second move of a card is sent only after the first is answered", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  const [release, calls] = [await holdBack(page, "**/fn/tasks/act"), overhear(page)];

  await choose(page, "Actions for TRAI-1", "Claim");
  await expect(cards(page, "In progress")).toHaveText(["Paint"]);
  await choose(page, "Actions for TRAI-1", "Complete");
  await expect(cards(page, "Done")).toHaveText(["Paint"]);
  await expect.poll(() => calls).toMatchObject([{ action: "claim" }]);

  release();
  await expect(toast(page)).toHaveText("TRAI-1 is now: Done.");
  expect(await task.call("GET")).toMatchObject({ status: "done" });
});

test("a new role shows at once, and goes back with the reason if it is refused", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(403, "/fn/members/update");
  const [bo, cy] = [await acme.admit("Bo", "admin"), await acme.admit("Cy", "viewer")];
  const page = await bo.open(acme.path("members"));
  const release = await holdBack(page, "**/fn/members/update");

  await choose(page, "Role of Cy", "Admin");
  await expect(button(page, "Role of Cy: Admin")).toBeVisible();
  await acme.change(cy, { role: "owner" });
  await acme.admit("Di");
  await expect(memberNames(page)).toHaveText(["Ada", "Bo", "Cy", "Di"]);
  await expect(button(page, "Role of Cy: Admin")).toBeVisible();

  release();
  await expect(page.locator(".toast.danger")).toBeVisible();
  await expect(page.locator("tr", { hasText: "cy@" }).locator(".role")).toHaveText("Owner");
});
