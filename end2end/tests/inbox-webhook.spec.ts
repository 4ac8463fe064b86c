import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect } from "../support/fixtures";
import { arriveAt, button, dialog, field, link, submit } from "../support/page";
import { isSignedWith, withReceiver as test } from "../support/receiver";

test("a person has their inbox sent to their chat, until the workspace forbids it", async ({ acme, trail, receiver }) => {
  const bo = await trail.admit("Bo", "editor");
  const page = await bo.open(acme.path("inbox"));
  const main = page.getByRole("main");

  await link(page, "Chat and phone").click();
  await arriveAt(page, "Chat and phone");
  await submit(main, "Start sending", { Address: receiver.url("/hush") });
  await expect(main).toContainText(`Your inbox is sent to ${receiver.host}.`);
  await trail.addTask("Paint @all", { assignee_id: await acme.memberId(bo) });
  await expect.poll(() => receiver.posts[0]?.body).toMatch(/Ada gave you a task in Trail: .* Paint ＠all <http/);

  receiver.status = 410;
  await button(page, "Send a test").click();
  await expect(main).toContainText("It was turned off, because");
  await expectAccessible(page, "An inbox's address that was turned off");
  receiver.status = 200;
  await field(page, "Format").selectOption("JSON");
  await submit(main, "Save", { "New address": receiver.url("/anew") });
  await checkDialog(page, "Your signing secret");
  const secret = await field(page, "Secret").inputValue();
  await button(page, "Done").click();
  await expect(field(page, "New address")).toHaveValue("");
  await button(page, "Send a test").click();
  await expect(main).toContainText("The test arrived.");
  expect(isSignedWith(secret, receiver.posts.at(-1))).toBe(true);

  const settings = await acme.owner.open(acme.path("settings"));
  await settings.getByRole("checkbox", { name: "Forbid sending inboxes elsewhere" }).check();
  await submit(settings.getByRole("main"), "Set rule");
  await expect(main).toContainText("This workspace does not let inboxes be sent elsewhere");
  await expect(button(page, "Send a test")).toBeHidden();
  await button(page, "Stop sending…").click();
  await button(dialog(page), "Stop sending").click();
  await expect(main).not.toContainText(receiver.host);
});
