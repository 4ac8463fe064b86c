import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { memberNames } from "../support/members";
import { arriveAt, button, choose, expectError, field, heading, signIn, submit, toast, visit } from "../support/page";
import { PASSWORD } from "../support/workspace";

const NEW_PASSWORD = "another long password";

const signIns = (page: Page) => page.getByRole("region", { name: "Sign-ins" }).getByRole("listitem");

test("a new name reaches colleagues at once", async ({ acme }) => {
  const bo = await (await acme.admit("Bo")).open(acme.path("members"));
  const ada = await acme.owner.open(acme.path("members"));

  await choose(ada, "Account", "Your account");
  await submit(ada, "Save name", { "Your name": "Ada Sample" });

  await expect(toast(ada)).toHaveText("Your name is saved.");
  await expect(memberNames(bo)).toHaveText(["Ada Sample", "Bo"]);
});

test("changing the password takes the current one", async ({ acme, page: elsewhere, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/accounts/change_password");
  const page = await acme.owner.open("/account");

  await submit(page, "Change password", { "Current password": "not the password", "New password": NEW_PASSWORD });
  await expectError(field(page, "Current password"), /not your current password/);

  await submit(page, "Change password", { "Current password": PASSWORD });
  await expect(toast(page)).toHaveText("Your password is changed.");
  await expect(field(page, "New password")).toBeEmpty();
  await signIn(elsewhere, acme.owner.email, NEW_PASSWORD);
});

test("ending a sign-in sends its open tab to the sign-in page", async ({ acme, page: elsewhere }) => {
  await signIn(elsewhere, acme.owner.email, PASSWORD);
  const page = await acme.owner.open("/account");
  await expect(signIns(page)).toHaveCount(2);

  await button(page, "End sign-in").click();

  await expect(signIns(page)).toHaveText([/This browser/]);
  await expect(heading(elsewhere)).toHaveText("Sign in");
});

test("the host's reset link sets a new password, once", async ({ acme, server, page, watchdog }) => {
  watchdog.allowRefusal(404, "/reset/");
  const resetLink = await server.issueLink("reset-password", acme.owner.email);

  await visit(page, resetLink);
  await submit(page, "Set password", { "New password": NEW_PASSWORD });
  await arriveAt(page, "My work");

  await visit(page, resetLink);
  await expect(page.getByText("This link was used already")).toBeVisible();
});
