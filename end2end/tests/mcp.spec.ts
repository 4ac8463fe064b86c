import { addScout, readSnippet } from "../support/agents";
import { expect, test } from "../support/fixtures";
import { button, dialog, field, forbidReload, link, submit } from "../support/page";
import { cards, comments } from "../support/project";

const TITLE = "Draw the map";

for (const way of ["MCP over HTTP", "MCP over stdio"] as const) {
  test(`a host given the snippet for ${way} moves the board until the token is revoked`, async ({
    acme,
    trail,
    machine,
  }) => {
    const [page, board] = [await acme.owner.open(acme.path("agents")), await acme.owner.open(trail.path())];
    const expectNoReload = await forbidReload(board);
    await addScout(page, "Keep to the paths.");
    const host = await machine.connect(await readSnippet(page, way));
    await button(dialog(page), "Done").click();
    const call = (name: string, input = {}) => host.callTool({ name, arguments: input });

    const tools = (await host.listTools()).tools.map(({ name }) => name);
    expect(tools).toContain("tasks_claim_next");
    expect(tools).not.toContain("tasks_create");
    expect(await call("me_get")).toMatchObject({
      structuredContent: { display_name: "Scout", sponsor_name: "Ada", instructions: "Keep to the paths." },
    });
    expect(await call("tasks_create", { project: trail.slug, title: "Not allowed" })).toMatchObject({
      isError: true,
      structuredContent: { details: { permission: "task:create" } },
    });
    expect(await trail.call("GET", "/tasks")).toMatchObject({ items: [] });

    // The SDK cancels a call that it gives up on. Were that wait to go on, it would take the task from the next one.
    const wait = { name: "tasks_claim_next", arguments: { project: trail.slug, wait: "50" } };
    await expect(host.callTool(wait, undefined, { timeout: 1000 })).rejects.toThrow(/timed out/);
    await call("me_get");

    const [claimed, task] = await Promise.all([
      call("tasks_claim_next", { project: trail.slug, wait: 60 }),
      trail.addTask(TITLE),
    ]);
    expect(claimed).toMatchObject({ structuredContent: { id: task.id } });
    await expect(cards(board, "In progress")).toHaveText([TITLE]);
    await expect(board.getByRole("button", { name: "Assignee: Scout" })).toBeVisible();
    await call("tasks_submit_review", { task: task.id, comment: "All paths are drawn." });
    await expect(cards(board, "In review")).toHaveText([TITLE]);
    await expectNoReload();
    await link(board, TITLE).click();
    await expect(comments(board)).toHaveText(/Scout.*for Ada.*All paths are drawn\./s);

    await page.getByRole("link", { name: /Scout/ }).click();
    await button(page, "Revoke").click();
    await submit(dialog(page), "Revoke");
    await expect(page.getByText("mst_…")).toHaveCount(0);
    await expect(host.listTools()).rejects.toThrow(/unknown, expired or revoked/);
  });
}

test("the snippet for each host has the address and the token where that host looks for them", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("agents"));
  await addScout(page);
  const url = new URL("/mcp", page.url()).href;
  const bearer = `Bearer ${await field(dialog(page), "Token").inputValue()}`;
  const headers = { Authorization: bearer };
  await readSnippet(page, "MCP over HTTP");

  expect(await readSnippet(page, "Claude Code")).toContain(`muster ${url} \\\n  --header 'Authorization: ${bearer}'`);
  expect(await readSnippet(page, "Codex")).toBe(
    `[mcp_servers.muster]\nurl = "${url}"\nhttp_headers = { Authorization = "${bearer}" }`,
  );
  for (const [host, configuration] of [
    ["Cursor", { mcpServers: { muster: { url, headers } } }],
    ["Gemini CLI", { mcpServers: { muster: { httpUrl: url, headers } } }],
    ["VS Code", { servers: { muster: { type: "http", url, headers } } }],
  ] as const) {
    expect(JSON.parse(await readSnippet(page, host))).toMatchObject(configuration);
  }
});
