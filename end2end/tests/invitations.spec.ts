import { LAN_HOST } from "../playwright.config";
import { expect, test } from "../support/fixtures";
import { invitationLink, invitationRows, invite, memberSearch } from "../support/members";
import { arriveAt, button, dialog, expectError, field, holdBack, link, signIn, submit, toast, visit } from "../support/page";
import { PASSWORD, Workspace } from "../support/workspace";

test("someone signed in to the wrong account switches, signs in and lands where they were invited", async ({
  acme,
  server,
  clients,
}) => {
  const [{ owner: bo }, cy] = await Promise.all([Workspace.create(server, clients, "Bo"), acme.admit("Cy")]);
  const invitation = await acme.invite({ email: bo.email, role: "viewer" });

  const page = await cy.open(invitation);
  await expect(page.getByText(`is for ${bo.email}, but you are signed in as ${cy.email}`)).toBeVisible();
  await expect(button(page, "Accept invitation")).toHaveCount(0);
  await submit(page, "Use another account");
  await expect(field(page, "Email")).toHaveValue(bo.email);
  await expect(field(page, "Email")).not.toBeEditable();

  await link(page, "Sign in to accept").click();
  await link(page, "Go back to your invitation").click();
  await link(page, "Sign in to accept").click();
  await arriveAt(page, "Sign in");
  await submit(page, "Sign in", { Email: bo.email, Password: PASSWORD });
  await expect(page).toHaveURL(invitation);
  expect(await acme.roles(), "signing in alone accepts nothing").not.toHaveProperty("Bo");

  await submit(page, "Accept invitation");
  await expect(page).toHaveURL(`/w/${acme.slug}`);
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "viewer", Cy: "member" });
});

test("resending replaces the link, and revoking ends it", async ({ acme, page: invitee, watchdog }) => {
  watchdog.allowRefusal(410, "/join/");
  const expectHeadingAt = async (address: string, title: string) => {
    await invitee.goto(address);
    await arriveAt(invitee, title);
  };
  const first = await acme.invite({ email: acme.addressOf("Bo") });
  const page = await acme.owner.open(acme.path("members"));

  await button(page, "Resend").click();
  const second = await invitationLink(page).inputValue();
  await button(page, "Done").click();
  await expect(invitationRows(page)).toContainText(["Link only, not mailed"]);
  await expect(invitationRows(page)).toHaveCount(1);
  await expectHeadingAt(first, "This invitation no longer works");
  await expectHeadingAt(second, `Join ${acme.name}`);

  await button(page, "Revoke").click();
  await submit(dialog(page), "Revoke");
  await expect(page.getByText("No pending invitations")).toBeVisible();
  await expectHeadingAt(second, "This invitation no longer works");
  await expect(invitee.getByRole("textbox")).toHaveCount(0);
});

test("a refused invitation keeps the dialog and its input, with the error beside the field", async ({
  acme,
  watchdog,
}) => {
  watchdog.allowRefusal(409, "/fn/invitations/create");
  const page = await acme.owner.open(acme.path("members"));
  const [email, viewer] = [field(dialog(page), "Email"), page.getByRole("radio", { name: /^Viewer/ })];

  await button(page, "Invite").click();
  await viewer.check();
  await submit(dialog(page), "Create invitation", { Email: acme.owner.email });

  await expectError(email, /already a member/);
  await expect(email).toHaveValue(acme.owner.email);
  await expect(email).toBeFocused();
  await expect(viewer).toBeChecked();
  expect(await acme.call("GET", "/invitations")).toMatchObject({ items: [] });
});

test("over plain HTTP on a LAN, signing in works and the copy button copies", async ({ acme, server, clients }) => {
  const page = await clients.page({ baseURL: `http://${LAN_HOST}:${new URL(server.url).port}` });
  await signIn(page, acme.owner.email, PASSWORD);
  expect(await page.evaluate(() => isSecureContext)).toBe(false);
  await link(page, "Members").click();

  const invitation = await invite(page, acme.addressOf("Bo"));
  expect(new URL(invitation).origin, "links come from the public URL, not from Host").toBe(server.url);
  await button(page, "Copy").click();
  await expect(button(page, "Copied")).toBeVisible();

  await button(page, "Done").click();
  await memberSearch(page).press("ControlOrMeta+V");
  await expect(memberSearch(page)).toHaveValue(invitation);
});

test("pending invitations are searched, and those found are revoked together", async ({ acme }) => {
  for (const name of ["Temp1", "Temp2", "Bo"]) await acme.invite({ email: acme.addressOf(name) });
  const page = await acme.owner.open(acme.path("members"));

  await memberSearch(page).fill("temp");
  await expect(invitationRows(page)).toHaveCount(2);
  await field(page, "Select these invitations").check();
  await button(page, "Revoke selected…").click();
  await submit(dialog(page), "Revoke");

  await expect(toast(page)).toHaveText("Revoked 2 invitations.");
  expect(await acme.call("GET", "/invitations")).toMatchObject({ items: [{ email: acme.addressOf("Bo") }] });
});

test("a role that can only invite does so, and is told why roles are missing", async ({ acme }) => {
  await acme.call("POST", "/roles", { name: "Greeter", permissions: ["member:invite"] });
  const page = await (await acme.admit("Bo", "greeter")).open(acme.path("members"));

  await button(page, "Invite").click();
  await expect(dialog(page)).toContainText("allows more than you hold: Owner, Admin, Member, Viewer, Guest.");
  await submit(dialog(page), "Create invitation", { Email: acme.addressOf("Cy") });
  await button(page, "Done").click();

  await expect(invitationRows(page)).toContainText(["Greeter"]);
});

const SENDING_A_LIST = /invitations\/bulk.*dry_run=false/;

test("a list whose answer was lost is sent again, and still gives its links", async ({ acme, watchdog }) => {
  watchdog.allowOutage();
  const page = await acme.owner.open(acme.path("members"));
  await page.route(SENDING_A_LIST, (route) => route.fetch().then(() => route.abort("connectionreset")), { times: 1 });
  await button(page, "Invite from a list").click();
  await submit(dialog(page), "Preview", { "Or paste addresses": acme.addressOf("Bo") });

  await submit(dialog(page), "Invite 1 person");
  await expect(dialog(page)).toContainText("They may have been invited");
  await expect(button(page, "Back")).toHaveCount(0);
  await submit(dialog(page), "Invite 1 person");

  await expect(dialog(page)).toContainText("1 of 1 were invited");
  await expect(link(page, "Download the result")).toHaveAttribute("href", /%2Fjoin%2F/);
  await expect(invitationRows(page)).toHaveCount(1);
});

test("leaving the dialog while a list is on its way does not lose its links", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));
  await button(page, "Invite from a list").click();
  await submit(dialog(page), "Preview", { "Or paste addresses": acme.addressOf("Bo") });
  await expect(dialog(page)).toContainText("Nothing has been sent yet");
  const release = await holdBack(page, "**/invitations/bulk*");

  await submit(dialog(page), "Invite 1 person");
  await expect(button(page, "Back")).toHaveCount(0);
  await page.keyboard.press("Escape");
  await expect(dialog(page)).toBeHidden();
  release();

  await expect(link(page, "Download the result")).toHaveAttribute("href", /%2Fjoin%2F/);
});

test("a forgotten password on the way to an invitation leads back to it", async ({ acme, server, clients, page }) => {
  const { owner: bo } = await Workspace.create(server, clients, "Bo");
  const invitation = await acme.invite({ email: bo.email });
  await visit(page, invitation);
  await link(page, "Sign in to accept").click();
  await link(page, "Forgot your password?").click();
  await arriveAt(page, "Forgot your password?");

  await visit(page, await server.issueLink("reset-password", bo.email));
  await submit(page, "Set password", { "New password": `another ${PASSWORD}` });

  await expect(page).toHaveURL(invitation);
  await expect(button(page, "Accept invitation")).toBeVisible();
});

test("without JavaScript no dead button is offered, and the page says why", async ({ acme }) => {
  const page = await acme.owner.newPage({ javaScriptEnabled: false });
  await page.goto(acme.path("members"));

  await expect(page.getByText("JavaScript is off")).toBeVisible();
  await expect(button(page, "Invite")).toHaveCount(0);
  await expect(button(page, "Account")).toBeVisible();
});
