// Saved views, the list across projects, and the history of a knowledge entry.

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, field, heading, link, submit, toast } from "../support/page";
import { pickIn } from "../support/picker";
import { Project, titles } from "../support/project";

test("a list is saved as a view, and of two editors neither is undone", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/views/update");
  for (const [title, priority] of Object.entries({ Sand: "low", Paint: "high", Mow: "medium" })) {
    await trail.addTask(title, { priority });
  }
  const bo = await (await acme.admit("Bo")).open(trail.path("/tasks"));
  const ada = await acme.owner.open(trail.path("/tasks"));
  const sidebar = ada.getByRole("navigation", { name: "Workspace" });
  await expect(link(sidebar, "Views")).toHaveCount(0);

  await pickIn(button(bo, "Filter by priority: any"), "High");
  await button(bo, "Save view").click();
  await dialog(bo).getByRole("checkbox").check();
  await submit(dialog(bo), "Save view", { Name: "Urgent" });
  await arriveAt(bo, "Urgent");
  await link(sidebar, "Urgent").click();
  await arriveAt(ada, "Urgent");
  await expect(titles(ada)).toHaveText(["Paint"]);

  await pickIn(button(bo, "Filter by priority: High"), "Low");
  await button(bo, "Update view").click();
  await expect(titles(ada), "an untouched list follows").toHaveText(["Paint", "Sand"]);
  await expect(button(bo, "Update view")).toHaveCount(0);

  await field(ada, "Order").selectOption("oldest");
  await expect(titles(ada)).toHaveText(["Sand", "Paint"]);
  await field(bo, "Group").selectOption("status");
  await button(bo, "Update view").click();
  await expect(link(sidebar, "Urgent")).toHaveAttribute("href", /group=status/);
  await button(ada, "Update view").click();
  await expect(toast(ada)).toContainText("Someone changed this view");
  await expectAccessible(ada, "A view with changed filters");
  await button(ada, "Reset").click();
  await expect(field(ada, "Group")).toHaveValue("status");

  await choose(bo, "View options", "Edit view");
  await submit(dialog(bo), "Save view", { Name: "Next up" });
  await expect(heading(ada)).toHaveText("Next up");
  await choose(ada, "View options", "Delete view");
  await button(dialog(ada), "Delete view").click();
  await expect(heading(bo)).toHaveText("Tasks");
  await expect(link(sidebar, "Views")).toHaveCount(0);
});

test("all tasks are filtered across projects, and the palette finds the view", async ({ acme, trail }) => {
  const shed = await Project.create(acme, { name: "Shed" });
  await trail.addTask("Sand", { labels: ["wood"] });
  await shed.addTask("Oil", { labels: ["wood"] });
  await shed.addTask("Sweep");
  const page = await acme.owner.open(acme.path(""));

  await link(page, "All tasks").click();
  await expect(titles(page)).toHaveText(["Sweep", "Oil", "Sand"]);
  await pickIn(button(page, "Filter by label: any"), "wood");
  await button(page, "Save view").click();
  await submit(dialog(page), "Save view", { Name: "Woodwork" });
  await arriveAt(page, "Woodwork");
  await link(page, "Views").click();
  await expect(page.getByRole("main").getByRole("listitem")).toContainText(["Only you"]);

  await page.keyboard.press("ControlOrMeta+k");
  await dialog(page).getByRole("combobox").fill("woodwork");
  await page.getByRole("option", { name: "Go to the view Woodwork" }).click();
  await expect(titles(page)).toHaveText(["Oil", "Sand"]);
  await trail.addTask("Saw", { labels: ["wood"], estimate: 3 });
  await expect(titles(page)).toHaveText(["Saw", "Oil", "Sand"]);
  await expect(page.getByTitle("Estimate: 3")).toBeVisible();
});

test("an entry's history shows what changed, and restores over nothing unseen", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/knowledge/restore");
  const write = (content: string) => trail.call("PUT", "/knowledge/notes", { title: "Notes", content });
  await write("Close the north gate");
  await write("Close the south gate");
  const page = await acme.owner.open(trail.path("/knowledge/notes"));

  await link(page, "History").click();
  await expect(page.locator(".hunk mark")).toHaveText(["north", "south"]);
  await expectAccessible(page, "The difference between two versions");
  await link(page, "Version 1").click();
  await button(page, "Restore this version").click();
  await write("Close every gate");
  await button(dialog(page), "Restore version").click();
  await expect(dialog(page).getByRole("alert")).toBeVisible();
  await button(dialog(page), "Cancel").click();

  await expect(link(page, "Version 3")).toBeVisible();
  await button(page, "Restore this version").click();
  await button(dialog(page), "Restore version").click();
  await arriveAt(page, "Notes");
  await expect(page.getByRole("main")).toContainText("Close the north gate");
});
