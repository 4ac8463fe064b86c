import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { button, dialog, field, forbidReload, visit } from "../support/page";
import { rowsOf } from "../support/project";

test("scim2-tester finds nothing amiss", async ({ acme, server }) => {
  test.slow();
  const python = process.env.MUSTER_TEST_SCIM_PYTHON;
  if (!python) throw new Error("Run this through `bin/test browser`, which installs scim2-tester.");
  const { token } = await acme.call<{ token: string }>("POST", "/scim-tokens", { role: "member" });
  const args = ["-B", join(import.meta.dirname, "../scim/check.py"), `${server.url}/scim/v2`, token];
  const results = JSON.parse((await promisify(execFile)(python, args)).stdout) as { status: string }[];
  expect(results.filter(({ status }) => status !== "SUCCESS")).toEqual([]);
  expect(results.length).toBeGreaterThan(80);
});

test("an owner makes a token, links a team, sees what the provider does, and revokes it", async ({ acme, clients }) => {
  await acme.call("POST", "/teams", { name: "Design" });
  const page = await acme.owner.open(acme.path("sign-in"));
  const [expectNoReload, rows] = [await forbidReload(page), rowsOf(page, "SCIM")];

  await button(page, "New SCIM token").click();
  await checkDialog(page, "New SCIM token");
  await expect(dialog(page).getByRole("radio", { name: /^Owner/ })).toHaveCount(0);
  await dialog(page).getByRole("radio", { name: /^Viewer/ }).check();
  await button(dialog(page), "Make token").click();
  await checkDialog(page, "The SCIM token");
  const provider = await clients.api(await field(dialog(page), "Token").inputValue());
  await page.keyboard.press("Escape");
  await expect(rows).toContainText(["Invites as Viewer · Acts for Ada · Never used"]);

  await button(page, "Link a team").click();
  await button(dialog(page), "Link team").click();
  await expect(rows).toContainText(["Viewer", "Design"]);
  await expect(await provider.post("/scim/v2/Groups", { data: { displayName: "Sales" } })).toBeOK();
  await expect(await provider.post("/scim/v2/Users", { data: { userName: acme.addressOf("Bo") } })).toBeOK();
  await expect(rows).toContainText(["Used", "Design", "Sales"]);
  await expectAccessible(page, "SCIM's settings");

  await button(rows.filter({ hasText: "Design" }), "Unlink").click();
  await button(dialog(page), "Unlink team").click();
  await expect(rows).toHaveCount(2);
  await button(rows, "Revoke").click();
  await button(dialog(page), "Revoke token").click();
  await expect(page.getByText("There is no SCIM token.")).toBeVisible();
  expect((await provider.get("/scim/v2/Users")).status()).toBe(401);
  await expectNoReload();

  await visit(page, acme.path("members"));
  const invitations = rowsOf(page, "Pending invitations");
  await expect(invitations).toContainText(["Provisioned through SCIM"]);
  await button(invitations, "Revoke").click();
  await expect(dialog(page)).toContainText("SCIM sends them no further invitation");

  await visit(page, acme.path("audit"));
  await expect(page.locator("option", { hasText: /^SCIM: token minted$/ })).toHaveCount(1);
  await expect(page.locator("summary", { hasText: `invited ${acme.addressOf("Bo")}` })).toContainText("through SCIM");
});
