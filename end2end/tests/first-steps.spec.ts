import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, link, submit } from "../support/page";
import { column, rowsOf } from "../support/project";

test("a new workspace's checklist leads to a project, a colleague and a working agent", async ({ acme, clients }) => {
  const page = await acme.owner.open(`/w/${acme.slug}`);
  const steps = rowsOf(page, "Get started");
  await expect(steps).toContainText(["It holds a board", "Send a link", "It works under its own name"]);
  await expectAccessible(page, "Get started");

  await link(page, "Create a project").click();
  await button(page, "New project").click();
  await submit(dialog(page), "Create project", { Name: "Trail" });
  await arriveAt(page, "Trail");
  await link(page, "My work").click();
  await acme.invite();
  const { token } = await acme.addAgent("Robin");
  await expect(steps).toContainText(["Done", "waiting to be accepted", "has not called yet"]);

  await (await clients.api(token)).get("/api/v1/me");
  const theirs = await (await acme.admit("Bo")).open(`/w/${acme.slug}`);
  await expect(column(page, "Get started")).toBeHidden();
  await expect(column(theirs, "Your projects")).toBeVisible();
});
