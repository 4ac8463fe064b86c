import { checkDialogOf, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, dialog, expectError, field, forbidReload, submit, visit } from "../support/page";

test("an admin pauses all agents, and everyone sees it until they are resumed", async ({ acme, trail, clients }) => {
  const scout = await acme.addAgent("Scout");
  const task = await trail.addTask("Draw the map");
  await (await clients.api(scout.token)).post(`/api/v1/workspaces/${acme.slug}/runs/next`, { data: {} });
  const [ada, ben] = [await acme.owner.open(`/w/${acme.slug}/agents`), await (await acme.admit("Ben")).open(task.path)];
  const [expectNoReload, name] = [await forbidReload(ben), "Agents are paused"];
  const [hers, his] = [ada.getByRole("region", { name }), ben.getByRole("region", { name })];

  await checkDialogOf(ada, "Pause all agents", "Pause all agents?");
  await button(ada, "Pause all agents").click();
  await submit(dialog(ada), "Pause all agents");
  await expect(his).toContainText("An admin can resume them.");
  await expect(his.getByRole("button")).toHaveCount(0);
  await expect(ben.locator(".pickup")).toContainText("All agents in this workspace are paused.");
  await expectAccessible(ben, "a task under the banner");

  await button(hers, "Resume").click();
  await expect(his).toBeHidden();
  await visit(ada, `/w/${acme.slug}/settings`);
  await button(ada, "Pause all agents").click();
  await submit(dialog(ada), "Pause all agents");
  await expect(his).toBeVisible();
  await button(ada, "Resume all agents").click();
  await expect(his).toBeHidden();
  await expectNoReload();
});

test("a run that passes the time limit which its sponsor set says so", async ({ acme, trail, clients, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/agents/update");
  const scout = await acme.addAgent("Scout");
  const task = await trail.addTask("Draw the map");
  await (await clients.api(scout.token)).post(`/api/v1/workspaces/${acme.slug}/runs/next`, { data: {} });
  const [page, label] = [await acme.owner.open(`/w/${acme.slug}/agents/${scout.id}`), "Time limit in minutes"];

  await button(page, "Limit its time…").click();
  await submit(dialog(page), "Save", { [label]: "soon" });
  await expectError(field(dialog(page), label), /1 second to 30 days/);
  await submit(dialog(page), "Save", { [label]: "0.02" });
  await expect(page.locator(".agent-facts")).toContainText("1 second for each run");

  await visit(page, task.path);
  await expect(page.locator(".properties")).toContainText("Blocked");
  const run = page.getByRole("region", { name: "Run", exact: true });
  await expect(run).toContainText("It reached the agent's time limit for one run.");
  await expect(button(run, "Retry")).toBeVisible();
});
