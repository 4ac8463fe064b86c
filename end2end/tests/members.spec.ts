import { expect, test } from "../support/fixtures";
import { memberNames, memberSearch } from "../support/members";
import { field, link, ready } from "../support/page";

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
