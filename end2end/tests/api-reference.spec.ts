import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { heading, link } from "../support/page";

test("the API reference is accessible, and loads nothing from another host", async ({ page }) => {
  await page.goto("/api/v1/docs");
  await expect(heading(page)).toHaveText("API reference");
  const route = page.locator("details").filter({ hasText: "/tasks/claim-next" });
  await route.locator("summary").click();
  await link(route, "Task").click();
  await expect(page.locator(":target")).toHaveText("Task");

  await expectAccessible(page, "API reference");
});
