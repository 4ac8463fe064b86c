import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, expectError, field, heading, link, submit } from "../support/page";
import { comments, Project } from "../support/project";

test("a stale edit keeps what was typed, and saving again works", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/tasks/update");
  const task = await trail.addTask("Draw the map", { description: "First words" });
  const page = await acme.owner.open(task.path);
  await button(page, "Edit description").click();
  await field(page, "Description").fill("My words");
  await task.call("PATCH", "", { title: "Their title", description: "Their words" });

  await submit(page, "Save description");
  await expect(page.getByRole("alert")).toContainText("Someone changed this meanwhile");
  await expect(field(page, "Description")).toHaveValue("My words");
  expect(await task.call("GET")).toMatchObject({ description: "Their words" });

  await expect(page.locator(".conflict dd")).toHaveText(["Their words", "My words"]);
  await submit(page, "Save description");
  await expect(field(page, "Description")).toBeHidden();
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
  await link(bonnie, "VAUL-1 Draw the map").click();
  await arriveAt(bonnie, "Draw the map");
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
  await expect(page.getByText("It waits for TRAI-1, and cannot be claimed")).toBeVisible();
  await link(page.getByRole("region", { name: "Depends on" }), "TRAI-1 Survey").click();
  await expect(heading(page)).toHaveText("Survey");
  await expect(link(page.getByRole("region", { name: "Holds back" }), "TRAI-2 Draw")).toBeVisible();

  await dependOn("#2");
  await expectError(field(page, "Task numbers"), /cycle: #1 → #2 → #1/);
  expect(await trail.call("GET", "/tasks?order=oldest")).toMatchObject({
    items: [{ open_dependencies: 0 }, { open_dependencies: 1 }],
  });
});

test("the 51st comment is posted in sight, also from among the earlier ones", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  for (let number = 1; number <= 50; number++) await task.call("POST", "/comments", { body: `No. ${String(number)}` });
  const page = await acme.owner.open(task.path);
  const bodies = comments(page).locator(".prose");

  await submit(page, "Comment", { "Add a comment": "No. 51" });
  await expect(bodies.last()).toHaveText("No. 51");
  await link(page, "Earlier comments").click();
  await expect(bodies).toHaveText(["No. 1"]);

  await submit(page, "Comment", { "Add a comment": "No. 52" });
  await expect(bodies.last()).toHaveText("No. 52");
  await expect(bodies.first()).toHaveText("No. 3");
});

test("a viewer can see a comment as it was printed", async ({ trail }) => {
  const [task, body] = [await trail.addTask("Count"), "2*3*4\n- old\n+ <new>"];
  await task.call("POST", "/comments", { body });
  const page = await (await trail.admit("Bo", "viewer")).open(task.path);
  await expect(comments(page)).toContainText("234");

  await choose(page, "Actions for this comment", "Show as printed");

  expect(await comments(page).locator("pre").textContent()).toBe(body);
});

test("cancelling or deleting asks first, and says whose task it is and what it frees", async ({ trail }) => {
  const [task, waiting] = [await trail.addTask("Sand"), await trail.addTask("Paint")];
  await waiting.call("POST", "/dependencies", { depends_on: [task.id] });
  await (await trail.admit("Bo", "contributor")).call("POST", `tasks/${task.id}/claim`);
  const page = await (await trail.admit("Eli", "editor")).open(task.path);

  await choose(page, "More actions", "Delete");
  await expect(dialog(page)).toContainText(/Bo is working on it.*can be undone.*Paint/);
  await button(dialog(page), "Cancel").click();

  await choose(page, "More actions", "Cancel task");
  await expect(dialog(page)).toContainText(/Bo is working on it.*You cannot bring it back.*Paint/);
  expect(await task.call("GET")).toMatchObject({ status: "in_progress" });
  await submit(dialog(page), "Cancel task");
  await expect(page.locator(".properties")).toContainText("Cancelled");
});

test("without JavaScript a task offers no Claim, and says why", async ({ acme, trail }) => {
  const page = await acme.owner.newPage({ javaScriptEnabled: false });
  await page.goto((await trail.addTask("Paint")).path);

  await expect(page.getByText("JavaScript is off")).toBeVisible();
  await expect(button(page, "Claim")).toBeHidden();
});
