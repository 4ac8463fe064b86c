import { expect, test } from "../support/fixtures";
import { arriveAt, dialog } from "../support/page";
import { Project } from "../support/project";

test("Ctrl-K finds only what the reader may read, and the keyboard opens it", async ({ acme, trail }) => {
  await (await Project.create(acme, { name: "Vault", access: "private" })).addTask("Compass secrets");
  await trail.addTask("Compass rose");
  await trail.call("PUT", "/knowledge/guides/compass", { title: "Compass guide", content: "North is up." });
  const page = await (await acme.admit("Bo")).open(acme.path("projects"));
  const hits = dialog(page).getByRole("option");
  const search = async (words: string) => {
    await page.keyboard.press("Control+k");
    await expect(dialog(page).getByRole("combobox")).toBeFocused();
    await expect(hits).toHaveText(["Trail Project"]);
    await page.keyboard.type(words);
  };

  await search("secrets");
  await expect(dialog(page).getByRole("status")).toHaveText("Nothing that you can read matches.");
  await page.keyboard.press("Escape");
  await expect(page.locator("dialog > *")).toHaveCount(0);

  await search("compass");
  await expect(hits).toHaveText(["Compass rose #1 in Trail", "Compass guide Knowledge in Trail"]);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await arriveAt(page, "Compass guide");
  await expect(dialog(page)).toBeHidden();
});
