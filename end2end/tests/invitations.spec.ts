import { LAN_HOST } from "../playwright.config";
import { expect, test } from "../support/fixtures";
import { invitationLink, invitationRows, invite, memberSearch } from "../support/members";
import { arriveAt, button, dialog, expectError, field, link, signIn, submit } from "../support/page";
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
