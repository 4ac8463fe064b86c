// States and dialogs that take steps to reach. The pages as they load are in `every-page.spec.ts`.

import {
  checkDialog,
  checkPage,
  expectAccessible,
  findFaintText,
  findProblems,
  LONG_NAME,
} from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { invitationLink } from "../support/members";
import { arriveAt, button, choose, dialog, expectError, field, submit } from "../support/page";
import { PASSWORD } from "../support/workspace";

test.describe("with open sign-up", () => {
  test.use({ ownServer: { settings: ["--signup", "open"] } });

  test("signing up is accessible, and leads to creating a workspace", async ({ page }) => {
    await checkPage(page, "/", "Create your account");
    await submit(page, "Create account", { "Your name": "Ada", Email: "ada@example.com", Password: PASSWORD });
    await arriveAt(page, "Your workspaces");
    await expect(button(page, "Create workspace")).toBeVisible();
  });
});

test("a guest's start page, a refusal and someone else's invitation are accessible", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(403, acme.path("members"));
  await acme.call("PATCH", "", { name: LONG_NAME });
  const page = await (await acme.admit(LONG_NAME, "guest")).newPage();
  await checkPage(page, `/w/${acme.slug}`, "My work");
  await checkPage(page, acme.path("members"), "You do not have access to this");
  await checkPage(page, await acme.invite({ email: acme.addressOf("Bo") }), `Join ${LONG_NAME}`);
});

test("the dialogs that remove and invite are accessible", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/invitations/create");
  await acme.admit(LONG_NAME);
  const page = await acme.owner.open(acme.path("members"));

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

test("a verified audit log with an open entry is accessible", async ({ acme }) => {
  await acme.admit(LONG_NAME);
  const page = await acme.owner.open(acme.path("audit"));

  await button(page, "Verify chain").click();
  await expect(page.getByText("The chain is intact")).toBeVisible();
  await page.locator("summary").first().click();
  await expectAccessible(page, "Audit log");
});

test("the check itself notices an unnamed button, faint text and overflow", async ({ page }) => {
  await page.setContent(`<button></button><p style="color: #eee; width: 2000px">Faint and wide</p>`);

  const findings = (await findProblems(page)).join("\n");

  for (const problem of ["button-name", "color-contrast", "overflow"]) expect(findings).toContain(problem);
});

test("the check itself notices text that is faint only on a wide, dark screen", async ({ page }) => {
  await page.setContent(`<style>@media (prefers-color-scheme: dark) and (width > 800px) { p { color: #eee } }</style>
    <p>Faint</p>`);

  expect(await findFaintText(page)).toEqual(["color-contrast, dark: <p>Faint</p>"]);
});
