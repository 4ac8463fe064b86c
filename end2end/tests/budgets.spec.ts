// Budgets on their pages, what people are told of them, and the Spend page.

import { readFile } from "node:fs/promises";

import type { Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import {
  arriveAt,
  button,
  dialog,
  expectError,
  field,
  forbidReload,
  link,
  submit,
  toast,
  visit,
} from "../support/page";
import { pickIn } from "../support/picker";
import { PlayedAgent, runOn } from "../support/runs";

const DOLLAR = 1_000_000;
const budgets = (page: Page) => page.getByRole("list", { name: "Budgets" }).getByRole("listitem");
const rowsIn = (page: Page, table: string) => page.getByRole("table", { name: table }).locator("tbody tr");
const spend = (agent: PlayedAgent, dollars: number) => agent.report([], { usage: { cost_micros: dollars * DOLLAR } });

test("a budget that is typed in dollars warns, stops the work, and lets it go on", async ({ acme, trail, clients }) => {
  const scout = await PlayedAgent.add(acme, clients);
  const task = await trail.addTask("Paint", { assignee_id: scout.id });
  const page = await acme.owner.open(acme.path("budgets"));
  const [inbox, expectNoReload] = [await acme.owner.open(acme.path("inbox")), await forbidReload(page)];
  await expect(page.getByText("No budgets")).toBeVisible();

  await button(page, "Add a budget").click();
  await pickIn(field(dialog(page), "Agent"), "Scout");
  await pickIn(field(dialog(page), "Project"), "Trail");
  await submit(dialog(page), "Add budget", { "Limit in US dollars": "12,50" });
  await expectError(field(page, "Limit in US dollars"), /a point before the cents/);
  await submit(dialog(page), "Add budget", { "Limit in US dollars": "$12.50" });
  await expect(budgets(page)).toContainText([/Scout in Trail.*\$0\.00 of \$12\.50 per day/]);

  await scout.startRun();
  await spend(scout, 10);
  await expect(budgets(page)).toContainText([/Nearly spent.*\$10\.00 of \$12\.50/]);
  const items = inbox.getByRole("listitem").filter({ hasText: "Budget per day for Scout in Trail" });
  await expect(items).toContainText(["80% spent"]);
  await spend(scout, 13);
  await expect(budgets(page)).toContainText([/Spent.*\$13\.00 of \$12\.50/]);
  await expect(items).toContainText(["reached its limit"]);
  await expectAccessible(page, "A budget that is spent");
  await link(inbox, "Budget per day for Scout in Trail").click();
  await arriveAt(inbox, "Budgets");

  await visit(inbox, task.path);
  const note = inbox.locator(".pickup");
  await expect(note).toContainText("A budget that covers the work of Scout here is spent");
  await expect(link(note, "See the budgets")).toBeVisible();
  await button(page, "Edit").click();
  await expect(field(page, "Limit in US dollars")).toHaveValue("12.50");
  await submit(dialog(page), "Save", { "Limit in US dollars": "1,000" });
  await expect(budgets(page)).toContainText(["$13.00 of $1,000.00 per day"]);
  await expect(note).not.toContainText("budget", { timeout: 10_000 });

  await button(page, "Delete").click();
  await button(dialog(page), "Delete budget").click();
  await expect(page.getByText("No budgets")).toBeVisible();
  await expectNoReload();
});

test("a sponsor changes only their own cap, and no edit undoes another", async ({ acme, trail, watchdog }) => {
  const bo = await acme.admit("Bo");
  const agents = `workspaces/${acme.slug}/agents`;
  const robin = await bo.call<{ id: string }>("POST", agents, { display_name: "Robin", role: "agent" });
  const page = await bo.open(acme.path(`agents/${robin.id}`));
  await button(page, "Add a budget").click();
  await field(dialog(page), "Period").selectOption("week");
  await submit(dialog(page), "Add budget", { "Limit in US dollars": "5" });
  await expect(budgets(page)).toContainText([/\$5\.00 per week.*The sponsor's cap/]);
  await acme.call("POST", "/budgets", { limit_micros: DOLLAR, period: "run", member_id: robin.id });
  await expect(budgets(page)).toContainText(["per week", "$1.00 per run"]);
  await expect(button(budgets(page).last(), "Edit")).toHaveCount(0);

  await button(budgets(page), "Edit").click();
  await field(page, "Limit in US dollars").fill("7");
  const [cap] = (await acme.call<{ items: { id: string }[] }>("GET", "/budgets")).items;
  await acme.call("PATCH", `/budgets/${cap?.id ?? ""}`, { period: "month" });
  watchdog.allowRefusal(409, "/fn/budgets/update");
  await button(dialog(page), "Save").click();
  await expect(field(dialog(page), "Period")).toHaveValue("month");
  await button(dialog(page), "Save").click();
  await expect(budgets(page).first()).toContainText("$7.00 per month");

  await visit(page, acme.path("budgets"));
  await expect(budgets(page)).toHaveCount(2);
  await expect(button(page, "Add a budget")).toHaveCount(0);

  const ada = await acme.owner.open(trail.path("/settings"));
  await button(ada, "Add a budget").click();
  await submit(dialog(ada), "Add budget", { "Limit in US dollars": "40" });
  await expect(budgets(ada)).toContainText([/All agents in Trail.*\$40\.00 per day/]);
});

test("the Spend page charts what was reported, and says what was not", async ({ acme, trail, clients, watchdog }) => {
  const page = await acme.owner.open(acme.path("settings"));
  watchdog.allowRefusal(422, "/fn/workspaces/update");
  await submit(page, "Set time zone", { "Time zone": "Atlantis" });
  await expectError(field(page, "Time zone"), /no time zone/);
  await submit(page, "Set time zone", { "Time zone": "Pacific/Auckland" });
  await expect(toast(page)).toContainText("from its next period");
  await link(page, "Spend").click();
  await expect(page.getByText("No runs in this period")).toBeVisible();

  const scout = await PlayedAgent.add(acme, clients);
  await trail.addTask("Paint", { assignee_id: scout.id });
  await scout.startRun();
  await spend(scout, 4.25);
  const mute = await acme.addAgent("Mute");
  const [unreported, muteApi] = [await trail.addTask("Sand"), await clients.api(mute.token)];
  for (const action of ["claim", "release"]) {
    await expect(await muteApi.post(`/api/v1/tasks/${unreported.id}/${action}`, { data: {} })).toBeOK();
  }

  await field(page, "Period").selectOption("7");
  await expect(rowsIn(page, "By agent")).toContainText([/Scout.*\$4\.25/, /Mute.*Not reported/]);
  await expect(rowsIn(page, "By project")).toContainText([/Trail.*\$4\.25 \+ 1 run not reported/]);
  await expect(page.getByText("with days as in Pacific/Auckland")).toContainText("1 run has reported no cost");
  await expect(page.getByRole("img", { name: "Reported cost per day" }).locator("g")).toHaveCount(7);
  await page.getByText("As a table").click();
  await expect(rowsIn(page, "Spend by day").last()).toContainText("No runs");
  await expectAccessible(page, "Spend");

  await link(page, "Mute").click();
  await expect(rowsIn(page, "By project")).toContainText([/Trail.*Not reported/]);
  await page.reload();
  await arriveAt(page, "Spend");
  await expect(page.getByRole("main")).not.toContainText("$");
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Export CSV").click()]);
  expect(await readFile(await download.path(), "utf8")).toMatch(/^.*\r\n[\d-]+,Mute,Trail,Ada,not reported,.*\r\n$/);
  await link(page, "Remove the filter Agent: Mute").click();
  await expect(rowsIn(page, "By agent")).toHaveCount(2);

  await field(page, "From").fill("2001-01-01");
  await expect(page.getByText("Choose a period of at most 366 days.")).toBeVisible();
  await link(page, "Clear").click();
  await expect(rowsIn(page, "By agent")).toHaveCount(2);

  await visit(page, unreported.path);
  await expect(runOn(page)).toContainText("cost not reported");
  await visit(page, acme.path(`agents/${mute.id}`));
  await expect(page.getByRole("region", { name: "Recent runs" })).toContainText("cost not reported");
});
