import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, expectError, field, forbidReload, link, submit, toast } from "../support/page";
import { pickIn } from "../support/picker";
import { cards, tab } from "../support/project";

test("an owner creates a project and switches between two, each with its own tasks and settings", async ({
  acme,
  trail,
}) => {
  await trail.addTask("Draw the map");
  const page = await acme.owner.open(acme.path("projects"));
  const expectNoReload = await forbidReload(page);
  const switchTo = async (name: string) => {
    await page.getByRole("button", { name: "Switch project" }).click();
    await page.getByRole("menuitem", { name }).click();
    await arriveAt(page, name);
  };

  await button(page, "New project").click();
  await submit(dialog(page), "Create project", { Name: "Harbour" });
  await arriveAt(page, "Harbour");
  await expect(page.getByText("No tasks yet")).toBeVisible();

  await switchTo("Trail");
  await expect(cards(page, "To do")).toHaveText(["Draw the map"]);
  await tab(page, "Settings").click();
  await expect(field(page, "Name")).toHaveValue("Trail");

  await switchTo("Harbour");
  await expect(page.getByText("No tasks yet")).toBeVisible();
  await tab(page, "Settings").click();
  await submit(page, "Save", { Description: "Boats" });
  await expect(toast(page)).toHaveText("The settings are saved.");
  expect(await trail.call("GET", "")).toMatchObject({ name: "Trail", description: "" });
  await page.goBack();
  await page.goBack();
  await expect(field(page, "Name")).toHaveValue("Trail");
  await expectNoReload();
});

test("a project gets a new name and address, and is then deleted", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/projects/update");
  watchdog.allowRefusal(404, "/fn/projects/frame");
  const page = await acme.owner.open(trail.path("/settings"));

  await submit(page, "Save", { Name: "Ridge", Address: "not an address" });
  await expectError(field(page, "Address"), /letters and digits/);
  expect(await trail.call("GET", "")).toMatchObject({ name: "Trail" });
  await submit(page, "Save", { Address: "ridge" });
  await expect(page).toHaveURL(acme.path("p/ridge/settings"));
  await arriveAt(page, "Project settings");
  await expect(button(page, "Switch project: Ridge")).toBeVisible();

  await button(page, "Delete project").click();
  await submit(dialog(page), "Delete project", { Confirmation: "ridge" });
  await expect(page.getByText("No projects yet")).toBeVisible();
});

test("a goal has a lead, and its progress follows its tasks", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path("/goals"));
  await button(page, "New goal").click();
  await pickIn(field(page, "Lead"), "Ada");
  await submit(dialog(page), "Save goal", { Title: "Launch" });
  await expect(page.getByText("Led by Ada")).toBeVisible();

  const { items } = await trail.call<{ items: { id: string }[] }>("GET", "/goals");
  const task = await trail.addTask("Draw the map", { goal_id: items[0]?.id });
  await trail.addTask("Beside the goal");
  await expect(page.getByText("0 of 1 task done")).toBeVisible();
  for (const action of ["/claim", "/complete"]) await task.call("POST", action, {});
  await expect(page.getByText("1 of 1 task done")).toBeVisible();

  await link(page, "Launch").click();
  await expect(page.locator(".task-rows").getByRole("link")).toHaveText(["Draw the map"]);
});

test("a knowledge entry is written, edited, found by its tag and deleted", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/knowledge/");
  watchdog.allowRefusal(404, "/fn/knowledge/read");
  await trail.call("PUT", "/knowledge/budget", { title: "Budget", content: "Small." });
  const page = await acme.owner.open(trail.path("/knowledge"));

  await button(page, "New entry").click();
  await submit(dialog(page), "Save entry", { Title: "Surveying", Key: "budget", Tags: "field", Content: "**Walk**" });
  await expectError(field(page, "Key"), /An entry has this key/);
  expect(await trail.call("GET", "/knowledge/budget")).toMatchObject({ content: "Small." });
  await submit(dialog(page), "Save entry", { Key: "guides/survey" });
  await arriveAt(page, "Surveying");
  await expect(page.locator(".prose strong")).toHaveText("Walk");

  await button(page, "Edit").click();
  await submit(dialog(page), "Save entry", { Content: "Walk slowly." });
  await expect(page.locator(".prose")).toHaveText("Walk slowly.");

  await link(page, "field").click();
  await expect(page.locator("a.stretched")).toHaveText(["Surveying"]);
  await link(page, "Surveying").click();
  await button(page, "Delete").click();
  await submit(dialog(page), "Delete entry");
  await expect(page.locator("a.stretched")).toHaveText(["Budget"]);
});

test("the only owner of a project is told how to leave it, and may once there is another", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path("/members"));
  await page.getByRole("button", { name: `Actions for ${acme.owner.name}` }).click();
  await expect(page.getByRole("menuitem")).toHaveText([/make someone else an owner first/]);

  await trail.admit("Hana", "owner");
  await expect(page.getByRole("menuitem")).toHaveText([/Leave project/]);
});
