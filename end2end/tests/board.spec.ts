import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, forbidReload, link, ready, submit } from "../support/page";
import { pickIn } from "../support/picker";
import { cards, column, tab } from "../support/project";

const TITLE = "Draw the map";

/** Picks the only card up, and keeps hold of it. */
async function lift(page: Page) {
  await page.locator(".card").hover({ position: { x: 40, y: 38 } });
  await page.mouse.down();
  await page.locator(".card").hover({ position: { x: 60, y: 44 } });
}

async function dropOn(page: Page, status: string) {
  // A browser sends `dragover` only from the second move over an element.
  await column(page, status).hover();
  await column(page, status).hover();
  await page.mouse.up();
}

test("a contributor claims and submits while the owner watches the card move, and approves it", async ({
  acme,
  trail,
}) => {
  const contributor = await trail.admit("Bo", "contributor");
  const ada = await acme.owner.open(trail.path());
  const expectNoReload = await forbidReload(ada);
  await button(ada, "New task").click();
  await submit(dialog(ada), "Create task", { Title: TITLE });
  await expect(cards(ada, "To do")).toHaveText([TITLE]);

  const bo = await contributor.open(trail.path());
  await link(bo, TITLE).click();
  await button(bo, "Claim").click();
  await expect(cards(ada, "In progress")).toHaveText([TITLE]);
  await expect(cards(ada, "To do")).toHaveCount(0);

  await button(bo, "Submit for review…").click();
  await submit(dialog(bo), "Submit for review", { Summary: "All paths are drawn." });
  await expect(cards(ada, "In review")).toHaveText([TITLE]);
  await expect(bo.locator(".properties")).toContainText("In review");
  await expect(button(bo, "Approve")).toHaveCount(0);

  await choose(ada, "Actions for TRAI-1", "Approve");
  await expect(cards(ada, "Done")).toHaveText([TITLE]);
  await expect(bo.locator(".properties")).toContainText("Done");
  await expectNoReload();
});

test("a dragged card is taken only by the columns that the role allows", async ({ trail }) => {
  const task = await trail.addTask(TITLE);
  const page = await (await trail.admit("Bo", "contributor")).open(trail.path());

  await lift(page);
  await expect(page.locator(".takes-it h2")).toHaveText([/^Backlog/, /^In progress/]);
  await dropOn(page, "Done");
  await expect(page.locator(".takes-it")).toHaveCount(0);
  expect(await task.call("GET")).toMatchObject({ status: "todo" });

  await lift(page);
  await dropOn(page, "In progress");
  await expect(cards(page, "In progress")).toHaveText([TITLE]);

  await lift(page);
  await dropOn(page, "In review");
  await expect(dialog(page)).toHaveAccessibleName("Submit for review: TRAI-1");
  await button(page, "Cancel").click();
  expect(await task.call("GET")).toMatchObject({ status: "in_progress" });
});

test("a viewer is offered no move and no new task", async ({ trail }) => {
  await trail.addTask(TITLE);
  const page = await (await trail.admit("Bo", "viewer")).open(trail.path());

  await expect(page.locator(".card")).toHaveAttribute("draggable", "false");
  await expect(page.getByRole("main").getByRole("button", { name: /^(Actions|New task|Status|Assignee)/ })).toHaveCount(0);
});

test("a label is made, put on a task, filtered by and deleted", async ({ acme, trail }) => {
  await trail.addTask("Unlabelled");
  const page = await acme.owner.open(trail.path("/settings"));
  await button(page, "New label").click();
  await submit(dialog(page), "Save label", { Name: "maps" });
  // The task dialog offers the labels that the page knows of when it opens.
  await expect(column(page, "Labels")).toContainText("maps");

  await tab(page, "Board").click();
  await button(page, "New task").click();
  await pickIn(field(dialog(page), "Labels"), "maps");
  await submit(dialog(page), "Create task", { Title: TITLE });
  await expect(cards(page, "To do")).toHaveCount(2);
  await pickIn(button(page, "Filter by label: any"), "maps");
  await expect(cards(page, "To do")).toHaveText([TITLE]);
  await page.reload();
  await ready(page);
  await expect(cards(page, "To do")).toHaveText([TITLE]);

  await tab(page, "Settings").click();
  await button(page, "Delete").click();
  await submit(dialog(page), "Delete label");
  await expect(dialog(page)).toBeHidden();
  expect(await trail.call("GET", "/tasks")).toMatchObject({ items: [{ labels: [] }, { labels: [] }] });
});
