import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { readSnippet } from "../support/agents";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, expectError, field, link, submit, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { comments, rowsOf } from "../support/project";

test("a new agent takes only its own tasks, a task says what it waits for, and the dialog turns green", async ({
  acme,
  trail,
  clients,
  watchdog,
}) => {
  const task = await trail.addTask("Draw the map");
  await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("agents"));
  await button(page, "Add an agent").click();
  await expect(field(dialog(page), "Label")).toBeHidden();
  await submit(dialog(page), "Add agent", { Name: "Scout" });
  const token = await field(dialog(page), "Token").inputValue();
  const start = `export MUSTER_URL=${new URL(page.url()).origin}\nexport MUSTER_TOKEN=${token}\nmuster work --acp --worktree`;
  expect(await readSnippet(page, "Claude Code")).toBe(`${start} -- npx -y @agentclientprotocol/claude-agent-acp`);
  expect(await readSnippet(page, "Codex")).toBe(`${start} -- npx -y @agentclientprotocol/codex-acp`);
  await expect(dialog(page).getByRole("status")).toHaveText("Waiting for the worker to connect…");

  const other = await acme.owner.open(trail.path("/queue"));
  await expect(other.locator(".figures")).toContainText(/Waiting for an agent0.*No agent would take1/);
  await expect(rowsOf(other, "Waiting")).toContainText(["No agent would take it"]);
  await visit(other, task.path);
  await expect(other.locator(".pickup")).toContainText("no agent here would take it");
  const scout = await clients.api(token);
  const { id } = (await (await scout.get("/api/v1/me")).json()) as { id: string };
  await task.call("POST", "/assign", { member_id: id });
  await expect(other.locator(".pickup")).toContainText("Scout has no worker connected");
  await expectAccessible(other, "A task that is not picked up");

  await expect(await scout.post(`/api/v1/workspaces/${acme.slug}/runs/next`, { data: {} })).toBeOK();
  await expect(dialog(page).getByRole("status")).toContainText("Connected");
  await expect(other.locator(".pickup")).toBeEmpty();

  await visit(page, acme.path(`agents/${id}`));
  await button(page, "Change…").click();
  await field(dialog(page), "What it takes").selectOption("labelled");
  watchdog.allowRefusal(422, "/fn/agents/update");
  await submit(dialog(page), "Save");
  await expectError(field(dialog(page), "Label"), /Fill this in/);
  await submit(dialog(page), "Save", { Label: "maps" });
  await expect(page.locator(".agent-facts")).toContainText("have the label “maps”");
  await button(page, "Name deputies…").click();
  await checkDialog(page, "Who else may answer its prompts?");
  await pickIn(page.getByRole("combobox", { name: "Deputies" }), "Bo");
  await expect(page.getByRole("combobox", { name: "Deputies" })).toHaveText("Bo");
  await submit(dialog(page), "Save");
  await expect(page.locator(".agent-facts")).toContainText("DeputiesBo");
});

test("the Agents page sorts agents by what they need, and stops a run", async ({ acme, trail, clients }) => {
  const start = async (name: string, title?: string) => {
    const { id, token } = await acme.addAgent(name);
    const api = await clients.api(token);
    if (title) await trail.addTask(title, { assignee_id: id });
    const answer = await api.post(`/api/v1/workspaces/${acme.slug}/runs/next`, { data: {} });
    const run = title && ((await answer.json()) as { run: { id: string } }).run.id;
    return async (what: string, data: object) => expect(await api.post(`/api/v1/runs/${run}/${what}`, { data })).toBeOK();
  };
  const [ask, report] = [await start("Asker", "Tiles"), await start(LONG_NAME, LONG_NAME)];
  await start("Idler");
  await acme.addAgent("Absent");
  const page = await acme.owner.open(acme.path("agents"));

  await ask("questions", { text: "Which zoom?", options: ["Near", "Far"] });
  await report("steps", { steps: [{ n: 1, kind: "tool", text: "Run the tests" }], usage: { cost_micros: 420_000 } });
  await expect(rowsOf(page, "Waiting for someone")).toContainText([/Asker.*TRAI-1 Tiles.*from Ada/]);
  await expect(rowsOf(page, "At work")).toContainText([/TRAI-2.*Run the tests.*\$0\.42/]);
  await expect(rowsOf(page, "Idle")).toContainText(["Idler"]);
  await expect(page.locator(".at-work a")).toContainText([/Asker.*Waits/, LONG_NAME]);
  await expectAccessible(page, "Agents in every state");

  await button(rowsOf(page, "No worker connected").filter({ hasText: "Absent" }), "Start a worker…").click();
  await expect(field(dialog(page), "Snippet")).toHaveValue(/MUSTER_TOKEN=YOUR_TOKEN\nmuster work --acp/);
  await button(dialog(page), "Done").click();
  await button(rowsOf(page, "At work"), "Stop").click();
  await submit(dialog(page), "Stop run");
  await expect(rowsOf(page, "At work")).toHaveCount(0);
  await button(page, "Far").click();
  await expect(rowsOf(page, "At work")).toContainText(["Asker"]);
  await expect(page.locator(".at-work a")).not.toContainText(["Waits"]);
});

test("the demo's script is at work and has a question, and goes on by the answer", async ({ demo: page }) => {
  const sidebar = page.getByRole("navigation", { name: "Workspace" });
  await expect(page.locator(".at-work a")).toContainText([/Scripted worker.*Waits/, /Scripted worker.*tile server/]);
  await sidebar.getByRole("link", { name: /^Inbox/ }).click();
  await arriveAt(page, "Inbox");
  await button(page, "Delete the oldest map to make room").click();

  await link(sidebar, "Agents").click();
  await page.getByRole("main").getByRole("link", { name: /the disk is full/ }).click();
  await expect(page.getByRole("region", { name: "Run", exact: true })).toContainText("not a model");
  await expect(comments(page)).toContainText([/deletes the oldest map.*No real work was done/s], { timeout: 30_000 });
});
