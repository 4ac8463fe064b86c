// axe on every page, in both themes and both layouts, with names that are too long.

import {
  checkDialog,
  checkDialogOf,
  checkMenu,
  checkPage,
  expectAccessible,
  LONG_NAME,
} from "../support/accessibility";
import { expect, test as base } from "../support/fixtures";
import { choose, field, submit } from "../support/page";
import { readRoutes } from "../support/routes";
import { PASSWORD } from "../support/workspace";

interface Expected {
  title: string;
  /** Each is the name of a button, and the title of its dialog where that differs. */
  dialogs?: [opener: string, title?: string][];
  menus?: string[];
}

const PROJECT = "/w/:ws/p/:project";
/** No name under `invalid` is looked up. */
const LONG_HOST = `${LONG_NAME.toLowerCase()}.invalid`;

/** Every route in `app/src/routes.rs`. Each group is one test. */
const GROUPS: Record<string, { isVisitor?: true; pages: Record<string, Expected> }> = {
  "a visitor's pages": {
    isVisitor: true,
    pages: {
      "/": { title: "Sign in" },
      "/login": { title: "Sign in" },
      "/login/second-factor": { title: "Sign in again" },
      "/signup": { title: "Sign-up is by invitation" },
      "/forgot": { title: "Forgot your password?" },
      "/setup/:token": { title: "Create your workspace" },
      "/reset/:token": { title: "Set a new password" },
      "/account/deleted": { title: "Your account is deleted" },
      "/unsubscribe/:token": { title: "Not found" },
      "/join/:token": { title: `Join ${LONG_NAME}` },
      "/p/:ws/:project": { title: LONG_NAME },
      "/p/:ws/:project/knowledge/*key": { title: LONG_NAME },
    },
  },
  "a person's own pages": {
    pages: {
      "/verify/:token": { title: "Verify your address" },
      "/password-set": { title: "Your password is set" },
      "/account": { title: "Your account" },
      "/account/security": {
        title: "Sign-in and security",
        dialogs: [["Set up authenticator", "Set up an authenticator"]],
      },
      "/account/provider": { title: "No single sign-on" },
      "/account/delete": { title: "Delete your account" },
      "/address/:token": { title: "Confirm your new address" },
      "/oauth/authorize": { title: `Connect ${LONG_NAME}?` },
      "/workspaces": { title: "Your workspaces" },
      "/w/:ws": { title: "My work", menus: ["Workspace:", "Account"] },
      "/w/:ws/inbox": { title: "Inbox", dialogs: [["Search"]] },
      "/w/:ws/inbox/webhook": { title: "Chat and phone" },
      "/w/:ws/projects": { title: "Projects", dialogs: [["New project"]] },
      "/w/:ws/tasks": { title: "All tasks" },
      "/w/:ws/views": { title: "Views" },
      "/w/:ws/*rest": { title: "Not found" },
    },
  },
  "a workspace's pages": {
    pages: {
      "/w/:ws/members": { title: "Members", menus: [`Role of ${LONG_NAME}`] },
      "/w/:ws/members/review": { title: "Access review" },
      "/w/:ws/members/:member": { title: LONG_NAME },
      "/w/:ws/members/:member/changes": { title: LONG_NAME },
      "/w/:ws/teams": { title: "Teams" },
      "/w/:ws/teams/:team": { title: LONG_NAME },
      "/w/:ws/agents": { title: "Agents" },
      "/w/:ws/agents/:agent": { title: `Agent${LONG_NAME}` },
      "/w/:ws/approvals": { title: "Approvals", dialogs: [["New rule", "New rule for every agent"]] },
      "/w/:ws/roles": { title: "Roles" },
      "/w/:ws/budgets": { title: "Budgets", dialogs: [["Add a budget"]] },
      "/w/:ws/spend": { title: "Spend" },
      "/w/:ws/webhooks": { title: "Webhooks", dialogs: [["Add a webhook"]] },
      "/w/:ws/webhooks/:webhook": { title: LONG_HOST, menus: ["Actions for"] },
      "/w/:ws/sign-in": { title: "Sign-in" },
      "/w/:ws/audit": { title: "Audit log" },
      "/w/:ws/settings": { title: "Settings", dialogs: [["Delete workspace", `Delete ${LONG_NAME}?`]] },
    },
  },
  "the pages of a project's tasks": {
    pages: {
      [PROJECT]: { title: LONG_NAME, dialogs: [["New task"]], menus: ["Actions for TRAI-1", "Switch project"] },
      [`${PROJECT}/tasks`]: { title: "Tasks", dialogs: [["Recently deleted"]] },
      [`${PROJECT}/tasks/:number`]: {
        title: LONG_NAME,
        dialogs: [["Add a dependency"]],
      },
      [`${PROJECT}/queue`]: { title: "Queue" },
      [`${PROJECT}/automation`]: { title: "Automation" },
      [`${PROJECT}/activity`]: { title: "Activity" },
    },
  },
  "a project's other pages": {
    pages: {
      [`${PROJECT}/goals`]: { title: "Goals", dialogs: [["New goal"]] },
      [`${PROJECT}/goals/:goal`]: { title: LONG_NAME, dialogs: [["End sprint…", `End ${LONG_NAME}?`]] },
      [`${PROJECT}/knowledge`]: { title: "Knowledge" },
      [`${PROJECT}/knowledge/*key`]: { title: LONG_NAME, dialogs: [["Edit", "Edit entry"]] },
      [`${PROJECT}/knowledge-history/*key`]: { title: "History" },
      [`${PROJECT}/members`]: {
        title: "Project members",
        dialogs: [
          ["Add a member", "Add a member of the workspace"],
          ["Invite", "Invite someone"],
        ],
      },
      [`${PROJECT}/members/changes`]: { title: "Access changes" },
      [`${PROJECT}/import`]: { title: "Import" },
      [`${PROJECT}/audit`]: { title: "Audit log" },
      [`${PROJECT}/settings`]: {
        title: "Project settings",
        dialogs: [["New label"], ["Delete project", `Delete ${LONG_NAME}?`]],
      },
    },
  },
};

const MARKDOWN = [
  "# Notes",
  `${LONG_NAME} [link](/account)`,
  `    ${LONG_NAME.repeat(3)}`,
  `| A | B |\n|-|-|\n| ${LONG_NAME} | ${LONG_NAME} |`,
].join("\n\n");

/** Asking for `addressOf` fills the workspace with one of everything. It gives the address of a route there. */
const test = base.extend<{ addressOf: (route: string) => Promise<string> }>({
  addressOf: async ({ acme, trail, server }, use) => {
    const long = await trail.admit(LONG_NAME, "editor");
    const [me, member] = [await acme.memberId(acme.owner), await acme.memberId(long)];
    await acme.call("PATCH", "", { name: LONG_NAME });
    await acme.change(await acme.admit("Bo"), { status: "suspended" });
    const invitation = await acme.invite({ email: acme.addressOf(`invited-${LONG_NAME}`) });
    const agent = await acme.addAgent(`Agent${LONG_NAME}`);
    await acme.call("POST", "/budgets", { limit_micros: 0, period: "day", member_id: agent.id, project_id: trail.id });
    const webhook = await acme.call<{ id: string }>("POST", "/webhooks", { url: `https://${LONG_HOST}/`, paused: true });
    const team = await acme.call<{ id: string }>("POST", "/teams", { name: LONG_NAME });
    await acme.call("PUT", `/teams/${team.id}/members/${member}`);

    const publicly = { is_public: true, join_mode: "open", cta_enabled: true };
    await trail.call("PATCH", "", { name: LONG_NAME, description: MARKDOWN, ...publicly });
    await trail.call("POST", "/members", { team_id: team.id, role: "viewer" });
    await trail.call("PUT", "/knowledge/notes", { title: LONG_NAME, content: MARKDOWN, tags: ["field"], public: true });
    await acme.call("POST", "/views", { name: `View${LONG_NAME}`, shared: true });
    const schedule = { name: LONG_NAME, cron: "0 9 1 1 *", timezone: "UTC", task: { title: LONG_NAME } };
    await trail.call("POST", "/schedules", schedule);
    const dates = { start_date: new Date(Date.now() - 3 * 86_400_000).toISOString(), due_date: "2099-01-01" };
    const goal = await trail.call<{ id: string }>("POST", "/goals", { title: LONG_NAME, lead_id: me, ...dates });
    const details = { description: MARKDOWN, estimate: 0.5, labels: ["maps"], due_date: "2001-01-01", goal_id: goal.id };
    const task = await trail.addTask(LONG_NAME, { ...details, priority: "critical", assignee_id: me });
    await trail.addTask(`Before ${LONG_NAME}`);
    await task.call("POST", "/dependencies", { depends_on: ["#2"] });
    await long.call("POST", `tasks/${task.id}/comments`, { body: `@Ada\n\n${LONG_NAME}` });

    const links: Record<string, () => Promise<string> | string> = {
      "/setup/:token": () => server.issueLink("bootstrap"),
      "/reset/:token": () => server.issueLink("reset-password", acme.owner.email),
      "/address/:token": async () => {
        await acme.owner.call("POST", "me/email", { email: acme.addressOf(`new-${LONG_NAME}`), password: PASSWORD });
        return server.issueLink("confirm-address", acme.owner.email);
      },
      "/join/:token": () => invitation,
      "/oauth/authorize": async () => {
        const body = JSON.stringify({ client_name: LONG_NAME, redirect_uris: [`https://${LONG_NAME}.example.com/`] });
        const registered = await fetch(`${server.url}/oauth/register`, { method: "POST", body });
        const { client_id } = (await registered.json()) as { client_id: string };
        const challenge = `code_challenge=${"A".repeat(43)}&code_challenge_method=S256`;
        return `/oauth/authorize?response_type=code&client_id=${client_id}&${challenge}`;
      },
      "/password-set": () => "/password-set?tokens=2&invitations=1",
    };
    const values: Record<string, string> = {
      ":ws": acme.slug,
      ":project": trail.slug,
      ":member": member,
      ":team": team.id,
      ":agent": agent.id,
      ":goal": goal.id,
      ":webhook": webhook.id,
      ":number": "1",
      "*key": "notes",
    };
    await use(async (route) => links[route]?.() ?? route.replace(/[:*]\w+/g, (name) => values[name] ?? "unknown"));
  },
});

test("every route of the app is in the table of pages", async () => {
  const listed = Object.values(GROUPS).flatMap(({ pages }) => Object.keys(pages));

  expect(listed.sort(), "GROUPS must list the routes of app/src/routes.rs").toEqual((await readRoutes()).sort());
});

for (const [name, { isVisitor, pages }] of Object.entries(GROUPS)) {
  test(`${name} are accessible`, async ({ acme, addressOf, clients, watchdog }) => {
    watchdog.allowRefusal(404, acme.path("unknown"));
    // Only a mail holds a good link, so inbox.spec.ts checks that page.
    watchdog.allowRefusal(404, "/unsubscribe/unknown");
    const page = await (isVisitor ? clients.page() : acme.owner.newPage());

    for (const [route, { title, dialogs = [], menus = [] }] of Object.entries(pages)) {
      await test.step(route, async () => {
        await checkPage(page, await addressOf(route), title);
        for (const [opener, dialogTitle] of dialogs) await checkDialogOf(page, opener, dialogTitle);
        for (const menu of menus) await checkMenu(page, menu);
      });
    }
  });
}

test("an address without a route, and a project that can only be joined, are accessible", async ({
  trail,
  addressOf,
  page,
  watchdog,
}) => {
  watchdog.allowRefusal(404, "/nowhere");
  await checkPage(page, "/nowhere", "Not found");
  await trail.call("PATCH", "", { is_public: false });
  await checkPage(page, await addressOf("/p/:ws/:project"), "Join a project");
});

test("mentioning, editing a comment and blocking a task are accessible", async ({ acme, addressOf }) => {
  const page = await acme.owner.open(await addressOf(`${PROJECT}/tasks/2`));
  await field(page, "Add a comment").pressSequentially("@");
  await expect(page.getByRole("option")).toHaveText([/^Ada/, /^Agent/, LONG_NAME]);
  await expectAccessible(page, "Mentions");

  await submit(page, "Comment", { "Add a comment": LONG_NAME });
  await choose(page, "Actions for this comment", "Edit");
  await checkDialog(page, "Edit comment");
  await page.keyboard.press("Escape");

  await choose(page, "More actions", "Block");
  await checkDialog(page, "Block: TRAI-2");
});
