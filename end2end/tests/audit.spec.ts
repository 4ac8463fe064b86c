import { readFile } from "node:fs/promises";

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, choose, field, link, ready } from "../support/page";

test("the audit log grows live, is filtered, and verifies", async ({ acme }) => {
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("audit"));
  const entries = page.getByRole("list", { name: "Entries" }).locator("summary");
  await expect(entries).toHaveCount(3);

  await acme.change(bo, { role: "viewer" });
  await expect(entries.first()).toContainText("Ada changed the role of Bo from Member to Viewer");

  await field(page, "Actor").selectOption("Bo");
  await expect(entries).toHaveText([/Bo accepted an invitation/]);
  await page.reload();
  await ready(page);
  await expect(entries).toHaveText([/Bo accepted an invitation/]);
  await field(page, "Action").selectOption("Workspace: created");
  await expect(page.getByText("No entries match")).toBeVisible();

  await link(page, "Clear").click();
  await expect(entries).toHaveCount(4);
  await field(page, "To (UTC)").fill("2001-01-01");
  await expect(page.getByText("No entries match")).toBeVisible();

  await button(page, "Verify chain").click();
  await expect(page.getByText("The chain is intact: 4 entries verified.")).toBeVisible();
});

test("the log downloads as JSON Lines and as CSV, with what the filters leave", async ({ acme }) => {
  await acme.call("POST", "/teams", { name: "=1+1" });
  const page = await acme.owner.open(acme.path("audit?action=team.created"));
  const download = async (format: string) => {
    const [file] = await Promise.all([page.waitForEvent("download"), choose(page, "Export", format)]);
    return { name: file.suggestedFilename(), lines: (await readFile(await file.path(), "utf8")).trim().split("\n") };
  };

  const jsonLines = await download("JSON Lines");
  expect(jsonLines.name).toMatch(/\.jsonl$/);
  expect(jsonLines.lines.map((line): unknown => JSON.parse(line))).toMatchObject([{ action: "team.created" }]);
  const csv = await download("CSV");
  expect(csv.name).toMatch(/\.csv$/);
  expect(csv.lines).toEqual([expect.stringContaining("action"), expect.stringContaining("'=1+1")]);

  await button(page, "Export").click();
  await expectAccessible(page, "The export menu");
});
