import { expect, test } from "../support/fixtures";
import { memberNames, memberRow, memberSearch } from "../support/members";
import { button, dialog, field, forbidReload } from "../support/page";

test("an update leaves an open dialog, its text and its focus alone", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));
  await button(page, "Invite").click();
  const email = field(dialog(page), "Email");
  await expect(email).toBeFocused();
  await page.keyboard.type("half");

  await acme.admit("Bo");
  await expect(memberNames(page)).toHaveText(["Ada", "Bo"]);

  await page.keyboard.type("-typed");
  await expect(email).toHaveValue("half-typed");
});

test("an update leaves a search that is being typed alone", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));
  await memberSearch(page).pressSequentially("bo");
  await expect(page.getByText("No members match")).toBeVisible();

  await acme.admit("Bonnie");
  await expect(memberNames(page)).toHaveText(["Bonnie"]);

  await page.keyboard.type("nnie");
  await expect(memberSearch(page)).toHaveValue("bonnie");
});

test("an update to a row leaves its open menu and the focus alone", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("members"));
  await button(page, "Role of Bo: Member").click();
  await expect(page.getByRole("menuitemradio", { name: /^Member/ })).toBeFocused();

  await acme.change(bo, { role: "viewer" });

  await expect(page.getByRole("menuitemradio", { name: /^Viewer/ })).toBeChecked();
  await expect(page.getByRole("menuitemradio", { name: /^Member/ })).toBeFocused();
});

test("someone else's renaming leaves half-typed settings alone", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("settings"));
  await field(page, "Workspace name").fill("Half");

  await acme.call("PATCH", "", { name: "Renamed" });
  await expect(button(page, "Workspace: Renamed")).toBeVisible();

  await page.keyboard.type(" typed");
  await expect(field(page, "Workspace name")).toHaveValue("Half typed");
});

test.describe("when the server restarts", () => {
  test.use({ ownServer: { settings: [] } });

  test("the lost connection shows, mends itself and catches up", async ({ acme, server, watchdog }) => {
    watchdog.allowOutage();
    const bo = await acme.admit("Bo");
    const page = await acme.owner.open(acme.path("members"));
    const expectNoReload = await forbidReload(page);
    const notice = page.getByText("Connection lost");

    await server.stop();
    await expect(notice).toBeVisible();
    await expect(memberNames(page)).toHaveText(["Ada", "Bo"]);
    // Offline while the change is made, so that the page is sure to miss it.
    await page.context().setOffline(true);
    await server.resume();
    await acme.change(bo, { role: "viewer" });
    await expect(notice).toBeVisible();
    await page.context().setOffline(false);

    await expect(button(page, "Role of Bo: Viewer")).toBeVisible();
    await expect(notice).toBeHidden();
    await acme.remove(bo);
    await expect(memberRow(page, "Bo")).toHaveCount(0);
    await expectNoReload();
  });
});
