import { checkPage } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { invitationRows, invite, memberNames, memberRow } from "../support/members";
import { arriveAt, button, choose, dialog, field, forbidReload, heading, link, submit, visit } from "../support/page";
import { PASSWORD } from "../support/workspace";

test.use({ ownServer: { settings: [] } });

test("a newcomer founds a workspace, invites a colleague, changes their role and removes them", async ({
  server,
  clients,
}) => {
  const [ada, bo] = [await clients.page(), await clients.page()];

  await test.step("Ada creates the workspace with the set-up link", async () => {
    await checkPage(ada, "/", "Welcome to Muster");
    await visit(ada, server.firstRunLink);
    const account = { "Your name": "Ada", Email: "ada@example.com", Password: PASSWORD };
    await submit(ada, "Create workspace", { "Workspace name": "Acme", ...account });
    await arriveAt(ada, "My work");
    await link(ada, "Invite a colleague").click();
    await expect(ada).toHaveURL("/w/acme/members");
    await expect(memberRow(ada, "Ada")).toContainText("Owner");
  });
  const expectNoReload = await forbidReload(ada);

  await test.step("she invites Bo, who joins and appears in her list", async () => {
    const invitation = await invite(ada, "bo@example.com");
    await button(ada, "Done").click();
    await expect(invitationRows(ada)).toContainText(["bo@example.com"]);

    await visit(bo, invitation);
    await expect(heading(bo)).toHaveText("Join Acme");
    await expect(field(bo, "Email")).toHaveValue("bo@example.com");
    await submit(bo, "Create account and join", { "Your name": "Bo", Password: PASSWORD });
    await arriveAt(bo, "My work");
    await link(bo, "Members").click();
    await arriveAt(bo, "Members");

    await expect(memberNames(ada)).toHaveText(["Ada", "Bo"]);
    await expect(invitationRows(ada)).toHaveCount(0);
    await expect(ada.getByText("2 people · 0 agents · 0 pending invitations")).toBeVisible();
  });

  await test.step("she makes him an admin, and his controls appear", async () => {
    await expect(button(bo, "Invite")).toBeHidden();
    await choose(ada, "Role of Bo", "Admin");
    await expect(button(ada, "Role of Bo: Admin")).toBeVisible();
    await expect(button(bo, "Invite")).toBeVisible();
    await link(bo, "Settings").click();
    await expect(link(bo, "Audit log")).toBeVisible();
  });

  await test.step("she removes him, and he is told so", async () => {
    await choose(ada, "Actions for Bo", "Remove");
    await submit(dialog(ada), "Remove");
    await expect(memberNames(ada)).toHaveText(["Ada"]);
    await expect(heading(bo)).toHaveText("You no longer have access");
    expect((await bo.request.get("/api/v1/workspaces/acme/members")).status()).toBe(404);
  });

  await expectNoReload();
});
