import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";

import { expect, test as base } from "../support/fixtures";
import { stateOf } from "../support/machine";
import { button, dialog, submit } from "../support/page";
import { pickIn } from "../support/picker";
import { comments } from "../support/project";
import { NEW_REPOSITORY, TaskRuns } from "../support/task-runs";

const AGENT = `node "${join(import.meta.dirname, "../support/scripted-agent.js")}" "$SESSIONS"`;

interface Scout {
  id: string;
  /** Starts a worker in a repository. */
  work: (flags: string, command?: string) => { stderr: string; exitCode?: number | null };
  /** What the agent was told and answered, in each of its sessions. */
  sessions: () => Promise<{ file: string; prompts: string[]; answers: string[] }[]>;
}

const test = base.extend<{ scout: Scout }>({
  scout: async ({ server, acme, machine }, use) => {
    const agent = { display_name: "Scout", role: "agent", takes: "assigned", instructions: "Keep to the paths." };
    const { id, token } = await acme.call<Record<"id" | "token", string>>("POST", "/agents", agent);
    const settings = `MUSTER_URL=${server.url} MUSTER_TOKEN=${token} MUSTER_STATE_DIR="${machine.folder}/state"`;
    const read = async (file: string) => ({
      file,
      ...(JSON.parse(await readFile(file, "utf8")) as Record<"prompts" | "answers", string[]>),
    });
    await use({
      id,
      work: (flags, command = AGENT) =>
        machine.paste(`SESSIONS=$PWD; ${NEW_REPOSITORY} && ${settings} muster work --acp ${flags} -- ${command}`),
      sessions: async () => {
        const files = (await readdir(machine.folder)).filter((name) => name.endsWith(".json"));
        return Promise.all(files.map((name) => read(join(machine.folder, name))));
      },
    });
  },
});

const orders = (...lines: string[]) => lines.map((line) => `- ${line}`).join("\n");

test("a person assigns, watches, answers, steers, reviews and stops a coding agent", async ({ acme, trail, scout }) => {
  const commit = "git add . && git commit -m Map";
  const description = orders("plan: Survey the valley", "read:", "write: map.txt", `run: ${commit}`);
  const task = await trail.addTask("Draw the map", { description });
  const [runs, page] = [new TaskRuns(acme, task.id), await acme.owner.open(task.path)];
  const run = page.getByRole("region", { name: "Run", exact: true });
  const asked = (name: string) => run.getByRole("group", { name, exact: true });
  scout.work("--worktree");

  await pickIn(page.getByRole("button", { name: /^Assignee/ }), "Scout");
  await expect(run.getByRole("list", { name: "Plan" })).toContainText("In progress: Survey the valley");
  await expect(asked("May I make this change? Write map.txt")).toContainText("+North is up.");
  expect(await runs.transcript()).toMatch(/Read with the run's token: .*Draw the map/);

  await submit(page, "Comment", { "Add a comment": orders("run: rm map.txt") });
  await expect(comments(page)).toContainText(["rm map.txt"]);
  await button(asked("May I make this change? Write map.txt"), "Allow once").click();
  await button(asked(`May I run this? ${commit}`), "Allow once").click();
  await submit(asked("May I run this? rm map.txt"), "Send", { "Your answer": "Keep the map." });

  await expect(comments(page).last()).toContainText("Turn 3 is done.");
  await expect(comments(page).last()).toContainText(/muster\/\S+ has 1 new commit\. Nothing is left uncommitted/);
  await expect(page.locator(".properties")).toContainText("In review");
  await expect(run).toContainText("$0.75");
  expect((await runs.latest()).read_comment_id).toMatch(/^cmt_/);

  await button(page, "Request changes…").click();
  await dialog(page).getByRole("textbox").fill(orders("say: Adding the river."));
  await submit(dialog(page), "Request changes");
  await expect(comments(page).last()).toContainText("Turn 4 is done.");
  expect((await runs.reach("submitted", 2)).usage.cost_micros).toBe(250_000);

  await task.call("POST", "/request-changes", { comment: orders("hang:") });
  await expect(run).toContainText("Stuck as process");
  const pid = Number(/Stuck as process (\d+)/.exec(await runs.transcript())?.[1]);
  expect(stateOf(pid)).toBe("running");
  await button(run, "Stop").click();
  await submit(dialog(page), "Stop run");
  await expect(page.locator(".properties")).toContainText("Blocked");
  await expect.poll(() => stateOf(pid)).toBe("ended");

  await button(run, "Retry").click();
  await expect(comments(page).last()).toContainText("Turn 6 is done.");
  const [session, ...others] = await scout.sessions();
  expect(others).toEqual([]);
  expect(session?.answers).toEqual(["unasked", "allow_once", "allow_once", "reject_once"]);
  expect(session?.prompts.slice(0, 4)).toEqual([
    expect.stringMatching(/Draw the map[^]*Survey the valley[^]*Keep to the paths\./),
    expect.stringContaining("Ada commented:\n> - run: rm map.txt"),
    expect.stringMatching(/"rm map.txt" was rejected.*\n> Keep the map\./),
    expect.stringContaining("asks for these changes\n\n> - say: Adding the river."),
  ]);
});

test("an answer for the run ends with it, and a session is loaded without its replay, or begun anew", async ({
  acme,
  trail,
  scout,
}) => {
  const description = orders("read:", "think: Hm.", "run: echo one", "run: echo one", "run: echo two");
  const task = await trail.addTask("Count", { description, assignee_id: scout.id });
  const runs = new TaskRuns(acme, task.id);
  scout.work("", `${AGENT} basic`);

  expect(await runs.answer("$ echo one", { option: "Allow for this run" })).toContain("exactly this command again");
  await runs.answer("$ echo two", { option: "Reject" });
  await runs.reach("submitted");
  expect(await runs.transcript()).toMatch(/Read with the run's token: .*Count/);
  const steps = (await runs.steps()).map(({ kind, state, text }) => [kind, state, text]);
  expect(steps).toContainEqual(["thought", null, "Hm."]);
  expect(steps).toContainEqual(["tool", "done", "echo one\n$ echo one\none\n"]);
  expect(steps).toContainEqual(["tool", "failed", "echo two\n$ echo two\nNot allowed."]);

  await task.call("POST", "/request-changes", { comment: orders("run:  echo one") });
  await runs.answer("$ echo one", { option: "Allow once" });
  await runs.reach("submitted", 2);
  expect(await runs.transcript()).toContain("Turn 2 is done.");
  expect(await runs.transcript()).not.toContain("This is a replay.");
  const [session] = await scout.sessions();
  expect(session?.answers).toEqual(["unasked", "allow_once", "allow_once", "reject_once", "allow_once"]);

  await rm(session?.file ?? "");
  await task.call("PATCH", "", { description: "Count again." });
  await task.call("POST", "/request-changes", { comment: "Once more." });
  await runs.answer("$ echo one", { option: "Reject" });
  await runs.reach("submitted", 3);
  expect(await runs.transcript()).toContain("cannot resume its earlier session");
  expect((await scout.sessions())[0]?.prompts).toEqual([
    expect.stringMatching(/Count again\.[^]*Turn 1 is done\.[^]*Turn 2 is done\.[^]*Once more\./),
  ]);
});

test("an agent that breaks down fails its run with the cause", async ({ acme, trail, scout }) => {
  // A worker rests after three failures in a row, so a task that succeeds comes between them.
  const endings = [
    ["crash: Out of maps.", "failed", /ended before it had finished, with exit status: 3[^]*Out of maps\. mst_/],
    ["print: Hello!", "failed", /not the Agent Client Protocol[^]*Hello!/],
    ["run: echo unasked", "submitted", /^Turn 1 is done\.$/],
    ["flood:", "failed", /a line of more than 16 MiB/],
    ["login:", "failed", /needs a login/],
    ["say: Fine.", "submitted", /Turn 1 is done\.$/],
    ["refuse:", "failed", /refused to go on/],
  ] as const;
  const expectEnding = async (order: string, status: string, comment: RegExp) => {
    const task = await trail.addTask("Get lost", { description: orders(order), assignee_id: scout.id });
    const runs = new TaskRuns(acme, task.id);
    await runs.reach(status);
    expect(await runs.comments()).toEqual([expect.stringMatching(comment)]);
  };

  const worker = scout.work(`--mode reckless --max-tasks ${endings.length}`);
  for (const [order, status, comment] of endings) await expectEnding(order, status, comment);
  await expect.poll(() => worker.exitCode).toBe(0);
  expect(worker.stderr).toContain("Out of maps.");
  expect(worker.stderr).not.toMatch(/mst_[\w-]{20}/);

  scout.work("--mode careful --max-tasks 1");
  await expectEnding("say: Never.", "failed", /does not have the mode[^]*It has: reckless, default/);
  scout.work("--silence-limit 1 --max-tasks 1", "tail -f /dev/null");
  await expectEnding("say: Never.", "failed", /said nothing for 1 s, and was taken to hang/);
});

test("a capped agent goes on, and its cost before a pause is booked", async ({ acme, trail, scout }) => {
  await acme.call("POST", "/budgets", { limit_micros: 2_000_000, period: "month" });
  const task = await trail.addTask("Draw the map", { description: orders("spend: 1"), assignee_id: scout.id });
  const [runs, worker] = [new TaskRuns(acme, task.id), scout.work("--max-tasks 2")];
  expect((await runs.reach("submitted", 2)).usage.cost_micros).toBe(250_000);
  expect(worker.stderr).toContain("#1 has used its share of the budget.");

  await task.call("POST", "/request-changes", { comment: orders("wait:") });
  await expect.poll(() => runs.transcript()).toContain("Waiting.");
  await acme.call("PATCH", "", { agents_paused: true });
  await expect.poll(() => worker.stderr).toContain("All agents are paused.");
  expect(await runs.latest()).toMatchObject({ status: "stopped", usage: { cost_micros: 250_000 } });
  expect(await acme.call("GET", "/budgets")).toMatchObject({ items: [{ spent_micros: 1_750_000 }] });
});

test("usage that the server refuses costs a run none of its steps", async ({ acme, trail, scout }) => {
  const task = await trail.addTask("Draw the map", { description: orders("spend: 1e12"), assignee_id: scout.id });
  const [runs, worker] = [new TaskRuns(acme, task.id), scout.work("--once")];
  expect((await runs.reach("submitted")).usage.cost_micros).toBe(0);
  expect(await runs.transcript()).toContain("Turn 1 is done.");
  expect(worker.stderr).toContain("The server refused the usage");
});
