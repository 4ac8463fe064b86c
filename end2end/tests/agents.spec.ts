import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { addScout, readSnippet, takeToken, WAYS_IN } from "../support/agents";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, field, submit } from "../support/page";
import { cards, rowsOf } from "../support/project";
import type { Clients } from "../support/workspace";

async function statusOf(clients: Clients, token: string) {
  const agent = await clients.api(token);
  return (await agent.get("/api/v1/me")).status();
}

test("a new worker claims a task under its own name, and stopping it frees the task", async ({ acme, trail, clients }) => {
  await trail.addTask("Draw the map");
  const [page, board] = [await acme.owner.open(acme.path("agents")), await acme.owner.open(trail.path())];
  await addScout(page);
  const token = await takeToken(page);
  const scout = await clients.api(token);

  expect((await scout.post(`/api/v1/projects/${trail.slug}/tasks/claim-next`)).status()).toBe(200);
  await expect(cards(board, "In progress")).toHaveText(["Draw the map"]);
  await expect(board.getByRole("button", { name: "Assignee: Scout" })).toBeVisible();
  await expect(rowsOf(page, "At work")).toContainText(["TRAI-1 Draw the map"]);

  await page.getByRole("main").getByRole("link", { name: /Scout/ }).click();
  await expect(page.getByRole("region", { name: "Recent actions and refusals" })).toContainText("claimed TRAI-1");
  await expect(rowsOf(page, "Recent runs")).toContainText([/Running.*TRAI-1/]);
  await button(page, "Suspend").click();
  await expect(dialog(page).locator("li")).toContainText(["Scout on TRAI-1", "Draw the map"]);
  await submit(dialog(page), "Suspend agent");
  await expect(cards(board, "To do")).toHaveText(["Draw the map"]);
  expect(await statusOf(clients, token)).toBe(403);
});

test("an agent's tokens are minted, rotated and revoked on its page", async ({ acme, clients }) => {
  const page = await acme.owner.open(acme.path("agents"));
  await button(page, "Add an agent").click();
  await checkDialog(page, "Add an agent");
  await submit(dialog(page), "Add agent", { Name: LONG_NAME });
  await checkDialog(page, "The agent's token");
  const first = await takeToken(page);
  await page.getByRole("link", { name: LONG_NAME }).click();
  await arriveAt(page, LONG_NAME);

  await button(page, "Rotate").click();
  await submit(dialog(page), "Rotate");
  const rotated = await takeToken(page);
  await button(page, "New token").click();
  await checkDialog(page, "New token");
  await submit(dialog(page), "Mint token");
  const minted = await takeToken(page);

  const row = page.getByRole("listitem").filter({ hasText: `mst_…${rotated.slice(-4)}` });
  await button(row, "Revoke").click();
  await submit(dialog(page), "Revoke");
  await expect(row).toHaveCount(0);
  const statuses = await Promise.all([first, rotated, minted].map((token) => statusOf(clients, token)));
  expect(statuses).toEqual([200, 401, 200]);
});

test("the token dialog is accessible with each snippet, and its curl line runs as given", async ({ acme, machine }) => {
  const page = await acme.owner.open(acme.path("agents"));
  await addScout(page);
  for (const way of WAYS_IN) {
    await readSnippet(page, way);
    await expectAccessible(page, way);
  }

  const curl = machine.paste(await readSnippet(page, "curl"));

  await expect.poll(() => curl).toMatchObject({ exitCode: 0 });
  expect(JSON.parse(curl.stdout)).toMatchObject({ display_name: "Scout", sponsor_name: "Ada" });
});

test("a token for a project's agent is offered that project only, and warns when it could not read", async ({ acme, trail }) => {
  await acme.call("POST", "/projects", { name: "Harbour" });
  const { id } = await trail.call<{ id: string }>("POST", "/agents", { display_name: "Scout" });
  const page = await acme.owner.open(acme.path(`agents/${id}`));

  await button(page, "New token").click();
  await expect(field(dialog(page), "Project").locator("option")).toHaveText(["Trail"]);
  await dialog(page).getByText("Limit it to certain permissions").click();
  await field(dialog(page), "Claim and release tasks").check();
  await expect(dialog(page).getByText("this token cannot read the tasks")).toBeVisible();
});
