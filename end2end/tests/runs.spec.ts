import type { WebSocketRoute } from "@playwright/test";

import { expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, dialog, field, forbidReload, link, ready, submit, toast, visit } from "../support/page";
import { comments, panel, rowsOf } from "../support/project";
import { card, PlayedAgent, runOn, type Step, stepsOn } from "../support/runs";
import { clickJustAfter, twice } from "../support/twice";

const HOSTILE = "</pre><img src=x onerror=alert(1)><script>alert(2)</script> **bold** [a](javascript:alert(3))";
const DIFF = "--- a/map.rs\n+++ b/map.rs\n@@ -1 +1 @@\n-let scale = 1;\n+let scale = 2;";
const PHONE = { viewport: { width: 375, height: 700 } };

test("a run is watched, steered, stopped and retried on its task", async ({ acme, trail, clients }) => {
  const [scout, task] = [await PlayedAgent.add(acme, clients), await trail.addTask("Redraw the map")];
  const page = await acme.owner.open(task.path);
  const [run, steps, expectNoReload] = [runOn(page), stepsOn(page), await forbidReload(page)];
  await scout.startRun();
  await expect(run).toContainText(/Scout.*for Ada.*Running.*No steps yet/);
  await expect(run.locator(".run-figures"), "the time ticks").toHaveText(/[1-9]\d*s$/);

  await field(page, "Add a comment").fill("Keep the legend.");
  await scout.report([
    { kind: "plan", text: "[~] Read the map\n[ ] Scale it" },
    { kind: "message", text: "I will look " },
    { kind: "message", text: "at the scale." },
    { kind: "thought", text: "It may be in metres." },
    { kind: "tool", text: "Edit map.rs", call: "edit", state: "running" },
  ]);
  await expect(steps.getByText("I will look at the scale.", { exact: true })).toBeVisible();
  await expect(steps).toContainText("Edit map.rsRunning");
  await expect(steps.getByText("It may be in metres.")).toBeHidden();
  const kinds = ["message", "thought", "output", "tool"] as const;
  await scout.report(
    [
      { kind: "tool", text: `Edit map.rs\n${DIFF}`, call: "edit", state: "done" },
      { kind: "plan", text: `[x] Read the map\n[~] ${HOSTILE}` },
      ...kinds.map((kind) => ({ kind, text: `${HOSTILE}\n${LONG_NAME.repeat(3)}` })),
    ],
    { usage: { cost_micros: 420_000, tokens: 12_345 } },
  );
  await expect(run).toContainText("$0.42 · 12,345 tokens");
  const plan = run.getByRole("list", { name: "Plan" }).getByRole("listitem");
  await expect(plan).toHaveText(["Done: Read the map", `In progress: ${HOSTILE}`]);
  await expect(steps.getByText(HOSTILE)).toHaveCount(kinds.length);
  await expect(run.locator("img, script, a")).toHaveCount(0);
  await expect(field(page, "Add a comment")).toBeFocused();
  await steps.getByText("Edit map.rs").click();
  await expect(steps.locator(".diff-added")).toHaveText("+let scale = 2;");
  await expect(steps.locator(".diff-removed")).toBeVisible();

  await expect(page.getByText("Scout will read your comment when it ends its current turn.")).toBeVisible();
  await button(page, "Comment").click();
  await expect(comments(page)).toContainText(["· not yet read by Scout"]);
  const { items } = await scout.call<{ items: { id: string }[] }>("GET", `tasks/${task.id}/comments`);
  await scout.report([], { read_comment_id: items[0]?.id });
  await expect(comments(page)).toContainText(["· read by Scout"]);

  await scout.ask(`Run this?\n${HOSTILE}\u202e`, { kind: "permission", options: ["Allow", "Reject"] });
  await expect(card(page, "Run this?").locator("pre")).toHaveText(`${HOSTILE}\\u{202e}`);
  await expectAccessible(page, "A run that waits");
  const viewer = await (await trail.admit("Vi", "viewer")).open(task.path);
  await expect(runOn(viewer)).toContainText(/Waiting for an answer from Ada\..*Read the steps of agents' runs/);
  await expect(runOn(viewer).getByRole("button")).toHaveText(["Request access"]);
  expect(await viewer.content()).not.toMatch(/map\.rs|Run this/);

  await field(card(page, "Run this?"), "Your answer").fill("Only in a copy");
  await button(run, "Stop").click();
  await expect(dialog(page)).toContainText("becomes blocked");
  await button(dialog(page), "Stop run").click();
  await expect(card(page, "Run this?").getByRole("alert")).toHaveText(/The run ended.*Not sent: Only in a copy/);
  await expect(runOn(viewer)).toContainText("Stopped");
  await button(run, "Retry").click();
  await expect(toast(page)).toContainText("is back in the queue");

  await scout.startRun();
  await scout.report([{ kind: "message", text: "Starting again." }]);
  await expect(steps).toHaveText("Starting again.");
  await run.locator("summary", { hasText: "Stopped" }).click();
  await expect(steps.last()).toContainText("I will look at the scale.");
  await expect(run.getByRole("list", { name: "Earlier questions" })).toContainText("Run this?");
  await expectNoReload();
});

test("questions head the inbox, and each is answered once, from a phone too", async ({ acme, trail, clients }) => {
  const [scout, bo] = [await PlayedAgent.add(acme, clients), await trail.admit("Bo", "maintainer")];
  const task = await trail.addTask("Redraw the map");
  await bo.call("POST", `tasks/${task.id}/assign`, { member_id: scout.id });
  await scout.startRun();
  const options = ["Allow", "Allow for this run", "Reject"];
  const first = await scout.ask(`Run this?\nrm -r ${LONG_NAME}`, { kind: "permission", options });
  const second = await scout.ask("Push it?\ngit push", { kind: "permission", options });
  const [page, bos] = [await acme.owner.open(acme.path("inbox"), PHONE), await bo.open(task.path)];
  await expect(card(page, "Run this?")).toContainText(/Scout.*asks for permission.*Redraw the map/);
  await expect(rowsOf(page, "Waiting for you")).toHaveCount(0);
  await task.call("PATCH", "", { description: "And the legend." });
  await expect(runOn(bos)).toContainText("the run has a contributor's rights at most");
  await expect(card(bos, "Run this?")).toContainText("Waiting for an answer from Ada.");

  await twice(page, button(card(page, "Run this?"), "Allow"), () => expect(card(page, "Run this?")).toBeHidden());
  await expect(toast(page)).toHaveText("You answered: Allow");
  expect([await first(), await second()], "the second press fell on the next card").toEqual(["Allow", null]);
  await button(card(page, "Push it?"), "Reject").click();
  await expect(runOn(bos).getByRole("listitem")).toHaveText([/Push it\?Ada answered: Reject/, /Ada answered: Allow/]);

  await scout.ask("Which colour?", { options: ["Green", "Brown"] });
  const scale = await scout.ask("Which scale?", { options: ["Large", "Small"] });
  const legend = await scout.ask("What goes in the legend?");
  await field(card(page, "What goes in the legend?"), "Your answer").fill("Huts and springs");
  await page.reload();
  await ready(page);
  await expect(field(card(page, "What goes in the legend?"), "Your answer")).toHaveValue("Huts and springs");
  // A page that is scrolled would move as it shrinks, and bring its header under the pointer instead of the next card.
  await page.evaluate(() => document.querySelectorAll("html, main").forEach((one) => one.scrollTo(0, 0)));
  await clickJustAfter(page, button(card(page, "Which colour?"), "Green"), async () => {
    await button(card(bos, "Which colour?"), "Brown").click();
    await expect(toast(page)).toHaveText("Bo answered: Brown");
  });
  expect(await scale(), "another card slid under the pointer").toBeNull();

  await field(card(page, "Which scale?"), "Your answer").fill("As before");
  await submit(card(bos, "Which scale?"), "Send", { "Your answer": "1:25,000" });
  await expect(card(page, "Which scale?").getByRole("alert")).toHaveText("Bo answered: 1:25,000Not sent: As before");
  await expectAccessible(page, "Questions in the inbox");
  await button(card(page, "Which scale?"), "Dismiss").click();
  await button(card(page, "What goes in the legend?"), "Send").click();
  await expect(page.getByRole("main").getByRole("group")).toHaveCount(0);
  expect(await legend()).toBe("Huts and springs");

  await scout.call("POST", `tasks/${task.id}/submit-review`, { comment: "The map is redrawn." });
  await button(rowsOf(page, "Waiting for you"), "Approve").click();
  await expect(toast(page)).toContainText("is approved");
  expect(await task.call("GET")).toMatchObject({ status: "done" });
});

test("a long run is drawn in part, and follows its end only while the reader is there", async ({ acme, trail, clients }) => {
  const scout = await PlayedAgent.add(acme, clients);
  await trail.addTask("Redraw the map");
  await scout.startRun();
  const read = (index: number): Step => ({ kind: "tool", text: `Read tile ${String(index)}.` });
  const tiles = Array.from({ length: 10_500 }, (_, index) => read(index + 1));
  while (tiles.length) await scout.report(tiles.splice(0, 500));

  const page = await acme.owner.newPage();
  const steps = stepsOn(page);
  const sockets: WebSocketRoute[] = [];
  await page.routeWebSocket(/\/runs\/.*\/live/, (socket) => sockets.push(socket) && socket.connectToServer());
  await visit(page, trail.path());
  await link(page, "Redraw the map").first().click();
  await expect(steps.locator(".step-line")).toHaveCount(300);
  await steps.scrollIntoViewIfNeeded();
  await expect(panel(page).getByText("Read tile 10500.")).toBeInViewport();

  await sockets[0]?.close();
  await scout.report([read(10_501)]);
  await expect(steps.getByText("Read tile 10501.")).toBeInViewport();
  expect(sockets.map((socket) => socket.url().split("=").at(-1))).toEqual(["0", "10500"]);

  await button(steps, "Show earlier steps").click();
  await expect(steps.locator(".step-line")).toHaveCount(600);
  await scout.report([read(10_502)]);
  await expect(steps.getByText("Read tile 10502.")).toBeAttached();
  await expect(steps.getByText("Read tile 10202.")).toBeInViewport();
  await button(runOn(page), "Latest").click();
  await expect(steps.getByText("Read tile 10502.")).toBeInViewport();
});
