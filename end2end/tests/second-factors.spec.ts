import { readFile } from "node:fs/promises";

import type { Page } from "@playwright/test";

import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { loseAnswer } from "../support/calls";
import { addAuthenticator, codeOf, plugInDevice } from "../support/factors";
import { expect, test } from "../support/fixtures";
import {
  arriveAt,
  button,
  choose,
  dialog,
  expectError,
  field,
  heading,
  link,
  signIn,
  submit,
  toast,
  visit,
} from "../support/page";
import { atLocalhost, Server } from "../support/server";
import { PASSWORD } from "../support/workspace";

const [SECURITY, SECOND_STEP] = ["Sign-in and security", "Use your second factor"];
const AGAIN = { "Your password": PASSWORD };

const section = (page: Page, name: string) => page.getByRole("region", { name });
const activity = (page: Page) => section(page, "Recent activity").getByRole("listitem");

/** Starts afresh, and gets as far as the second step. It needs no JavaScript. */
async function givePassword(page: Page, email: string, address = "/login") {
  await page.context().clearCookies();
  await page.goto(address);
  await submit(page, "Sign in", { Email: email, Password: PASSWORD });
  await expect(heading(page)).toHaveText(SECOND_STEP);
}

async function shownCodes(page: Page) {
  await expect(dialog(page)).toHaveAccessibleName("Save your recovery codes");
  const codes = (await field(dialog(page), "Recovery codes").inputValue()).split("\n");
  expect(new Set(codes).size).toBe(10);
  return codes;
}

test("an authenticator is set up, its recovery codes are renewed, and it is removed", async ({
  acme,
  page: elsewhere,
  watchdog,
}) => {
  watchdog.allowRefusal(422, "/fn/accounts/(begin|confirm)_authenticator");
  watchdog.allowRefusal(401, "/login/second-factor");
  watchdog.allowOutage();
  const page = await acme.owner.open(acme.path("members"));
  await choose(page, "Account", SECURITY);
  await expect(section(page, "Passkeys")).toContainText("under a host name");
  await expect(button(page, "Add a passkey")).toHaveCount(0);

  await button(page, "Set up authenticator").click();
  await submit(dialog(page), "Continue", { "Your password": "not the password" });
  await expectError(field(page, "Your password"), /not your password/);
  await submit(dialog(page), "Continue", AGAIN);
  await checkDialog(page, "Scan this with your authenticator");
  await expect(page.getByRole("img", { name: "QR code" }).locator("svg")).toBeVisible();
  const secret = await field(page, "Key").inputValue();
  await submit(dialog(page), "Confirm", { Code: await codeOf(secret, 10) });
  await expectError(field(page, "Code"), /not the authenticator's code/);

  // The codes are shown only once, so a lost answer must not lose them.
  await loseAnswer(page, "accounts/confirm_authenticator");
  await submit(dialog(page), "Confirm", { Code: await codeOf(secret) });
  await expect(dialog(page).getByRole("alert")).toContainText("cannot be reached");
  await button(dialog(page), "Confirm").click();
  const first = await shownCodes(page);
  await checkDialog(page, "Save your recovery codes");
  await button(page, "Copy codes").click();
  await expect(button(page, "Copied")).toBeVisible();
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Download").click()]);
  expect(await readFile(await download.path(), "utf8")).toContain(first.join("\n"));
  await button(page, "I have saved them").click();

  await button(page, "Make new codes").click();
  await submit(dialog(page), "Make new codes", AGAIN);
  const [renewed = ""] = await shownCodes(page);
  await button(page, "I have saved them").click();
  await givePassword(elsewhere, acme.owner.email);
  await submit(elsewhere, "Verify code", { Code: first[0] ?? "" });
  await expectError(field(elsewhere, "Code"), /wrong, or was used already/);
  await submit(elsewhere, "Verify code", { Code: renewed });
  await arriveAt(elsewhere, "My work");

  await visit(page, "/account/security");
  await expect(section(page, "Recovery codes")).toContainText("9 codes left");
  await button(section(page, "Authenticator"), "Remove").click();
  await expect(dialog(page)).toContainText("your last second factor");
  await submit(dialog(page), "Remove", AGAIN);
  await expect(section(page, "Recovery codes")).toHaveCount(0);
  await expect(activity(page)).toHaveText([
    /^Removed the authenticator/,
    /^Signed in with password and recovery code/,
    /^A second factor was refused: recovery code/,
    /^Made new recovery codes/,
    /^Set up an authenticator/,
    /^Signed in with password/,
  ]);
  await elsewhere.context().clearCookies();
  await signIn(elsewhere, acme.owner.email, PASSWORD);
});

test("without JavaScript, either kind of code signs in once, and a reset link does not", async ({
  acme,
  clients,
  server,
  watchdog,
}) => {
  watchdog.allowRefusal(401, "/login/second-factor");
  const { secret, spentCode, recoveryCodes } = await addAuthenticator(acme.owner);
  const [page, recoveryCode] = [await clients.page({ javaScriptEnabled: false }), recoveryCodes[0] ?? ""];
  const expectRefused = async (code: string) => {
    await submit(page, "Verify code", { Code: code });
    await expectError(field(page, "Code"), /wrong, or was used already/);
    await expect(field(page, "Code")).toHaveValue("");
  };

  await givePassword(page, acme.owner.email, acme.path("members"));
  expect((await page.request.get("/api/v1/me")).status()).toBe(401);
  await expectRefused(spentCode);
  await submit(page, "Verify code", { Code: await codeOf(secret, 1) });
  await expect(heading(page)).toHaveText("Members");

  await givePassword(page, acme.owner.email, "/login?next=//other.example.com");
  await submit(page, "Verify code", { Code: recoveryCode.toUpperCase() });
  await expect(heading(page)).toHaveText("My work");

  await givePassword(page, acme.owner.email);
  await expectRefused(recoveryCode);
  await button(page, "Use another account").click();
  await expect(heading(page)).toHaveText("Sign in");
  await page.goto("/login/second-factor");
  await expect(heading(page)).toHaveText("Sign in again");

  // The reset ends the half sign-in that is waiting in this page.
  await givePassword(page, acme.owner.email);
  const other = await (await acme.admit("Bo")).newPage({ javaScriptEnabled: false });
  const password = "lantern pebble orchard 47";
  await other.goto(await server.issueLink("reset-password", acme.owner.email));
  await submit(other, "Set password", { "New password": password });
  await expect(heading(other)).toHaveText("Your password is set");
  expect((await other.request.get("/api/v1/me")).status()).toBe(401);
  await submit(page, "Verify code", { Code: recoveryCodes[1] ?? "" });
  await expect(heading(page)).toHaveText("Sign in again");
  await link(other, "Sign in").click();
  await submit(other, "Sign in", { Email: acme.owner.email, Password: password });
  await submit(other, "Verify code", { Code: recoveryCodes[1] ?? "" });
  await expect(heading(other)).toHaveText("My work");
});

test("a sign-in that is older than the factor must use it, and is then led on to where it was going", async ({
  acme,
  page,
}) => {
  await signIn(page, acme.owner.email, PASSWORD);
  const next = `?next=${encodeURIComponent(acme.path("members"))}`;
  await visit(page, `/login/second-factor${next}`);
  await arriveAt(page, SECURITY);
  // More than one page of the log.
  for (let count = 0; count < 18; count++) {
    await acme.owner.call("POST", "auth/login", { email: acme.owner.email, password: PASSWORD });
  }
  const { secret } = await addAuthenticator(acme.owner);

  await visit(page, `/account/security${next}`);
  await expect(section(page, "Authenticator")).toContainText("In use");
  await expect(section(page, "Authenticator").getByRole("button")).toHaveCount(0);
  await link(page, SECOND_STEP).click();
  await arriveAt(page, SECOND_STEP);
  await submit(page, "Verify code", { Code: await codeOf(secret, 1) });
  await arriveAt(page, SECURITY);
  await expect(button(page, "Replace")).toBeVisible();

  await expect(activity(page)).toHaveCount(20);
  await expect(activity(page).first()).toContainText("Proved a second factor: authenticator");
  await link(page, "Older").click();
  await expect(activity(page)).toHaveCount(2);
  await link(page, "Go on").click();
  await arriveAt(page, "Members");
});

const underAHostName = test.extend({
  server: async ({}, use) => {
    const server = await Server.start(...(await atLocalhost()));
    await use(server);
    await server.dispose();
  },
});

async function addFirstPasskey(page: Page, name: string) {
  const device = await plugInDevice(page);
  await button(page, "Add a passkey").click();
  await submit(dialog(page), "Continue", { Name: name, ...AGAIN });
  const codes = await shownCodes(page);
  await button(page, "I have saved them").click();
  return { device, codes };
}

underAHostName("a passkey signs in, but not twice with one answer, nor to another account", async ({
  acme,
  clients,
  watchdog,
}) => {
  watchdog.allowRefusal(401, "/fn/accounts/prove_passkey");
  const ada = await acme.owner.open("/account/security");
  const bo = await (await acme.admit("Bo")).open("/account/security");
  const { codes } = await addFirstPasskey(ada, LONG_NAME);
  const { device: deviceOfBo } = await addFirstPasskey(bo, "Phone");
  const expectRefused = async (page: Page) => {
    await button(page, "Use a passkey").click();
    await expect(page.getByRole("alert")).toContainText("This passkey was not accepted");
    expect((await page.request.get("/api/v1/me")).status()).toBe(401);
  };

  await button(ada, "Add a passkey").click();
  await submit(dialog(ada), "Continue", { Name: "The same device", ...AGAIN });
  await expect(dialog(ada).getByRole("alert")).toContainText("holds a passkey for your account already");

  await givePassword(ada, acme.owner.email, "/account/security");
  await arriveAt(ada, SECOND_STEP);
  await expectAccessible(ada, SECOND_STEP);
  const [proof] = await Promise.all([ada.waitForRequest("**/prove_passkey"), button(ada, "Use a passkey").click()]);
  await arriveAt(ada, SECURITY);
  await expect(section(ada, "Passkeys")).toContainText("last used just now");
  await expectAccessible(ada, SECURITY);

  await givePassword(ada, acme.owner.email, "/account/security");
  await ada.route("**/prove_passkey", (route) => route.continue({ postData: proof.postData() ?? "" }), { times: 1 });
  await expectRefused(ada);
  await button(ada, "Use a passkey").click();
  await arriveAt(ada, SECURITY);

  // Bo knows Ada's password, and has his own device sign the very challenge that her account was given.
  await givePassword(bo, acme.owner.email);
  const allowCredentials = (await deviceOfBo.credentialIds()).map((id) => ({ type: "public-key", id }));
  await bo.route("**/passkey_request", async (route) => {
    const { options } = (await (await route.fetch()).json()) as { options: string };
    const forBo = { ...(JSON.parse(options) as object), allowCredentials };
    await route.fulfill({ json: { options: JSON.stringify(forBo) } });
  });
  await expectRefused(bo);

  const old = await clients.page();
  await old.addInitScript("delete window.PublicKeyCredential");
  for (const [page, reason] of [
    [await clients.page({ javaScriptEnabled: false }), "Passkeys need JavaScript"],
    [old, "This browser cannot use passkeys"],
  ] as const) {
    await givePassword(page, acme.owner.email);
    await expect(page.getByText(reason)).toBeVisible();
    await expect(button(page, "Use a passkey")).toHaveCount(0);
    await submit(page, "Verify code", { "Recovery code": codes.pop() ?? "" });
    await expect(heading(page)).toHaveText("My work");
  }
  await visit(old, "/account/security");
  await expect(section(old, "Passkeys")).toContainText("This browser cannot make passkeys");

  await button(section(ada, "Passkeys"), "Remove").click();
  await checkDialog(ada, `Remove the passkey “${LONG_NAME}”?`);
  await submit(dialog(ada), "Remove", AGAIN);
  await expect(toast(ada)).toContainText("The passkey is removed");
  await expect(section(ada, "Passkeys")).toContainText("None yet");
  await expect(activity(ada).filter({ hasText: "A second factor was refused: passkey" })).toHaveCount(2);
});
