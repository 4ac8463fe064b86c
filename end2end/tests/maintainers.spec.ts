import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, field, submit, visit } from "../support/page";

test("a new project takes a key and lets members maintain, and undoing that names who loses", async ({ acme }) => {
  await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("projects"));
  const membersMaintain = page.getByRole("checkbox", { name: "Members maintain" });

  await button(page, "New project").click();
  await membersMaintain.check();
  await submit(dialog(page), "Create project", { Name: "Harbour", Key: "dock" });
  await arriveAt(page, "Harbour");

  await visit(page, acme.path("p/harbour/settings"));
  await expect(field(page, "Key")).toHaveValue("DOCK");
  await expect(membersMaintain).toBeChecked();
  await membersMaintain.uncheck();
  const general = page.getByRole("region", { name: "General" });
  await submit(general, "Save");
  await expect(page.getByRole("group", { name: "What this takes away" })).toContainText("Bo in Harbour");
  await page.getByLabel("I accept that").check();
  await submit(general, "Save");
  await expect(page.getByText("The settings are saved.")).toBeVisible();
});
