import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, field, submit, toast, visit } from "../support/page";
import { rowsOf } from "../support/project";

test("an agent's page shows a rate limit holding it back, until that is lifted", async ({ acme, trail, clients }) => {
  const scout = await clients.api((await acme.addAgent("Scout")).token);
  const [page, settings] = [await acme.owner.open(acme.path("agents")), await acme.owner.open(trail.path("/settings"))];
  const ask = async () => (await scout.get(`/api/v1/projects/${trail.id}/tasks`)).status();

  await button(settings, "New limit").click();
  await checkDialog(settings, "New rate limit");
  await submit(dialog(settings), "Save limit", { Requests: "1", "In this many seconds": "3600" });
  await expect(rowsOf(settings, "Rate limits")).toContainText("1 request in 3600 seconds");
  expect([await ask(), await ask()]).toEqual([200, 429]);

  await expect(page.getByText("Held back")).toBeVisible();
  await page.getByRole("link", { name: "Scout" }).click();
  await arriveAt(page, "Scout");
  await expect(page.getByText("rate limit is holding it back").getByRole("link")).toHaveText("Trail");
  await expectAccessible(page, "An agent that is held back");

  await button(settings, "Lift").click();
  await expect(page.getByText("rate limit is holding it back")).toHaveCount(0);
  expect(await ask()).toBe(200);
});

test("both retentions say what they would delete, and are saved only after that", async ({ demo: page }) => {
  for (const [address, kept] of [
    ["/w/larkspur-labs/p/trail-app/settings", "finished tasks"],
    ["/w/larkspur-labs/settings", "audit entries"],
  ] as const) {
    await visit(page, address);
    await submit(page, "Set retention", { "Days to keep": "2" });
    await checkDialog(page, `Keep ${kept} for 2 days?`);
    await expect(dialog(page)).toContainText(new RegExp(`This deletes [1-9]\\d* ${kept} now`));
    await visit(page, address);
    await expect(field(page, "Days to keep"), "nothing is saved").toHaveAttribute("value", "");
    await expect(field(page, "Days to keep"), "the draft is kept").toHaveValue("2");

    await submit(page, "Set retention", { "Days to keep": "90" });
    await expect(dialog(page)).toContainText("None is that old yet");
    await submit(dialog(page), "Save retention");
    await expect(toast(page)).toHaveText("The retention is saved.");
    await visit(page, address);
    await expect(field(page, "Days to keep")).toHaveValue("90");
  }
});
