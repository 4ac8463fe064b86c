// The focus stays in the page and in sight, whatever changes around it.

import { expect, test } from "../support/fixtures";
import { activate, expectFocus, expectFocusInContent, openDialog, pick, press, tabTo } from "../support/keyboard";
import { invitationRows } from "../support/members";
import { button, dialog, field } from "../support/page";
import { cards } from "../support/project";

const TITLE = "Draw the map";

test("a card that moves while its dialog is still open gets the focus afterwards", async ({ trail }) => {
  const [task, bo] = [await trail.addTask(TITLE), await trail.admit("Bo", "contributor")];
  await bo.call("POST", `tasks/${task.id}/claim`, {});
  const page = await bo.open(trail.path());
  await page.route("**/fn/tasks/act", async (route) => {
    const response = await route.fetch();
    await expect(cards(page, "In review")).toHaveText([TITLE]);
    await route.fulfill({ response });
  });

  await pick(page, "Actions for TRAI-1", "Submit for review");
  await expectFocus(field(page, "Summary"));
  await page.keyboard.type("All paths are drawn.");
  await press(page, "ControlOrMeta+Enter");

  await expectFocus(page.locator(".card :focus"));
});

test("the focus stays in the page when what opened a dialog goes before the dialog does", async ({ acme }) => {
  await acme.invite();
  const page = await acme.owner.open(acme.path("members"));
  await page.route("**/fn/invitations/revoke", async (route) => {
    const response = await route.fetch();
    await expect(invitationRows(page)).toHaveCount(0);
    await route.fulfill({ response });
  });

  await openDialog(button(page, "Revoke"), button(dialog(page), "Cancel"));
  await activate(button(dialog(page), "Revoke"));

  await expect(dialog(page)).toBeHidden();
  await expectFocusInContent(page, "after the dialog has closed");
});

test("going down a long list and back up, the focus is never under the top bar", async ({ acme, trail }) => {
  for (let number = 1; number <= 20; number++) await trail.addTask(`Task ${number}`);
  const page = await acme.owner.open(trail.path("/tasks"), { viewport: { width: 1280, height: 500 } });
  const tasks = page.locator(".task-rows").getByRole("link");

  await tabTo(tasks.first());
  await tabTo(tasks.last());
  await tabTo(tasks.first());
});
