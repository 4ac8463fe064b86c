import { readdir } from "node:fs/promises";

import { addScout, readSnippet } from "../support/agents";
import { expect, test } from "../support/fixtures";
import { button, choose, dialog, link, submit, visit } from "../support/page";
import { cards, comments } from "../support/project";

/** A title that would leave a file behind if a shell ever read it. */
const TITLE = "Draw the map $(touch injected)";

const REPORTER = `#!/usr/bin/env node
const task = JSON.parse(require("node:fs").readFileSync(0, "utf8"));
console.log([task.title, task.instructions, task.requested_changes ?? "First try."].join(" / "));
`;

test("the worker's snippet submits a new task, and does it again when changes are requested", async ({
  acme,
  trail,
  machine,
}) => {
  const page = await acme.owner.open(acme.path("agents"));
  await addScout(page, "Keep to the paths.");
  await machine.install("your-command", REPORTER);
  const worker = machine.paste(await readSnippet(page, "Worker"));
  await visit(page, trail.path());
  await expect.poll(() => worker.stderr).toContain("No task is waiting");

  await trail.addTask(TITLE);
  await expect(cards(page, "In review")).toHaveText([TITLE]);
  await expect(page.getByRole("button", { name: "Assignee: Scout" })).toBeVisible();

  await link(page, TITLE).click();
  await button(page, "Request changes…").click();
  await dialog(page).getByRole("textbox").fill("Add the river.");
  await submit(dialog(page), "Request changes");
  await expect(comments(page).filter({ hasText: "Scout" })).toContainText([
    `${TITLE} / Keep to the paths. / First try.`,
    `${TITLE} / Keep to the paths. / Add the river.`,
  ]);
  await expect(page.locator(".properties")).toContainText("In review");
  expect(await readdir(machine.folder)).not.toContain("injected");
});

test("suspending the sponsor ends the worker and its command, and frees the task", async ({ acme, trail, machine }) => {
  await trail.addTask(TITLE);
  const bo = await (await acme.admit("Bo")).open(acme.path("agents"));
  const [members, board] = [await acme.owner.open(acme.path("members")), await acme.owner.open(trail.path())];
  await addScout(bo);
  const { run: worker, jobs } = await machine.workEndlessly(await readSnippet(bo, "Worker"));
  await expect(cards(board, "In progress")).toHaveText([TITLE]);
  await expect.poll(jobs).toEqual(["running"]);
  // Bo's page loads again as the agent starts, and a load that meets the suspension is rightly refused.
  await bo.close();

  await choose(members, "Actions for Bo", "Suspend");
  await submit(dialog(members), "Suspend");

  await expect(cards(board, "To do")).toHaveText([TITLE]);
  await expect.poll(() => worker).toMatchObject({ exitCode: 1 });
  expect(worker.stderr).toContain("sponsor is not active");
  expect(jobs()).toEqual(["ended"]);
});
