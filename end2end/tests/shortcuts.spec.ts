// The keys that work on every page of a workspace.

import { checkDialog } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import {
  expectBackAt,
  expectFocus,
  expectFocusInContent,
  openDialog,
  pick,
  press,
  tabTo,
  typeInto,
} from "../support/keyboard";
import { memberSearch } from "../support/members";
import { arriveAt, button, dialog, holdBack } from "../support/page";
import { Project } from "../support/project";

test("Ctrl-K finds only what the reader may read, and opens it", async ({ acme, trail }) => {
  await (await Project.create(acme, { name: "Vault", access: "private" })).addTask("Compass secrets");
  await trail.addTask("Compass rose");
  await trail.call("PUT", "/knowledge/guides/compass", { title: "Compass guide", content: "North is up." });
  const page = await (await acme.admit("Bo")).open(acme.path("projects"));
  const hits = dialog(page).getByRole("option");
  const search = async (words: string) => {
    await press(page, "Control+k");
    await expectFocus(dialog(page).getByRole("combobox"));
    await expect(hits.filter({ hasText: /Trail|Vault/ })).toHaveText(["Go to Trail"]);
    await page.keyboard.type(words);
  };

  await tabTo(button(page, "New project"));
  await search("secrets");
  await expect(dialog(page).getByRole("status")).toHaveText("Nothing that you can read matches.");
  await press(page, "Escape");
  await expectBackAt(button(page, "New project"));
  await expect(page.locator("dialog > *")).toHaveCount(0);

  await search("compass");
  await expect(hits).toHaveText(["Compass rose TRAI-1 · To do", "Compass guide Knowledge in Trail"]);
  await press(page, "ArrowDown", "Enter");
  await arriveAt(page, "Compass guide");
  await expect(dialog(page)).toBeHidden();
  await expectFocusInContent(page, "on arriving at what was found");
});

test("an Enter that comes before the search's answer opens what that answer finds", async ({ acme, trail }) => {
  await trail.addTask("Compass rose");
  const page = await acme.owner.open(acme.path("projects"));
  const answer = await holdBack(page, "**/fn/search");

  await openDialog(button(page, "Search"), dialog(page).getByRole("combobox"));
  await page.keyboard.type("compass");
  await press(page, "Enter");
  answer();
  await arriveAt(page, "Compass rose");
});

test("? lists the shortcuts, except while typing", async ({ acme }) => {
  const page = await acme.owner.open(acme.path("members"));

  await tabTo(button(page, "Invite"));
  await press(page, "?");
  await checkDialog(page, "Keyboard shortcuts");
  await press(page, "Escape");
  await expectBackAt(button(page, "Invite"));

  await typeInto(memberSearch(page), "?");
  await expect(memberSearch(page)).toHaveValue("?");
  await expect(dialog(page)).toBeHidden();

  await pick(page, "Account", "Keyboard shortcuts");
  await expect(dialog(page)).toContainText("Search, or run a command");
  await press(page, "Escape");
  await expectBackAt(button(page, "Account"));
});
