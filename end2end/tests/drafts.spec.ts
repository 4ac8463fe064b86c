// What was typed and not sent is there again.

import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, field, holdBack, link, ready, signIn, submit, visit } from "../support/page";
import { pickIn } from "../support/picker";
import { comments, panel } from "../support/project";
import { PASSWORD } from "../support/workspace";

test("a dialog's draft survives Escape and a reload, and Cancel discards it", async ({ acme, trail }) => {
  const page = await acme.owner.open(trail.path());
  await button(page, "New task").click();
  await field(page, "Title").fill("Half");
  await pickIn(field(dialog(page), "Assignee"), "Ada");
  await page.keyboard.press("Escape");
  await visit(page, trail.path());

  await button(page, "New task").click();
  await expect(field(page, "Title")).toHaveValue("Half");
  await expect(field(dialog(page), "Assignee")).toHaveText("Ada");
  await expect(dialog(page)).toContainText("the draft that you did not send");

  await button(page, "Cancel").click();
  await button(page, "New task").click();
  await expect(field(page, "Title")).toHaveValue("");
});

test("a comment survives Back and a new address, and stays with its task", async ({ acme, trail }) => {
  await trail.addTask("Sand");
  await trail.addTask("Paint");
  const page = await acme.owner.open(trail.path());
  const comment = field(page, "Add a comment");
  await link(page, "Sand").click();
  await comment.fill("Half");
  await page.goBack();
  await link(page, "Paint").click();
  await expect(panel(page)).toContainText("Paint");
  await expect(comment).toHaveValue("");
  await link(page, "Sand").click();
  await expect(comment).toHaveValue("Half");
  await link(page, "TRAI-1 on its own page").click();
  await arriveAt(page, "Sand");
  await expect(comment).toHaveValue("Half");

  await trail.call("PATCH", "", { slug: "ridge" });
  await page.waitForURL("**/p/ridge/tasks/1");
  await ready(page);
  await expect(comment).toHaveValue("Half");

  await button(page, "Discard it").click();
  await expect(comment).toHaveValue("");
});

test("what is typed during a slow send stays, and what was sent does not come back", async ({ acme, trail }) => {
  const task = await trail.addTask("Paint");
  const page = await acme.owner.open(task.path);
  const [comment, release] = [field(page, "Add a comment"), await holdBack(page, "**/fn/comments/save")];
  await submit(page, "Comment", { "Add a comment": "First." });
  await comment.fill("First. Second");
  release();

  await expect(comments(page)).toContainText(["First."]);
  await expect(comment).toHaveValue("Second");
  await visit(page, task.path);
  await expect(comment).toHaveValue("Second");
});

test("what is typed into a dialog during a slow save is its next draft", async ({ acme, trail }) => {
  await trail.call("POST", "/goals", { title: "Open" });
  const page = await acme.owner.open(trail.path("/goals"));
  const release = await holdBack(page, "**/fn/goals/save");
  await choose(page, "Actions for Open", "Edit");
  await submit(dialog(page), "Save goal", { Title: "Opening" });
  await field(page, "Description").fill("In May");
  release();
  await expect(link(page, "Opening")).toBeVisible();
  await expect(dialog(page)).toBeHidden();

  await choose(page, "Actions for Opening", "Edit");
  await expect(field(page, "Description")).toHaveValue("In May");
  await expect(page.locator(".conflict")).toBeHidden();
});

test("a draft of an edit shows what was saved over it meanwhile", async ({ acme, trail }) => {
  const goal = await trail.call<{ id: string }>("POST", "/goals", { title: "Open", description: "Soon" });
  await trail.call("POST", "/goals", { title: "Close", description: "Late" });
  const page = await acme.owner.open(trail.path("/goals"));
  await choose(page, "Actions for Open", "Edit");
  await field(page, "Description").fill("In May");
  await page.keyboard.press("Escape");
  await trail.call("PATCH", `/goals/${goal.id}`, { description: "In June" });
  await expect(page.getByText("In June")).toBeVisible();

  await choose(page, "Actions for Close", "Edit");
  await expect(field(page, "Description")).toHaveValue("Late");
  await page.keyboard.press("Escape");
  await choose(page, "Actions for Open", "Edit");
  await expect(page.locator(".conflict dd")).toHaveText(["In June", "In May"]);
});

test("the next account in the tab finds no draft, and no password is kept", async ({ acme, trail, page }) => {
  const [task, bo] = [await trail.addTask("Paint"), await trail.admit("Bo", "editor")];
  const stored = () => page.evaluate(() => JSON.stringify([sessionStorage, localStorage]));
  await signIn(page, acme.owner.email, PASSWORD);
  await visit(page, task.path);
  await field(page, "Add a comment").fill("Between us");
  await visit(page, "/account");
  await field(page, "Current password").fill(PASSWORD);
  expect(await stored()).toContain("Between us");
  expect(await stored()).not.toContain(PASSWORD);

  await page.context().clearCookies();
  await signIn(page, bo.email, PASSWORD);
  await visit(page, task.path);
  await expect(field(page, "Add a comment")).toHaveValue("");
  expect(await stored()).not.toContain("Between us");
});
