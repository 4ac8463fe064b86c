import { checkPage, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { Mailbox } from "../support/mailbox";
import { memberNames, memberRow } from "../support/members";
import { arriveAt, button, expectError, field, heading, link, submit, toast, visit } from "../support/page";
import { PASSWORD } from "../support/workspace";

const withMail = test.extend<{ mailbox: Mailbox }>({
  mailbox: async ({}, use) => {
    const mailbox = await Mailbox.open();
    await use(mailbox);
    await mailbox.close();
  },
  ownServer: ({ mailbox }, use) => use({ settings: mailbox.settings }),
});

withMail("a mailed link changes the address, once its reader has signed in", async ({ acme, mailbox, page }) => {
  const moved = acme.addressOf("Moved");
  const colleague = await (await acme.admit("Bo")).open(acme.path("members"));
  const ada = await acme.owner.open("/account");
  await submit(ada, "Change address", { "New address": moved, "Your password": PASSWORD });
  await expect(ada.getByText(`The change to ${moved} waits to be confirmed.`)).toBeVisible();
  await expectAccessible(ada, "A change of address that waits");

  await visit(page, await mailbox.linkFor(moved, "address"));
  await submit(page, "Sign in", { Email: acme.owner.email, Password: PASSWORD });
  await arriveAt(page, "Confirm your new address");
  await button(page, "Use this address").click();

  await arriveAt(page, "Your account");
  await expect(page.getByText(`${moved}, the same in all your workspaces.`)).toBeVisible();
  await expect(page.getByText("Your address is verified.")).toBeVisible();
  await expect(memberRow(colleague, "Ada")).toContainText(moved);
});

test("without mail the host has the link, and cancelling voids it", async ({ acme, server, watchdog }) => {
  watchdog.allowRefusal(404, "/address/");
  const page = await acme.owner.open("/account");
  await submit(page, "Change address", { "New address": acme.addressOf("Moved"), "Your password": PASSWORD });
  await expect(page.getByText("ask whoever hosts it for the link")).toBeVisible();
  const hostsLink = await server.issueLink("confirm-address", acme.owner.email);

  await button(page, "Cancel the change").click();

  await expect(toast(page)).toHaveText("Your address stays as it is.");
  await expect(button(page, "Cancel the change")).toHaveCount(0);
  await visit(page, hostsLink);
  await expect(page.getByText("This link was used already")).toBeVisible();
});

test("deleting an account says what follows, and leaves its work behind", async ({ acme, trail, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/accounts/delete");
  const bo = await trail.admit("Bo", "editor");
  const task = await trail.addTask("Mark the path");
  await bo.call("POST", `tasks/${task.id}/claim`, {});
  await bo.call("POST", `tasks/${task.id}/comments`, { body: "Half of it is marked." });
  const ada = await acme.owner.open("/account/delete");
  await expect(ada.getByText("You are its last owner.")).toBeVisible();
  await expect(button(ada, "Delete my account")).toHaveCount(0);
  await visit(ada, acme.path("members"));

  const page = await bo.open("/account");
  await link(page, "Delete account…").click();
  await expect(heading(page)).toHaveText("Delete your account");
  await checkPage(page, "/account/delete", "Delete your account");
  await expect(page.getByRole("region", { name: "Your workspaces" })).toContainText("Mark the path");
  await submit(page, "Delete my account", { Confirmation: "delete", "Your password": "not the password" });
  await expectError(field(page, "Your password"), /not your password/);
  await submit(page, "Delete my account", { "Your password": PASSWORD });

  await arriveAt(page, "Your account is deleted");
  await expect(memberNames(ada)).toHaveText(["Ada"]);
  await visit(ada, task.path);
  await expect(ada.getByText("Half of it is marked.")).toBeVisible();
  await expect(ada.getByText("Deleted user").first()).toBeVisible();
  await expect(ada.getByText("Bo", { exact: true })).toHaveCount(0);
});

test("a guessable password is refused beside its field, with the reason", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/accounts/change_password");
  const page = await acme.owner.open("/account");

  await submit(page, "Change password", { "Current password": PASSWORD, "New password": "abcdefghijklmnop" });

  await expectError(field(page, "New password"), /too easy to guess\. Sequences like abc/);
});
