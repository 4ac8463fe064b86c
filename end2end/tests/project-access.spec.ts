import { expect, test } from "../support/fixtures";
import { invite } from "../support/members";
import { arriveAt, choose, dialog, heading, link, submit, visit } from "../support/page";
import { Project } from "../support/project";
import { PASSWORD } from "../support/workspace";

test("a guest invited to one project sees that project only", async ({ acme, trail, page, watchdog }) => {
  const other = await Project.create(acme, { name: "Harbour" });
  watchdog.allowRefusal(404, other.path());
  watchdog.allowRefusal(403, acme.path("members"));
  const ada = await acme.owner.open(trail.path("/members"));

  await visit(page, await invite(ada, acme.addressOf("Bo")));
  await submit(page, "Create account and join", { "Your name": "Bo", Password: PASSWORD });
  await arriveAt(page, "Trail");

  const sidebar = page.getByRole("navigation", { name: "Workspace" });
  const links = ["Inbox", "My work", "Agents", "All tasks", "Projects", /Trail$/, "Settings"];
  await expect(sidebar.getByRole("link")).toHaveText(links);
  expect(await page.content()).not.toContain("Harbour");
  await page.goto(other.path());
  await arriveAt(page, "Not found");
  await page.goto(acme.path("members"));
  await arriveAt(page, "You do not have access to this");
});

test("an open board goes when its project is made private, and comes back with it", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(404, "/fn/");
  await trail.addTask("Draw the map");
  const page = await (await acme.admit("Bo")).open(trail.path());

  await trail.call("PATCH", "", { access: "private" });
  await expect(heading(page)).toHaveText("You no longer have access");
  await trail.call("PATCH", "", { access: "workspace" });
  await expect(link(page, "Draw the map")).toBeVisible();
});

test("a member removed from a project loses the open page, and their claim", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(404, "/fn/(projects/frame|tasks/read)");
  const [contributor, task] = [await trail.admit("Bo", "contributor"), await trail.addTask("Draw the map")];
  await contributor.call("POST", `tasks/${task.id}/claim`, {});
  const [bo, ada] = [await contributor.open(task.path), await acme.owner.open(trail.path("/members"))];
  await expect(heading(bo)).toHaveText("Draw the map");

  await choose(ada, "Actions for Bo", "Remove from project");
  await submit(dialog(ada), "Remove");

  await expect(heading(bo)).toHaveText("You no longer have access");
  await expect(bo.locator("body")).not.toContainText(/Trail|Draw the map/, { useInnerText: true });
  expect(await task.call("GET")).toMatchObject({ status: "todo", assignee_id: null });

  await submit(ada, "Lift the removal");
  await expect(link(bo, "Trail")).toBeVisible();
  await expect(heading(bo)).toHaveText("Draw the map");
});
