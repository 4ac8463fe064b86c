// The palette: what it shows of a hit, its commands, and its keys under lag.

import type { Page } from "@playwright/test";

import { checkDialog } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { press } from "../support/keyboard";
import { arriveAt, button, dialog, holdBack } from "../support/page";

const options = (page: Page) => dialog(page).getByRole("option");
const box = (page: Page) => dialog(page).getByRole("combobox");

test("words in any order find a task and a comment, with their matches marked", async ({ acme, trail }) => {
  await trail.addTask("Login loop on Safari");
  const release = await trail.addTask("Release");
  await release.call("POST", "/comments", { body: "Nearly.\n\nThe **login** <b>waits</b> for Safari" });
  const page = await acme.owner.open(acme.path("projects"));

  await button(page, "Search").click();
  await box(page).fill("safari login");
  await expect(options(page)).toHaveText([
    "Login loop on Safari TRAI-1 · To do",
    "Release Comment on TRAI-2 · To do The login <b>waits</b> for Safari",
  ]);
  await expect(dialog(page).locator("mark")).toHaveText(["Login", "Safari", "login", "Safari"]);
  await checkDialog(page, "Search");

  await box(page).fill("trai-2");
  await expect(options(page)).toHaveText(["Release TRAI-2 · To do"]);
  await press(page, "Enter");
  await page.waitForURL(`**${release.path}`);
  await expect(dialog(page)).toBeHidden();
});

test("commands stand above the hits, run without an answer, and lead only where the reader may go", async ({
  acme,
  trail,
}) => {
  await trail.addTask("Empty the inbox");
  const page = await (await acme.admit("Bo")).open(acme.path("projects"));

  await button(page, "Search").click();
  await expect(options(page)).toContainText(["Go to Inbox", "Go to My work", "Go to Trail", "Go to Members"]);
  await expect(options(page).filter({ hasText: "Audit log" })).toHaveCount(0);
  await box(page).fill("inbox");
  await expect(options(page)).toContainText(["Go to Inbox", "Empty the inbox"]);

  await holdBack(page, "**/fn/search");
  await box(page).fill("inb");
  await press(page, "Enter");
  await arriveAt(page, "Inbox");
  await expect(dialog(page)).toBeHidden();
});

test("under lag, no key reaches a hit for the earlier words", async ({ acme, trail }) => {
  await trail.addTask("Compass rose");
  await trail.addTask("Compass needle");
  const lantern = await trail.addTask("Lantern");
  const page = await acme.owner.open(acme.path("projects"));
  await button(page, "Search").click();
  await box(page).fill("compass");
  await expect(options(page)).toContainText(["Compass", "Compass"]);

  const answer = await holdBack(page, "**/fn/search");
  await box(page).fill("lantern");
  await press(page, "ArrowDown", "Enter");
  await expect(dialog(page).getByRole("option", { selected: true })).toHaveCount(0);
  answer();
  await page.waitForURL(`**${lantern.path}`);
});

test("a page's commands are listed with their keys while it is shown, and they run", async ({ acme, trail }) => {
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  const ofTheBoard = options(page).filter({ hasText: "Select the tasks shown" });
  await button(page, "Search").click();
  await expect(ofTheBoard.locator("kbd")).toHaveText(["Shift", "X"]);
  await box(page).fill("go inbox");
  await press(page, "Enter");
  await arriveAt(page, "Inbox");

  await button(page, "Search").click();
  await expect(options(page)).toContainText(["Go to Trail"]);
  await expect(ofTheBoard).toHaveCount(0);
  await box(page).fill("keyboard");
  await press(page, "Enter");
  await checkDialog(page, "Keyboard shortcuts");
});
