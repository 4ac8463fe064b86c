import { expect, test } from "../support/fixtures";
import { button, field, link, ready } from "../support/page";

test("the audit log grows live, is filtered, and verifies", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("audit"));
  const entries = page.getByRole("list", { name: "Entries" }).locator("summary");
  await expect(entries).toHaveCount(3);

  await acme.change(bo, { role: "viewer" });
  await expect(entries.first()).toContainText("Ada changed the role of Bo from Member to Viewer");

  await field(page, "Actor").selectOption("Bo");
  await expect(entries).toHaveText([/Bo accepted an invitation/]);
  await page.reload();
  await ready(page);
  await expect(entries).toHaveText([/Bo accepted an invitation/]);
  await field(page, "Action").selectOption("Workspace: created");
  await expect(page.getByText("No entries match")).toBeVisible();

  await link(page, "Clear").click();
  await expect(entries).toHaveCount(4);
  await field(page, "To (UTC)").fill("2001-01-01");
  await expect(page.getByText("No entries match")).toBeVisible();

  await button(page, "Verify chain").click();
  await expect(page.getByText("The chain is intact: 4 entries verified.")).toBeVisible();
});
