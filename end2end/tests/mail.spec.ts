import { readFile } from "node:fs/promises";

import { checkDialog, checkPage, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test as base } from "../support/fixtures";
import { Mailbox } from "../support/mailbox";
import { invitationRows, memberRow } from "../support/members";
import { arriveAt, button, dialog, field, heading, link, submit, visit } from "../support/page";
import { PASSWORD } from "../support/workspace";

const test = base.extend<{ mailbox: Mailbox }>({
  mailbox: async ({}, use) => {
    const mailbox = await Mailbox.open();
    await use(mailbox);
    await mailbox.close();
  },
  ownServer: ({ mailbox }, use) => use({ settings: mailbox.settings }),
});

test("a file is previewed and invited, and a newcomer joins and verifies by mail", async ({ acme, mailbox, page }) => {
  const [bo, other] = [acme.addressOf("Bo"), acme.addressOf(LONG_NAME)];
  const csv = ["Role;Email", `VIEWER; ${bo}`, `;${other}`, "member;nobody", `admin;${acme.owner.email}`].join("\r\n");
  const ada = await acme.owner.open(acme.path("members"));

  await button(ada, "Invite from a list").click();
  await field(ada, "File").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer: Buffer.from(csv) });
  await button(ada, "Preview").click();
  await expect(dialog(ada).locator("tbody .badge")).toHaveText([
    "Not valid",
    "Already a member",
    "Will be invited",
    "Will be invited",
  ]);
  await expect(dialog(ada)).toBeFocused();
  await checkDialog(ada, "Invite from a list");
  expect(await acme.call("GET", "/invitations")).toMatchObject({ items: [] });

  await button(ada, "Invite 2 people").click();
  const downloading = ada.waitForEvent("download");
  await link(ada, "Download the result").click();
  const result = await readFile(await (await downloading).path(), "utf8");
  await checkDialog(ada, "Invitations made");
  await button(ada, "Done").click();
  await expect(invitationRows(ada)).toHaveText([/Mail sent/, /Mail sent/]);
  const invitation = await mailbox.linkFor(bo, "join");
  expect(result.split("\n").find((line) => line.includes(bo))).toContain(invitation);

  await visit(page, invitation);
  await submit(page, "Create account and join", { "Your name": "Bo", Password: PASSWORD });
  await arriveAt(page, "My work");
  await expect(memberRow(ada, "Bo")).toContainText("Unverified");
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "viewer" });

  await visit(page, await mailbox.linkFor(bo, "verify"));
  await submit(page, "Verify address");
  await expect(page.getByText("Your address is verified.")).toBeVisible();
  await expect(memberRow(ada, "Bo")).not.toContainText("Unverified");
});

test("a mailed link resets a password once, and ends the other sign-ins", async ({ acme, mailbox, page, watchdog }) => {
  const elsewhere = await acme.owner.newPage();
  await checkPage(elsewhere, "/account", "Your account");

  await visit(page, "/login");
  await link(page, "Forgot your password?").click();
  await arriveAt(page, "Forgot your password?");
  await expectAccessible(page, "Forgot your password?");
  await submit(page, "Mail me a link", { Email: acme.owner.email });
  await expect(page.getByText("a link is on its way")).toBeVisible();
  const reset = await mailbox.linkFor(acme.owner.email, "reset");
  await visit(page, reset);
  await submit(page, "Set password", { "New password": "quite another password" });
  await arriveAt(page, "My work");

  await elsewhere.reload();
  await arriveAt(elsewhere, "Sign in");
  await submit(elsewhere, "Sign in", { Email: acme.owner.email, Password: "quite another password" });
  await arriveAt(elsewhere, "Your account");
  watchdog.allowRefusal(404, "/reset/");
  await page.goto(reset);
  await expect(heading(page)).toHaveText("This link no longer works");
  await expect(field(page, "New password")).toHaveCount(0);
});

test("an invitation whose mail is refused or put off says so, and why", async ({ acme, mailbox }) => {
  const page = await acme.owner.open(acme.path("members"));

  for (const [name, replyCode, state] of [
    ["Gone", 550, /Mail failed.*Mailbox unavailable/],
    ["Busy", 451, /Mail delayed.*Mailbox unavailable/],
  ] as const) {
    const email = acme.addressOf(name);
    mailbox.refuse(email, replyCode);
    await acme.invite({ email });
    await expect(invitationRows(page).filter({ hasText: email })).toHaveText(state);
  }
  await expectAccessible(page, "Delivery states");
});
