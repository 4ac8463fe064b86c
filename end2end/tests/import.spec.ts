// Bringing tasks in from a file: the preview, the mapping, the import, and how its tasks look afterwards.

import { readFile } from "node:fs/promises";

import type { Page } from "@playwright/test";

import { expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, field, holdBack, link, ready, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { cards, column, comments, rowsOf, titles } from "../support/project";
import { twice } from "../support/twice";

const sample = (name: string) => new URL(`../../core/src/connect/imports/reading/tests/samples/${name}`, import.meta.url);
const forecast = (page: Page) => page.locator(".import-bar").getByRole("status");
const previewed = (page: Page) => page.getByRole("group", { name: "Rows" }).locator("tbody tr");
const latest = (page: Page) => rowsOf(page, "Latest import");

async function chooseFile(page: Page, name: string, text?: string) {
  const buffer = text === undefined ? await readFile(sample(name)) : Buffer.from(text);
  await field(page, "Choose a file").setInputFiles({ name, mimeType: "application/octet-stream", buffer });
}

test("a Jira export is mapped, imported once, and kept from agents until a person says so", async ({ acme, trail }) => {
  await trail.admit("Bo", "editor");
  await acme.addAgent("Robin");
  const page = await acme.owner.open(trail.path());
  await link(page, "import tasks").click();
  await arriveAt(page, "Import");

  await chooseFile(page, "jira.csv");
  await expect(page.getByText("Jira export")).toBeVisible();
  await expect(column(page, "Left out or changed")).toContainText("Attachment");
  await pickIn(field(page, "Status for Vendor check"), "Backlog");
  await pickIn(field(page, "Member for José Núñez"), "Bo");
  await expect(previewed(page).filter({ hasText: "Rebuild the checkout" })).toContainText("Backlog");
  await expect(forecast(page)).toHaveText("5 tasks will be created.");
  await expectAccessible(page, "The preview");
  await twice(page, button(page, "Import"));
  await expect(latest(page)).toContainText(/jira\.csv.*Done.*5 tasks created\./s);
  await page.reload();
  await ready(page);
  await expect(page.locator(".imports > li")).toHaveText([/No agent starts on these tasks/]);
  await expectAccessible(page, "The result");

  await chooseFile(page, "jira.csv");
  await expect(forecast(page)).toHaveText("There is nothing new to import. Imported before: 5.");
  await expect(button(page, "Import")).toHaveCount(0);

  await visit(page, trail.path());
  await expect(cards(page, "Backlog")).toHaveText(["Rebuild the checkout"]);
  await visit(page, trail.path("/tasks/1"));
  await expect(page.locator(".properties")).toContainText(/Bo.*SHOP-1 in Jira/s);
  await expect(comments(page)).toContainText([/Imported originally by kim.*Started today/s, /wallets do not/]);
  await expect(comments(page).locator(".avatar")).toHaveCount(0);
  await expectAccessible(page, "An imported task");
  await button(page, "Let agents take this task").click();
  await expect(page.getByText("Agents leave this task alone")).toBeHidden();

  await visit(page, trail.path("/tasks/5"));
  await link(page, "See the whole import").click();
  await button(page, "Let agents take these tasks").click();
  await button(dialog(page), "Let agents take them").click();
  await expect(latest(page)).toContainText("Agents may take these tasks.");
  await page.goBack();
  await arriveAt(page, "Show the stock");
  await expect(page.getByText("Agents leave this task alone")).toBeHidden();
});

test("a sheet is asked for its title and its dates, and the result says what was left out", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path("/goals"));
  await button(page, "Search").click();
  await dialog(page).getByRole("option").filter({ hasText: "Import tasks" }).click();
  await arriveAt(page, "Import");

  await chooseFile(page, `${LONG_NAME}.csv`, `Job;Due date\n${LONG_NAME};03/04/2030\n;05/06/2030\n`);
  await expect(page.getByRole("alert")).toContainText("Say which holds the titles");
  await pickIn(field(page, "Field for Job"), "Title");
  await expect(page.getByRole("group", { name: /two ways/ })).toBeVisible();
  await expect(button(page, "Import")).toHaveCount(0);
  await expectAccessible(page, "The question");
  await page.getByRole("radio", { name: /^Month first/ }).check();
  await expect(previewed(page)).toContainText([/^3.*Left out/, "New task"]);

  // The click comes while the last choice is still being checked, and takes that choice along.
  const release = await holdBack(page, "**/imports?*dry_run=true");
  await page.getByRole("radio", { name: /^Day first/ }).check();
  await expect(forecast(page)).toHaveText("Checking your choices…");
  await button(page, "Import").click();
  release();

  await expect(latest(page)).toContainText("1 task created. Left out: 1.");
  await page.getByText("What was left out or changed").click();
  await expect(latest(page).getByText(/^Line 3: /)).toBeVisible();
  const { items } = await trail.call<{ items: { due_date: string }[] }>("GET", "/tasks");
  expect(items.map((task) => task.due_date.slice(0, 10))).toEqual(["2030-04-03"]);
});

test("an unreadable file is explained, a Linear export is dropped, and an editor is told who imports", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(422, "/imports");
  const editor = await (await trail.admit("Bo", "editor")).open(trail.path("/import"));
  await expect(editor.getByText("Ask one of them to import your file")).toBeVisible();
  await expect(field(editor, "Choose a file")).toHaveCount(0);

  const page = await acme.owner.open(trail.path("/import"));
  await chooseFile(page, "other.json", '{"weather": "fine"}');
  await expect(page.getByRole("alert")).toContainText("JSON");
  await button(page, "Choose another file").click();

  const dataTransfer = await page.evaluateHandle(
    (text) => {
      const dropped = new DataTransfer();
      dropped.items.add(new File([text], "linear.csv"));
      return dropped;
    },
    await readFile(sample("linear.csv"), "utf8"),
  );
  await page.locator(".drop-zone").dispatchEvent("drop", { dataTransfer });
  await expect(page.getByText("Linear export")).toBeVisible();
  await expect(forecast(page)).toHaveText("5 tasks will be created.");
  await button(page, "Import").click();
  await expect(latest(page)).toContainText("5 tasks created.");

  await visit(editor, trail.path("/tasks?q=ENG-416"));
  await expect(titles(editor)).toHaveText(["Write the welcome mail"]);
});
