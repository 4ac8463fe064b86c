import type { Page } from "@playwright/test";

import { checkPage, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { Mailbox } from "../support/mailbox";
import { button, heading, holdBack, link, submit, toast, visit } from "../support/page";
import { rowsOf } from "../support/project";

const item = (page: Page, title: string) => page.getByRole("main").getByRole("link", { name: title });
const unread = (page: Page, count: number) => link(page, `Inbox, ${count} unread`);

test("what waits comes first with its context, and keys work through the inbox", async ({ acme, trail }) => {
  const bo = await trail.admit("Bo", "editor");
  const [survey, draw] = [await trail.addTask("Survey"), await trail.addTask("Draw")];
  await bo.call("POST", `tasks/${draw.id}/claim`, {});
  await bo.call("POST", `tasks/${draw.id}/submit-review`, { comment: "All paths are drawn." });
  const page = await acme.owner.open(acme.path("inbox"));
  await bo.call("POST", `tasks/${survey.id}/comments`, { body: "The bridge is out." });

  await expect(rowsOf(page, "Waiting for you")).toHaveText([/Draw.*Bo asks for a review.*All paths are drawn\./]);
  await expect(rowsOf(page, "Updates")).toHaveText([/Survey.*Bo commented.*The bridge is out\./]);
  await expect(item(page, "Draw")).toHaveAttribute("href", `${draw.path}?review=1`);
  await expectAccessible(page, "Inbox");

  for (const key of ["j", "ArrowDown", "k", "u"]) await page.keyboard.press(key);
  await expect(unread(page, 1)).toBeVisible();
  await expect(item(page, "Draw")).toBeFocused();
  await page.keyboard.press("u");
  await expect(unread(page, 2)).toBeVisible();

  const release = await holdBack(page, "**/fn/inbox/mark");
  await page.keyboard.press("e");
  await expect(item(page, "Draw"), "it leaves before the server has answered").toBeHidden();
  await expect(item(page, "Survey")).toBeFocused();
  release();
  await expect(unread(page, 1)).toBeVisible();
  await page.keyboard.press("z");
  await expect(rowsOf(page, "Waiting for you")).toHaveText([/Draw/]);
  await expect(unread(page, 2)).toBeVisible();

  await page.keyboard.press("e");
  await expect(unread(page, 1)).toBeVisible();
  await link(page.getByRole("main"), "Done").click();
  await expect(rowsOf(page, "Done")).toHaveText([/Survey/]);
  await button(page, "Move back to the inbox").click();
  await expect(unread(page, 2)).toBeVisible();
  await link(page.getByRole("main"), "Open").click();
  await expect(item(page, "Survey")).toBeVisible();
  for (const key of ["j", "j", "Enter"]) await page.keyboard.press(key);
  await expect(page).toHaveURL(survey.path);
  await expect(unread(page, 1)).toBeVisible();
});

test("commenting follows a task, and muting it stops its news", async ({ trail }) => {
  const [bo, task] = [await trail.admit("Bo", "editor"), await trail.addTask("Survey")];
  const page = await bo.open(task.path);
  const control = page.locator(".follow-control");
  await expect(control).toContainText("Not following");
  await bo.call("POST", `tasks/${task.id}/comments`, { body: "I know the area." });
  await expect(control).toContainText("You commented on it.");

  await button(control, "Mute").click();
  await expect(control).toContainText("Muted");
  await expect.poll(() => bo.call("GET", `tasks/${task.id}/following`)).toMatchObject({ reason: "muted" });
  await task.call("POST", "/comments", { body: "Thanks." });
  expect(await bo.call("GET", "me/inbox")).toMatchObject({ items: [] });
});

const withMail = test.extend<{ mailbox: Mailbox }>({
  mailbox: async ({}, use) => {
    const mailbox = await Mailbox.open();
    await use(mailbox);
    await mailbox.close();
  },
  ownServer: ({ mailbox }, use) => use({ settings: mailbox.settings }),
});

withMail("mail is chosen, and stopped without a sign-in or JavaScript", async ({ acme, trail, mailbox, clients }) => {
  const ada = await acme.owner.open(await mailbox.linkFor(acme.owner.email, "verify"));
  await submit(ada, "Verify address");
  await expect(heading(ada)).toHaveText("Your account");
  await checkPage(ada, "/account", "Your account");
  await ada.getByRole("radio", { name: "Only what waits for me" }).check();
  await submit(ada, "Save mail settings");
  await expect(toast(ada)).toHaveText("Your choice is saved.");

  const [bo, task] = [await trail.admit("Bo", "editor"), await trail.addTask("Survey")];
  await bo.call("POST", `tasks/${task.id}/comments`, { body: "@Ada, the bridge is out." });
  const address = await mailbox.linkFor(acme.owner.email, "unsubscribe");
  await checkPage(await clients.page(), address, "Stop inbox mail?");
  expect(await acme.owner.call("GET", "me/mail")).toMatchObject({ mode: "waiting" });

  const plain = await clients.page({ javaScriptEnabled: false });
  await plain.goto(address);
  await submit(plain, "Unsubscribe");
  await expect(heading(plain)).toHaveText("You are unsubscribed");
  await visit(ada, "/account");
  await expect(ada.getByRole("radio", { name: "No mail" })).toBeChecked();
});
