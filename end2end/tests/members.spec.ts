import { expect, test } from "../support/fixtures";
import { memberNames, memberSearch } from "../support/members";
import { button, field, link, ready } from "../support/page";

test("the search and the filters survive a reload, and can be cleared", async ({ acme }) => {
  await Promise.all([acme.admit("Bo"), acme.admit("Bonnie", "viewer"), acme.admit("Cy", "viewer")]);
  const page = await acme.owner.open(acme.path("members"));

  await field(page, "Role").selectOption("Viewer");
  await expect(memberNames(page)).toHaveText(["Bonnie", "Cy"]);
  await memberSearch(page).pressSequentially("bo");
  await expect(page).toHaveURL(acme.path("members?role=viewer&q=bo"));

  await page.reload();
  await ready(page);
  await expect(memberNames(page)).toHaveText(["Bonnie"]);
  await expect(memberSearch(page)).toHaveValue("bo");
  await expect(field(page, "Role")).toHaveValue("viewer");

  await link(page, "Clear").click();
  await expect(memberNames(page)).toHaveText(["Ada", "Bo", "Bonnie", "Cy"]);
  await expect(memberSearch(page)).toBeEmpty();
  await expect(field(page, "Role")).toHaveValue("");
});

test("a role is changed by keyboard alone, and the focus returns to the menu's button", async ({ acme }) => {
  await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("members"));
  const pressToReach = async (key: string, role: string) => {
    await page.keyboard.press(key);
    await expect(page.getByRole("menuitemradio", { name: new RegExp(`^${role}`) })).toBeFocused();
  };

  await button(page, "Role of Bo: Member").focus();
  await pressToReach("Enter", "Member");
  await pressToReach("End", "Guest");
  await pressToReach("ArrowDown", "Owner");
  await pressToReach("ArrowUp", "Guest");
  await pressToReach("Home", "Owner");
  await page.keyboard.press("Escape");
  await expect(button(page, "Role of Bo: Member")).toBeFocused();

  await pressToReach("Space", "Member");
  await pressToReach("ArrowDown", "Viewer");
  await page.keyboard.press("Enter");
  await expect(button(page, "Role of Bo: Viewer")).toBeFocused();
  await expect(page.getByRole("menu")).toHaveCount(0);
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "viewer" });
});
