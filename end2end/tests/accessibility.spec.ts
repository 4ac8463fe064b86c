import { checkDialog, checkPage, expectAccessible, findProblems, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { invitationLink } from "../support/members";
import { arriveAt, button, choose, dialog, expectError, field, link, submit } from "../support/page";
import { PASSWORD } from "../support/workspace";

test("the ways in are accessible", async ({ acme, server, page, watchdog }) => {
  watchdog.allowRefusal(404, "/nowhere");
  await checkPage(page, "/login", "Sign in");
  await checkPage(page, "/signup", "Sign-up is by invitation");
  await checkPage(page, await server.issueLink("bootstrap"), "Create your workspace");
  await checkPage(page, await server.issueLink("reset-password", acme.owner.email), "Set a new password");
  await checkPage(page, await acme.invite(), `Join ${acme.name}`);
  await checkPage(page, "/nowhere", "Not found");
});

test.describe("with open sign-up", () => {
  test.use({ ownServer: { settings: ["--signup", "open"] } });

  test("signing up is accessible, and leads to creating a workspace", async ({ page }) => {
    await checkPage(page, "/", "Create your account");
    await submit(page, "Create account", { "Your name": "Ada", Email: "ada@example.com", Password: PASSWORD });
    await arriveAt(page, "Your workspaces");
    await expect(button(page, "Create workspace")).toBeVisible();
  });
});

test("a person's own pages are accessible", async ({ acme }) => {
  await acme.call("PATCH", "", { name: LONG_NAME });
  const page = await (await acme.admit(LONG_NAME, "guest")).newPage();
  await checkPage(page, `/w/${acme.slug}`, "My work");
  await checkPage(page, "/account", "Your account");
  await checkPage(page, "/workspaces", "Your workspaces");
  await checkPage(page, await acme.invite({ email: acme.addressOf("Bo") }), `Join ${LONG_NAME}`);
});

test("the members page, its menus and its dialogs are accessible", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/invitations/create");
  await acme.change(await acme.admit(LONG_NAME), { status: "suspended" });
  await acme.invite({ email: acme.addressOf(`invited-${LONG_NAME}`) });
  const page = await acme.owner.newPage();
  await checkPage(page, acme.path("members"), "Members");

  for (const menu of [`Role of ${LONG_NAME}`, "Workspace:", "Account"]) {
    await page.getByRole("button", { name: menu }).click();
    await expect(page.getByRole("menu", { name: menu })).toBeVisible();
    await expectAccessible(page, `The menu ${menu}`);
    await page.keyboard.press("Escape");
  }

  await choose(page, `Actions for ${LONG_NAME}`, "Remove");
  await checkDialog(page, `Remove ${LONG_NAME}?`);
  await button(page, "Cancel").click();

  await button(page, "Invite").click();
  await submit(dialog(page), "Create invitation", { Email: "no address" });
  await expectError(field(page, "Email"), /Enter an address/);
  await checkDialog(page, "Invite someone");
  await submit(dialog(page), "Create invitation", { Email: acme.addressOf("Bo") });
  await expect(invitationLink(page)).toBeVisible();
  await checkDialog(page, "Invitation link");
});

test("the roles, the audit log and the settings are accessible", async ({ acme }) => {
  await acme.admit(LONG_NAME);
  const page = await acme.owner.newPage();
  await checkPage(page, acme.path("roles"), "Roles");

  await link(page, "Audit log").click();
  await button(page, "Verify chain").click();
  await expect(page.getByText("The chain is intact")).toBeVisible();
  await page.locator("summary").first().click();
  await expectAccessible(page, "Audit log");

  await checkPage(page, acme.path("settings"), "Settings");
  await button(page, "Delete workspace").click();
  await checkDialog(page, `Delete ${acme.name}?`);
});

test("the check itself notices an unnamed button, faint text and overflow", async ({ page }) => {
  await page.setContent(`<button></button><p style="color: #eee; width: 2000px">Faint and wide</p>`);

  const findings = (await findProblems(page)).join("\n");

  for (const problem of ["button-name", "color-contrast", "overflow"]) expect(findings).toContain(problem);
});
