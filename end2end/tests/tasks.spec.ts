import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, expectError, field, heading, link, submit } from "../support/page";
import { Project } from "../support/project";

test("a stale edit keeps what was typed, and saving again works", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/tasks/update");
  const task = await trail.addTask("Draw the map", { description: "First words" });
  const page = await acme.owner.open(task.path);
  await button(page, "Edit").click();
  await field(page, "Description").fill("My words");
  await task.call("PATCH", "", { title: "Their title" });

  await submit(dialog(page), "Save task");
  await expect(dialog(page).getByRole("alert")).toContainText("Someone changed this meanwhile");
  await expect(field(page, "Description")).toHaveValue("My words");
  expect(await task.call("GET")).toMatchObject({ description: "First words" });

  await submit(dialog(page), "Save task");
  await expect(dialog(page)).toBeHidden();
  expect(await task.call("GET")).toMatchObject({ title: "Their title", description: "My words" });
});

test("a mention raises the unread count at once, and opening the task clears it", async ({ acme }) => {
  const project = await Project.create(acme, { name: "Vault", access: "private" });
  const [reader] = await Promise.all([project.admit("Bonnie", "viewer"), acme.admit("Boris")]);
  const task = await project.addTask("Draw the map");
  const [bonnie, ada] = [await reader.open(acme.path("projects")), await acme.owner.open(task.path)];
  await expect(link(bonnie, "Inbox, 0 unread")).toBeVisible();

  const comment = field(ada, "Add a comment");
  await comment.pressSequentially("Look, @Bo");
  await expect(ada.getByRole("option"), "Boris cannot read the project").toHaveText(["Bonnie"]);
  await comment.press("Enter");
  await expect(comment).toHaveValue("Look, @Bonnie ");
  await submit(ada, "Comment");
  await expect(ada.locator(".mention")).toHaveText("@Bonnie");
  await expect(comment).toHaveValue("");

  await link(bonnie, "Inbox, 1 unread").click();
  await link(bonnie, "#1 Draw the map").click();
  await arriveAt(bonnie, "#1 Draw the map");
  await expect(link(bonnie, "Inbox, 0 unread")).toBeVisible();
});

test("a dependency holds a task back, and a cycle is refused and named", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/");
  await trail.addTask("Survey");
  const page = await acme.owner.open((await trail.addTask("Draw")).path);
  const dependOn = async (number: string) => {
    await button(page, "Add a dependency").click();
    await submit(dialog(page), "Add", { "Task numbers": number });
  };

  await expect(button(page, "Claim")).toBeVisible();
  await dependOn("#1");
  await expect(dialog(page)).toBeHidden();
  await expect(button(page, "Claim")).toBeHidden();
  await link(page.getByRole("region", { name: "Depends on" }), "#1 Survey").click();
  await expect(heading(page)).toHaveText("#1 Survey");

  await dependOn("#2");
  await expectError(field(page, "Task numbers"), /cycle: #1 → #2 → #1/);
  expect(await trail.call("GET", "/tasks?order=oldest")).toMatchObject({
    items: [{ open_dependencies: 0 }, { open_dependencies: 1 }],
  });
});
