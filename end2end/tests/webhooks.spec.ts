import type { Page } from "@playwright/test";

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect } from "../support/fixtures";
import { arriveAt, button, choose, dialog, expectError, field, forbidReload, link, submit } from "../support/page";
import { pickIn } from "../support/picker";
import { rowsOf } from "../support/project";
import { isSignedWith, type Post, withReceiver as test } from "../support/receiver";

const listed = (page: Page) => page.getByRole("list", { name: "Webhooks" }).getByRole("listitem");
const summary = (page: Page) => page.locator(".webhook");
const picked = (page: Page, name: string) => dialog(page).getByRole("combobox", { name, exact: true });

test("an owner adds a webhook, tests it, and sees it through an outage", async ({ acme, trail, receiver, watchdog }) => {
  watchdog.allowRefusal(422, "/fn/webhooks/create");
  const page = await acme.owner.open(acme.path("inbox"));
  const [expectNoReload, menu] = [await forbidReload(page), `Actions for ${receiver.host}`];
  const newest = rowsOf(page, "Deliveries").first();
  const takeSecret = async () => {
    await checkDialog(page, "The webhook's secret");
    const secret = await field(page, "Secret").inputValue();
    await button(page, "Done").click();
    return secret;
  };

  await button(page, "Search").click();
  await page.getByRole("option", { name: "Go to Webhooks" }).click();
  await button(page, "Add a webhook").click();
  await submit(dialog(page), "Add webhook", { Address: `ftp://${receiver.host}/` });
  await expectError(field(page, "Address"), /starts with https/);
  await field(page, "Address").fill(receiver.url("/hush"));
  await field(page, "Format").selectOption("JSON");
  await pickIn(picked(page, "Project"), "Trail");
  await page.getByRole("radio", { name: "Choose events" }).check();
  await submit(dialog(page), "Add webhook");
  await expectError(picked(page, "Events"), /at least one/);
  await pickIn(picked(page, "Events"), "Task created", "Every comment event");
  expect(await page.evaluate(() => JSON.stringify(sessionStorage)), "a draft").not.toContain("hush");
  await submit(dialog(page), "Add webhook");
  const secret = await takeSecret();
  await expect(listed(page)).toContainText(/On.*Task created, Every comment event · Trail · JSON · as Ada.*Nothing has/);

  await button(page, "Send a test").click();
  await arriveAt(page, receiver.host);
  await expect(summary(page)).toContainText("The test arrived. The address answered 200");
  expect(isSignedWith(secret, receiver.posts[0])).toBe(true);

  receiver.status = 503;
  await trail.addTask("Paint the gate");
  await expect(newest).toContainText(/Retrying.*Task created.*status 503\. 1 attempt\. Next try at/);
  await expect(summary(page)).toContainText("Failing since");
  await newest.locator("summary").click();
  await expect(newest.locator("pre")).toContainText("Paint the gate");
  await expectAccessible(page, "A delivery that failed");
  receiver.status = 200;
  await button(newest, "Send again").click();
  await expect(newest).toContainText(/Delivered.*2 attempts/);
  expect(receiver.posts.map(({ path }) => path)).toEqual(["/hush", "/hush", "/hush"]);

  receiver.status = 410;
  await button(page, "Send a test").click();
  await expect(summary(page)).toContainText(/answered that it is gone.*The test did not arrive.*Turned off/);
  receiver.status = 200;
  await button(page, "Change the address").click();
  await submit(dialog(page), "Save", { "New address": receiver.url("/anew") });
  await choose(page, menu, "Replace the secret");
  await submit(dialog(page), "Replace secret");
  const newSecret = await takeSecret();
  await button(page, "Send a test").click();
  const isSignedWithBoth = (post: Post) => isSignedWith(newSecret, post) && isSignedWith(secret, post);
  await expect.poll(() => receiver.posts.find(isSignedWithBoth)?.path).toBe("/anew");

  await link(page.getByRole("navigation", { name: "Workspace" }), "Webhooks").click();
  await expect(listed(page)).toContainText(/Last delivery .*: delivered/);
  await choose(page, menu, "Delete");
  await submit(dialog(page), "Delete webhook");
  await expect(page.getByText("No webhooks")).toBeVisible();
  await expectNoReload();
});

test("whoever takes over a webhook first sees what was changed meanwhile", async ({ acme, receiver, watchdog }) => {
  watchdog.allowRefusal(409, "/fn/webhooks/update");
  const [bo, cy] = [await acme.admit("Bo", "admin"), await acme.admit("Cy", "admin")];
  const all = `workspaces/${acme.slug}/webhooks`;
  const { id } = await bo.call<{ id: string }>("POST", all, { url: receiver.url("/bo"), events: ["goal.*"] });
  await bo.call("POST", `${all}/${id}/test`);
  const [page, menu] = [await acme.owner.open(acme.path(`webhooks/${id}`)), `Actions for ${receiver.host}`];
  const delivery = rowsOf(page, "Deliveries");
  await expect(delivery).toContainText(/Delivered.*Only the webhook's author sees it/);

  await choose(page, menu, "Edit");
  await expect(dialog(page)).toContainText("makes you its author in place of Bo");
  await page.getByRole("radio", { name: "When an agent needs someone" }).check();
  await cy.call("PATCH", `${all}/${id}`, { url: receiver.url("/cy"), format: "text" });
  await submit(dialog(page), "Save");
  await expect(dialog(page).locator(".conflict")).toContainText("their change to: Sends to, Format");
  await expect(field(page, "Sends to")).toHaveValue(`${receiver.host}, given by Cy`);
  await checkDialog(page, "Edit webhook");
  await submit(dialog(page), "Save");
  await expect(summary(page)).toContainText(/When an agent needs someone.*Plain text.*Ada, whose.*Given by Cy/);
  await expect(delivery).toContainText("This is a test");

  await choose(page, menu, "Pause");
  await submit(dialog(page), "Pause webhook");
  await expect(summary(page)).toContainText("Someone paused it");
  await expect(button(page, "Send a test")).toBeHidden();
  await bo.call("PATCH", `${all}/${id}`, { paused: false });
  const members = await acme.owner.open(acme.path("members"));
  await choose(members, "Actions for Bo", "Suspend");
  await expect(dialog(members)).toContainText(`Webhooks that pause${acme.name}: ${receiver.host}`);
  await submit(dialog(members), "Suspend");

  await expect(summary(page)).toContainText("Its author is suspended");
  await button(page, "Resume").click();
  await expect(dialog(page)).toContainText(/in place of Bo.*an address that Cy gave/);
  await submit(dialog(page), "Resume in my name");
  await expect(summary(page)).toContainText(/StateOn.*Ada, whose/);
});
