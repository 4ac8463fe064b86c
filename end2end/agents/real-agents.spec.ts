// The real adapters, server and worker, with a stand-in for the model. `bin/check-agents` runs this.

import { existsSync } from "node:fs";
import { mkdir, readFile } from "node:fs/promises";
import { networkInterfaces } from "node:os";
import { join } from "node:path";

import { expect, test as base } from "../support/fixtures";
import { stateOf } from "../support/machine";
import { NEW_REPOSITORY, TaskRuns } from "../support/task-runs";
import { type Adapter, ADAPTERS } from "./adapters";
import { Model, TOKENS_OF_A_CALL } from "./model";

interface Fixtures {
  model: Model;
  home: string;
  /** Starts a worker with nothing in its environment but these variables and its own. */
  work: (adapter: Adapter, variables: Record<string, string>, flags?: string) => Promise<{ stderr: string }>;
}

const test = base.extend<Fixtures>({
  model: async ({}, use) => {
    const model = await Model.start();
    await use(model);
    await model.stop();
  },
  home: async ({ machine }, use) => {
    await mkdir(join(machine.folder, "home"));
    await use(join(machine.folder, "home"));
  },
  work: async ({ server, acme, machine, home }, use) => {
    expect(Object.keys(networkInterfaces()), "only loopback, as bin/check-agents arranges").toEqual(["lo"]);
    await use(async (adapter, variables, flags = "") => {
      const { token } = await acme.addAgent("Scout");
      const all = { ...variables, PATH: "$PATH", HOME: home, MUSTER_URL: server.url, MUSTER_TOKEN: token };
      const settings = Object.entries(all).map(([name, value]) => `${name}="${value}"`);
      return machine.paste(`${NEW_REPOSITORY} &&
        env -i ${settings.join(" ")} muster work --acp --worktree ${flags} -- ${adapter.program}`);
    });
  },
});

const [ONCE, FOR_THE_RUN, REJECT] = [{ option: "Allow once" }, { option: "Allow for this run" }, { option: "Reject" }];

for (const [name, adapter] of Object.entries(ADAPTERS)) {
  test(`${name} is allowed, rejected, steered, resumed and stopped`, async ({ acme, trail, model, home, work }) => {
    const task = await trail.addTask("Draw the map", { description: "Start in the valley." });
    const runs = new TaskRuns(acme, task.id);
    const worker = await test.step("start", async () => {
      model.will(adapter.run("echo north >> log.txt; cat log.txt"), adapter.run("echo north >> log.txt; cat log.txt"));
      const worker = await work(adapter, await adapter.configure(home, model.url));
      await runs.reach("waiting");
      expect(await runs.transcript()).toContain(`its mode "${adapter.mode}"`);
      expect(model.requests[0]).toContain("Start in the valley.");
      return worker;
    });
    const file = (name: string) => join(/has the branch \S+, in (.+)\.\n/.exec(worker.stderr)?.[1] ?? "", name);

    await test.step("allow", async () => {
      model.will(adapter.write(file("map.txt"), "North is up."), adapter.run("git add . && git commit -m Map"));
      model.will(adapter.callMuster("comments_add", { task: task.id, body: "Halfway there." }));
      model.will(adapter.callMuster("tasks_update", { task: task.id, title: "Draw the whole map" }));
      model.will(adapter.run("touch first"), adapter.run("touch second"));
      expect(existsSync(file("log.txt"))).toBe(false);
      await runs.answer("$ echo north", FOR_THE_RUN);
      await runs.answer("+++ map.txt\n@@ -0,0 +1,1 @@\n+North is up.", ONCE);
      expect(await readFile(file("log.txt"), "utf8")).toBe("north\nnorth\n");
      expect(await runs.transcript()).toContain("north\nnorth");
      await runs.answer("$ git add", ONCE);
      const firstAsked = adapter.asksBeforeCommenting ? "Halfway there." : "Draw the whole map";
      expect(await runs.answer(firstAsked, FOR_THE_RUN)).toContain("all of Muster's tools");
    });

    await test.step("reject and steer", async () => {
      await runs.answer("$ touch first", REJECT);
      await expect.poll(() => runs.transcript()).toContain("touch second");
      expect(await runs.comments()).toEqual(["Halfway there."]);
      expect(await task.call("GET")).toMatchObject({ title: "Draw the whole map" });
      await task.call("POST", "/comments", { body: "Use blue ink." });
      model.will({ say: "The map is drawn." }, { say: "The map is drawn." });
      await runs.answer("$ touch second", { text: "Leave the folder tidy." });
      const { usage } = await runs.reach("submitted");
      expect(model.requests.at(-1)).toMatch(/Leave the folder tidy\.[^]*Use blue ink\./);
      expect((await runs.comments()).at(-1)).toMatch(
        /^The map is drawn\.\n\n.* 1 new commit\. Nothing is left uncommitted/,
      );
      expect(usage.tokens).toBeGreaterThan(0);
      expect(usage.cost_micros > 0).toBe(adapter.reportsCost);
    });

    await test.step("resume", async () => {
      const before = (await runs.latest()).usage;
      model.forget();
      model.will(adapter.callMuster("comments_add", { task: task.id, body: "Back again." }), {
        say: "It has a river.",
      });
      await task.call("POST", "/request-changes", { comment: "Add the river." });
      if (adapter.asksBeforeCommenting) await runs.answer("Back again.", ONCE);
      const { usage } = await runs.reach("submitted", 2);
      expect(model.requests.at(-1)).toMatch(/touch first[^]*Add the river\./);
      expect(await runs.transcript()).not.toContain("touch first");
      expect((await runs.comments()).slice(-2)).toEqual(["Back again.", expect.stringMatching(/^It has a river\./)]);
      expect(usage.tokens).toBe(2 * (TOKENS_OF_A_CALL.input_tokens + TOKENS_OF_A_CALL.output_tokens));
      expect(usage.cost_micros > 0 && usage.cost_micros < before.cost_micros).toBe(adapter.reportsCost);
    });

    await test.step("stop and retry", async () => {
      model.will(adapter.run("sh -c 'echo $$ > pid; exec sleep 600'"));
      await task.call("POST", "/request-changes", { comment: "Let the ink dry." });
      await runs.answer("sleep 600", ONCE);
      const pid = async () => Number(await readFile(file("pid"), "utf8").catch(() => ""));
      await expect.poll(pid).toBeGreaterThan(0);
      const command = await pid();
      expect(stateOf(command)).toBe("running");
      await runs.act("stop");
      await expect.poll(() => worker.stderr).toContain("no longer this worker's");
      await expect.poll(() => stateOf(command)).toBe("ended");

      model.will({ say: "The ink is dry." });
      await runs.act("retry");
      await runs.reach("submitted", 4);
      expect(model.requests.at(-1)).toContain("touch first");
      expect((await runs.comments()).at(-1)).toMatch(/^The ink is dry\./);
    });
  });

  test(`${name} without a login fails its run, and says why`, async ({ acme, trail, work }) => {
    const runs = new TaskRuns(acme, (await trail.addTask("Draw the map")).id);
    await work(adapter, {});
    expect((await runs.reach("failed")).reason).toContain("needs a login");
  });
}

const CALLS_IN_THE_BUDGET = 20.5;

for (const runsAtOnce of [1, 3]) {
  test(`Claude Code keeps to a budget, ${runsAtOnce} at once`, async ({ acme, trail, model, home, work }) => {
    const adapter = ADAPTERS["Claude Code"];
    model.will({ say: "That was one call." });
    const first = new TaskRuns(acme, (await trail.addTask("Find the price")).id);
    const worker = await work(adapter, await adapter.configure(home, model.url), `--parallel ${runsAtOnce}`);
    const spentBefore = (await first.reach("submitted")).usage.cost_micros;
    const price = spentBefore / model.calls;
    const limit_micros = spentBefore + Math.round(CALLS_IN_THE_BUDGET * price);
    const budget = await acme.call<{ id: string }>("POST", "/budgets", { limit_micros, period: "month" });

    // This command needs no permission, so the model would go on for as long as it is let.
    model.will(...Array.from({ length: 200 }, (_, n) => adapter.run(`echo ${n}`)));
    const tasks = [];
    for (let n = 1; n <= runsAtOnce; n++) tasks.push(await trail.addTask(`Count ${n}`));
    const read = async () => (await acme.call<{ items: { spent_micros: number }[] }>("GET", "/budgets")).items[0];
    await expect.poll(read, { timeout: 120_000 }).toMatchObject({ is_exhausted: true });
    const count = (words: RegExp) => worker.stderr.match(words)?.length ?? 0;
    await expect.poll(() => count(/is now:|waits in the queue/g)).toBe(count(/Claimed /g));
    for (const task of tasks) expect(await task.call("GET")).toMatchObject({ status: "todo" });

    const [spent, booked] = [model.calls * price, (await read())?.spent_micros];
    console.log({ runsAtOnce, price, limit_micros, spent, booked, runs: count(/Claimed /g) - 1 });
    // A run that starts also asks for a title, at the same time as its first call.
    expect(spent - limit_micros).toBeLessThanOrEqual(2 * runsAtOnce * price);
    expect(booked).toBeLessThanOrEqual(spent);

    model.forget();
    await acme.call("PATCH", `/budgets/${budget.id}`, { limit_micros: 10 * limit_micros });
    for (const task of tasks) await expect.poll(() => task.call("GET")).toMatchObject({ status: "review" });
  });
}
