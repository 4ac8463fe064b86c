import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { memberNames, memberSearch } from "../support/members";
import { arriveAt, button, choose, expectError, field, heading, holdBack, link, ready, submit, toast } from "../support/page";
import { PASSWORD } from "../support/workspace";

test.describe("without JavaScript", () => {
  test.use({ javaScriptEnabled: false });

  test("a newcomer joins, after an error that stands beside its field", async ({ acme, page, watchdog }) => {
    watchdog.allowRefusal(422, "/join/");
    await page.goto(await acme.invite({ role: "viewer" }));

    await submit(page, "Create account and join", { "Your name": "Bo", Email: "no address", Password: PASSWORD });
    await expectError(field(page, "Email"), /Enter an address/);
    await expect(field(page, "Your name")).toHaveValue("Bo");
    await expect(field(page, "Email")).toHaveValue("no address");
    await expect(field(page, "Password")).toBeEmpty();
    expect(await acme.roles()).toEqual({ Ada: "owner" });

    await submit(page, "Create account and join", { Email: acme.addressOf("Bo"), Password: PASSWORD });
    await link(page, "Members").click();
    await expect(memberNames(page)).toHaveText(["Ada", "Bo"]);
    await expect(memberNames(page).last()).toBeVisible();
    await expect(page.locator("html[data-hydrated]")).toHaveCount(0);
  });

  test("signing in survives a wrong password and leads to the page asked for", async ({ acme, page, watchdog }) => {
    watchdog.allowRefusal(401, "/login");
    const email = acme.owner.email.toUpperCase();
    await page.goto(acme.path("roles"));

    await submit(page, "Sign in", { Email: email, Password: "not the password" });
    await expect(page.getByRole("alert")).toContainText("The address or the password is wrong");
    await expect(field(page, "Email")).toHaveValue(email);

    await submit(page, "Sign in", { Password: PASSWORD });
    await expect(heading(page)).toHaveText("Roles");

    await choose(page, "Account", "Sign out");
    await expect(heading(page)).toHaveText("Sign in");
    expect((await page.request.get("/api/v1/me")).status()).toBe(401);
  });
});

test.describe("while the WASM is still loading", () => {
  async function beforeHydration(page: Page, address: string, act: () => Promise<void>) {
    const release = await holdBack(page, "**/*.wasm");
    await page.goto(address, { waitUntil: "domcontentloaded" });
    await act();
    await expect(page.locator("html[data-hydrated]")).toHaveCount(0);
    release();
    await ready(page);
  }

  test("text typed into the sign-in form stays, with the focus", async ({ acme, page }) => {
    await beforeHydration(page, "/login", async () => {
      await field(page, "Email").fill(acme.owner.email);
      await field(page, "Password").fill(PASSWORD);
    });

    await expect(field(page, "Password")).toBeFocused();
    await page.keyboard.press("Enter");
    await arriveAt(page, "My work");
  });

  test("text typed into the settings stays, and is what gets saved", async ({ acme }) => {
    const page = await acme.owner.newPage();
    await beforeHydration(page, acme.path("settings"), async () => {
      await field(page, "Workspace name").fill("Early Birds");
      await expect(button(page, "Save")).toBeDisabled();
    });

    await submit(page, "Save");
    await expect(toast(page)).toHaveText("The settings are saved.");
    expect(await acme.call("GET", "")).toMatchObject({ name: "Early Birds" });
  });

  test("a search and a filter stay, and then take effect", async ({ acme }) => {
    await Promise.all([acme.admit("Bo"), acme.admit("Bonnie", "viewer"), acme.admit("Cy", "viewer")]);
    const page = await acme.owner.newPage();
    await beforeHydration(page, acme.path("members"), async () => {
      await memberSearch(page).fill("bo");
      await field(page, "Role").selectOption("Viewer");
    });

    await expect(memberSearch(page)).toHaveValue("bo");
    await expect(field(page, "Role")).toHaveValue("viewer");
    await expect(memberNames(page)).toHaveText(["Bonnie"]);
  });

  test("a ticked member stays selected", async ({ acme }) => {
    await Promise.all([acme.admit("Bo"), acme.admit("Cy")]);
    const page = await acme.owner.newPage();
    const box = (name: string) => page.getByRole("checkbox", { name: `Select ${name}` });
    await beforeHydration(page, acme.path("members"), () => box("Bo").check());

    await expect(page.getByRole("group", { name: "Selected members" })).toContainText("1 selected");
    await expect(box("Bo")).toBeChecked();
    await button(page, "Clear").click();
    await expect(box("Bo")).not.toBeChecked();
  });
});
