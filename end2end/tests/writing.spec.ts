// Descriptions, checklists, links, colours, the preview and the list of members to mention.

import type { Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, field, forbidReload, holdBack, link, toast } from "../support/page";
import { comments, Project } from "../support/project";

const box = (page: Page, name: string) => page.getByRole("checkbox", { name, exact: true });
const description = (page: Page) => page.locator(".description .prose").last();
const suggestions = (page: Page) => page.getByRole("listbox", { name: "Members to mention" }).getByRole("option");

test("a description is written in place, previewed, and kept as a draft by Escape", async ({ acme, trail }) => {
  const task = await trail.addTask("Draw the map");
  const page = await acme.owner.open(task.path);
  const text = field(page, "Description");

  await button(page, "Add a description…").click();
  await expect(text).toBeFocused();
  await page.keyboard.type("In **ink**");
  await page.keyboard.press("Escape");
  await expect(button(page, "Add a description…")).toBeFocused();
  await page.keyboard.press("e");
  await expect(text).toHaveValue("In **ink**");

  await button(page.locator(".description"), "Preview").click();
  await expect(page.locator(".markdown-preview strong")).toHaveText("ink");
  await expectAccessible(page, "Preview");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(button(page, "Edit description")).toBeFocused();
  await expect(description(page).locator("strong")).toHaveText("ink");
});

test("a description that someone else saved meanwhile is shown before it is replaced", async ({ acme, trail, watchdog }) => {
  const task = await trail.addTask("Draw the map", { description: "First" });
  const page = await acme.owner.open(task.path);
  await button(page, "Edit description").click();
  await field(page, "Description").fill("Mine");
  await task.call("PATCH", "", { description: "Theirs" });

  watchdog.allowRefusal(409, "/fn/tasks/update");
  await button(page, "Save description").click();
  await expect(page.locator(".conflict dd")).toHaveText(["Theirs", "Mine"]);
  await button(page, "Save description").click();
  await expect(description(page)).toHaveText("Mine");
});

test("boxes are ticked at once, by two people, and a viewer only watches", async ({ acme, trail }) => {
  const task = await trail.addTask("Pack", { description: "- [ ] Tent\n- [ ] Stove\n- [ ] Map" });
  await task.call("POST", "/comments", { body: "- [ ] Ask\n- [ ] Thank" });
  const [ada, vera] = [await acme.owner.open(task.path), await (await trail.admit("Vera", "viewer")).open(task.path)];

  const release = await holdBack(ada, "**/fn/*/tick");
  for (const name of ["Ask", "Thank", "Tent", "Stove"]) await box(ada, name).check();
  await task.call("PATCH", "/checklist", { item: 3, done: true, version: 1 });
  release();
  for (const name of ["Tent", "Stove", "Map", "Ask", "Thank"]) {
    await expect(box(vera, name)).toBeChecked();
    await expect(box(vera, name)).toBeDisabled();
    await expect(box(ada, name)).toBeChecked();
  }
  await expect(box(ada, "Stove")).toBeFocused();
});

test("a tick that is refused is taken back, with the reason", async ({ acme, trail, watchdog }) => {
  const task = await trail.addTask("Pack", { description: "- [ ] Tent" });
  const page = await acme.owner.open(task.path);
  const release = await holdBack(page, "**/fn/tasks/tick");
  await box(page, "Tent").check();
  await task.call("PATCH", "", { description: "- [ ] Stove\n- [ ] Tent" });

  watchdog.allowRefusal(409, "/fn/tasks/tick");
  release();
  await expect(toast(page)).toContainText("The description was edited meanwhile");
  await expect(box(page, "Stove")).not.toBeChecked();
  await expect(box(page, "Tent")).not.toBeChecked();
});

test("code is coloured legibly, and a reference leads to its task without a reload", async ({ acme, trail }) => {
  const first = await trail.addTask("Draw the map");
  const code = '```js\nconst a = "b" + 1; // c\n```\n\n```diff\n@@ -1 +1 @@\n-old\n+new\n```';
  const task = await trail.addTask("Print", { description: `After #1, see https://example.com\n\n- [x] Ink\n\n${code}` });
  const page = await acme.owner.open(task.path);
  await expect(description(page).locator("[class^=code-]")).toHaveCount(7);
  await expect(link(page, "https://example.com")).toHaveAttribute("rel", /noopener/);
  await expectAccessible(page, "Colours");

  const expectNoReload = await forbidReload(page);
  await link(description(page), "#1").click();
  await expect(page).toHaveURL(first.path);
  await expectNoReload();
});

test("the mention list puts the name that was typed first, under lag too, and outlasts a space", async ({ acme, trail }) => {
  const [, edna] = await Promise.all([acme.admit("Ahmed"), acme.admit("Edna"), acme.admit("Ed")]);
  await edna.call("PATCH", "me", { display_name: "Edna van Dam" });
  const page = await acme.owner.open((await trail.addTask("Draw the map")).path);
  const comment = field(page, "Add a comment");

  await comment.pressSequentially("@Ed");
  await expect(suggestions(page)).toHaveText(["Ed", "Edna van Dam", "Ahmed"]);
  await page.keyboard.press("Enter");
  await page.keyboard.type("and @Edna v");
  await expect(suggestions(page)).toHaveText(["Edna van Dam"]);
  await page.keyboard.press("Enter");
  await page.keyboard.type("and @");
  await expect(suggestions(page).first()).toHaveText("Ada");

  const release = await holdBack(page, "**/fn/mentions/find");
  await page.keyboard.type("Ed");
  await page.keyboard.press("Enter");
  await expect(comment).toHaveValue("@Ed and @Edna van Dam and @Ed ");
  release();
});

test("namesakes are told apart, and a mention that reaches nobody is pointed out", async ({ acme }) => {
  const vault = await Project.create(acme, { name: "Vault", access: "private" });
  const [, twin] = await Promise.all([vault.admit("Sam", "viewer"), vault.admit("Twin", "viewer"), acme.admit("Boris")]);
  const twinsId = await acme.memberId(twin);
  await twin.call("PATCH", "me", { display_name: "Sam" });
  const page = await acme.owner.open((await vault.addTask("Draw the map")).path);
  const comment = field(page, "Add a comment");

  await comment.pressSequentially("@Sam");
  await expect(suggestions(page)).toHaveCount(2);
  await suggestions(page).filter({ hasText: twin.email }).click();
  await expect(comment).toHaveValue(`@${twinsId} `);
  await page.keyboard.type("and @Boris");
  await expect(page.locator(".unreached")).toContainText("Nobody is notified by @Boris.");
  await expectAccessible(page, "A mention of nobody");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(comments(page).locator(".mention")).toHaveText("@Sam");

  await comment.fill("Quick, @Nobody");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(toast(page)).toContainText("Nobody is notified by @Nobody.");
});
