// Times edits and counts what another's edit costs, for `bin/bench edits`, which starts the server and passes the plan.

import { writeFile } from "node:fs/promises";

import { expect, type Page, test } from "@playwright/test";

import { overhear } from "../support/calls";
import { button, visit } from "../support/page";

interface Plan {
  origin: string;
  cookie: string;
  board: string;
  cards: number;
  edits: number;
  latencyMs: number;
  output: string;
}

const COLUMNS = ["backlog", "todo", "in_progress", "review", "done", "blocked", "cancelled", "failed"];
const MOST_PAGES = 40;

/** Runs in the page. Resolves with the time from the next Enter to the end of the frame that shows `priority`. */
function timeToScreen(priority: string) {
  const done = new Promise<number>((resolve) => {
    const look = (pressedAt: number) =>
      requestAnimationFrame(() => {
        if (!document.querySelector(`.current [aria-label='Priority: ${priority}']`)) look(pressedAt);
        else setTimeout(() => { resolve(performance.now() - pressedAt); });
      });
    addEventListener("keydown", (event) => look(event.timeStamp), { once: true, capture: true });
  });
  return { done };
}

async function timeEdits(page: Page, plan: Plan) {
  const times: number[] = [];
  await page.keyboard.press("j");
  for (let edit = 0; edit < plan.edits; edit++) {
    const priority = (await page.locator(".current [aria-label='Priority: High']").count()) ? "Critical" : "High";
    await page.keyboard.press("p");
    await page.keyboard.type(priority);
    const timer = await page.evaluateHandle(timeToScreen, priority);
    const answered = page.waitForResponse("**/fn/tasks/update");
    await page.keyboard.press("Enter");
    times.push(await timer.evaluate(({ done }) => done));
    await (await answered).finished();
  }
  return times;
}

async function countAnothersEdit(page: Page, plan: Plan) {
  const [calls, link] = [overhear(page), page.locator("a[data-task]").nth(3)];
  const redrawn = await page.locator(".board").evaluateHandle((board) => {
    const cards = new Set<Element | null | undefined>();
    new MutationObserver((changes) => {
      for (const { target } of changes) cards.add((target instanceof Element ? target : target.parentElement)?.closest(".card"));
    }).observe(board, { subtree: true, childList: true, characterData: true, attributes: true });
    return cards;
  });
  const change = async (path: string, data: object) =>
    expect(await page.request.patch(`${plan.origin}/api/v1/${path}`, { data, headers: { origin: plan.origin } })).toBeOK();
  await change(`tasks/${String(await link.getAttribute("data-task"))}`, { title: "Renamed" });
  await expect(link).toHaveText("Renamed");
  const cards = await redrawn.evaluate((seen) => seen.size);
  // Events come in order, so once this one is shown the edit has cost all that it will. It loads only the frame.
  await change(`workspaces/${String(plan.board.split("/")[2])}`, { name: "Renamed" });
  await expect(button(page, "Workspace: Renamed")).toBeVisible();
  return { redrawn: [cards], requests: [calls.length - 1] };
}

test("edit in the list and on a full board", async ({ page }) => {
  if (!process.env.MUSTER_BENCH_PLAN) throw new Error("Run this with `bin/bench edits`.");
  const plan = JSON.parse(process.env.MUSTER_BENCH_PLAN) as Plan;
  const [name = "", value = ""] = plan.cookie.split("=");
  await page.context().addCookies([{ name, value, url: plan.origin }]);
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Network.enable");
  const conditions = { offline: false, latency: plan.latencyMs, downloadThroughput: -1, uploadThroughput: -1 };
  await devTools.send("Network.emulateNetworkConditions", conditions);

  await visit(page, `${plan.origin}${plan.board}/tasks?status=todo`);
  const list = await timeEdits(page, plan);

  const everyPage = COLUMNS.flatMap((column) => Array<string>(MOST_PAGES).fill(column)).join(",");
  await visit(page, `${plan.origin}${plan.board}?more=${everyPage}`);
  await expect(page.locator(".card")).toHaveCount(plan.cards);
  const anothers = await countAnothersEdit(page, plan);
  await writeFile(plan.output, JSON.stringify({ list, board: await timeEdits(page, plan), ...anothers }));
});
