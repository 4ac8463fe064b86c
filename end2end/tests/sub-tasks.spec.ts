import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, field, heading, link, toast, visit } from "../support/page";
import { options, pickIn } from "../support/picker";
import { column, Project, rowsOf, taskRow } from "../support/project";

test("sub-tasks are added one after another, and the parent's progress follows them in every tab", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(422, "/fn/tasks/update");
  const [house, loose] = [await trail.addTask("House"), await trail.addTask("Garden")];
  const [page, board] = [await acme.owner.open(house.path), await acme.owner.open(trail.path())];
  const onTheCard = (words: string) => taskRow(board, "House").getByRole("img", { name: `Sub-tasks: ${words}` });

  await button(page, "Add a sub-task").click();
  for (const title of ["Roof", "Walls"]) {
    await expect(field(page, "New sub-task")).toBeFocused();
    await page.keyboard.type(title);
    await button(column(page, "Sub-tasks"), "Add").click();
    await expect(link(column(page, "Sub-tasks"), title)).toBeVisible();
    await expect(field(page, "New sub-task")).toHaveValue("");
    await field(page, "New sub-task").focus();
  }
  await expect(onTheCard("0 of 2 done")).toBeVisible();
  await pickIn(button(rowsOf(page, "Sub-tasks").first(), "Status: To do"), "Done");
  await expect(page.getByText("1 of 2 done")).toBeVisible();
  await expect(onTheCard("1 of 2 done")).toBeVisible();
  const strokes = await onTheCard("1 of 2 done")
    .locator("circle")
    .evaluateAll((circles) => circles.map((circle) => getComputedStyle(circle).stroke));
  expect(new Set(strokes).size, "the ring's filled part has a colour of its own").toBe(2);

  await loose.call("PATCH", "", { parent_id: house.id });
  await expect(rowsOf(page, "Sub-tasks")).toHaveCount(3);
  await expect(onTheCard("1 of 3 done")).toBeVisible();
  await pickIn(button(page, "Parent: None"), "Roof");
  await expect(toast(page)).toContainText("That would close a cycle");

  await link(page, "Garden").click();
  await arriveAt(page, "Garden");
  await expect(link(page, "TRAI-1 House")).toBeVisible();
  await pickIn(button(page, "Parent: TRAI-1"), "No parent");
  await expect(link(page, "TRAI-1 House")).toBeHidden();
  await expect(onTheCard("1 of 2 done")).toBeVisible();
});

test("a moved task leaves the board, and its old address leads on only for its readers", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(404, "/");
  const vault = await Project.create(acme, { name: "Vault", access: "private" });
  const [task, boris] = [await trail.addTask("Door"), await acme.admit("Boris")];
  await trail.addTask("Hinge", { parent_id: task.id });
  const [page, board] = [await acme.owner.open(task.path), await boris.open(trail.path())];
  await expect(board.locator(".card")).toHaveCount(2);

  await choose(page, "More actions", "Move to another project…");
  await options(page).filter({ hasText: "Vault" }).click();
  await expect(dialog(page)).toContainText("All the tasks under it go along.");
  await button(dialog(page), "Move task").click();
  await expect(page).toHaveURL(vault.path("/tasks/1"));
  await expect(rowsOf(page, "Sub-tasks")).toContainText(["VAUL-2"]);
  await expect(board.locator(".card")).toHaveCount(0);

  await visit(board, task.path);
  await expect(heading(board)).toHaveText("Not found");
  // Someone who cannot open the old project at all is led on too.
  await vault.call("POST", "/members", { member_id: await acme.memberId(boris), role: "viewer" });
  await trail.call("PATCH", "", { access: "private" });
  await visit(board, task.path);
  await expect(board).toHaveURL(vault.path("/tasks/1"));
  await expect(heading(board)).toHaveText("Door");
});
