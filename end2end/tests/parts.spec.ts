// The WASM comes in parts. A page loads its own, and another comes when a link first leads there.

import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { arriveAt, choose, forbidReload, heading, holdBack, link, visit } from "../support/page";

const PEOPLE = "**/split_people.wasm";

/** From now on, the name of each part that the page asks for. */
function overhear(page: Page) {
  const parts: string[] = [];
  page.on("request", (request) => parts.push(...(/(?<=split_)\w+(?=\.wasm$)/.exec(request.url()) ?? [])));
  return parts;
}

test("a page loads only its own part, and a link loads another once", async ({ acme }) => {
  const page = await acme.owner.newPage();
  const parts = overhear(page);
  await visit(page, acme.path("inbox"));
  const expectNoReload = await forbidReload(page);
  expect(parts).toEqual(["work"]);

  await link(page, "Members").click();
  await arriveAt(page, "Members");
  await choose(page, "Account", "Your access");
  await arriveAt(page, "Ada");

  expect(parts).toEqual(["work", "people"]);
  await expectNoReload();
});

test("a part that arrives after the reader has moved on changes nothing, and is used later", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("inbox"));
  const release = await holdBack(page, PEOPLE);

  await link(page, "Members").click();
  await expect(page.getByText("Loading…")).toBeVisible();
  await link(page, "My work").click();
  await arriveAt(page, "My work");
  const arrived = page.waitForEvent("requestfinished", (request) => request.url().includes("split_people"));
  release();
  await arrived;

  await expect(heading(page)).toHaveText("My work");
  await link(page, "Members").click();
  await arriveAt(page, "Members");
});

test("a part that the server no longer has is explained, and trying again mends it", async ({ acme, watchdog }) => {
  watchdog.allowMissingPart();
  const page = await acme.owner.open(acme.path("inbox"));
  await page.route(PEOPLE, (route) => route.fulfill({ status: 404 }), { times: 1 });

  await link(page, "Members").click();
  await expect(page.getByText("was upgraded since you opened this tab")).toBeVisible();
  await link(page, "Try again").click();

  await arriveAt(page, "Members");
});

test("a page outside the workspace has a frame and a title while its part loads", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("inbox"));
  const release = await holdBack(page, "**/split_lobby.wasm");

  await choose(page, "Account", "Your account");

  await expect(page.getByRole("main")).toContainText("Loading…");
  await expect(page).toHaveTitle(/^Loading/);
  release();
  await expect(page).toHaveTitle(/^Your account/);
});

test("a page still comes alive if the first request for its part fails", async ({ acme, watchdog }) => {
  watchdog.allowMissingPart();
  const page = await acme.owner.newPage();
  const parts = overhear(page);
  await page.route(PEOPLE, (route) => route.fulfill({ status: 404 }), { times: 1 });

  await visit(page, acme.path("members"));

  expect(parts).toEqual(["people", "people"]);
});
