import type { Page } from "@playwright/test";

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, expectError, field, holdBack, link, submit, toast, visit } from "../support/page";
import { pickIn } from "../support/picker";

/** Thirteen hours ahead of UTC all year. */
const TONGA = { timezoneId: "Pacific/Tongatapu" };

// A text would match in any case, and so also a workspace's random letters in an address.
const crew = (page: Page, name: string) => page.locator(".crew > li").filter({ hasText: new RegExp(name) });
const changes = (page: Page) => page.getByRole("list", { name: "Access changes" }).getByRole("listitem");
const request = (page: Page, name: string) => page.getByRole("group", { name: `${name} asks to be` });
const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();

test("a loss through a team is listed live, and leads to the members and the reasons as they were", async ({
  acme,
  trail,
}) => {
  await trail.call("PATCH", "", { access: "private", is_public: true });
  const bo = await acme.memberId(await acme.admit("Bo"));
  const team = await acme.call<{ id: string }>("POST", "/teams", { name: "Scouts" });
  await acme.call("PUT", `/teams/${team.id}/members/${bo}`);
  await trail.call("POST", "/members", { team_id: team.id, role: "editor" });
  const page = await acme.owner.open(trail.path("/audit"), TONGA);
  await link(page, "Access changes").click();
  await expect(changes(page).first()).toContainText(/Bo gained access as Editor.*role to the team Scouts(?! ·)/);

  await acme.call("DELETE", `/teams/${team.id}`);
  await trail.call("PATCH", "", { is_public: false });
  await expect(changes(page).first()).toContainText("Visitors lost access to the public page");
  await expect(changes(page).nth(1)).toContainText(/Bo lost access as Editor.*Ada/);
  await link(changes(page).nth(1), "Members just before").click();

  await arriveAt(page, "Project members");
  await expect(page.locator(".past")).toContainText(/As of .*The project was public then/);
  await expect(crew(page, "Bo")).toContainText(/Through the team Scouts\s*Editor/);
  await expect(page.getByRole("main").getByRole("button")).toHaveCount(0);
  await expectAccessible(page, "Members as they were");

  await crew(page, "Bo").getByRole("link").click();
  await arriveAt(page, "Bo");
  const reading = page.getByRole("row").filter({ hasText: "Scouts" }).first();
  await expect(reading).toContainText("Allowed");
  await link(page, "Back to now").click();
  await expect(reading).toHaveCount(0);
  await link(page, "Timeline").click();
  await expect(changes(page).first()).toContainText("Bo lost access as Editor in Trail");
  await field(page, "From").fill("2100-01-01T00:00");
  await expect(page.getByText("Nothing was gained or lost in this period")).toBeVisible();

  const { created_at } = await trail.call<{ created_at: string }>("GET", "");
  await visit(page, trail.path(`/members?at=${new Date(Date.parse(created_at) - 1).toISOString()}`));
  await expect(page.getByRole("main")).toContainText("The project did not exist yet");
  await expect(page.getByRole("main")).not.toContainText(/not public|No members match/);

  // Neither of these auditors may list the members, or shares a project with Bo.
  await acme.call("POST", "/roles", { name: "Auditor", permissions: ["audit:read"] });
  const [guest, auditor] = [await acme.admit("Gus", "guest"), await acme.admit("Di", "auditor")];
  await trail.call("POST", "/members", { member_id: await acme.memberId(guest), role: "owner" });
  const gus = await guest.open(trail.path("/members/changes"));
  await expect(changes(gus).first()).toContainText(/gave a project role to Gus(?! ·)/);
  const loss = changes(gus).filter({ hasText: "Bo lost" });
  await link(loss, "Bo").click();
  await arriveAt(gus, "Bo");
  await expect(field(gus, "Project").or(link(gus, "Clear")).or(link(gus, "Timeline"))).toHaveCount(0);
  await gus.goBack();
  await link(loss, "Members just before").click();
  await crew(gus, "Bo").getByRole("link").click();
  await arriveAt(gus, "Bo");
  await expect(gus.getByRole("row").filter({ hasText: "Allowed" }).first()).toBeVisible();
  await link(gus, "Back to now").click();
  await crew(gus, "Ada").getByRole("link").click();
  await arriveAt(gus, "Ada");

  const di = await auditor.open(acme.path(`members/${bo}/changes`));
  await changes(di).first().locator(".when a").first().click();
  await expect(di.locator(".past")).toContainText("As of");
  await link(di, "Back to now").click();
  await expect(di.getByText("What this member can do right now")).toBeVisible();
  await link(di, "Timeline").click();
  await expect(changes(di).first()).toContainText("Bo gained access as Member in the workspace");
});

test("a moment is typed in the reader's zone, and one before history is refused beside the control", async ({
  acme,
  trail,
}) => {
  const page = await acme.owner.open(trail.path("/members"), TONGA);
  const asOf = field(page, "As of");

  await asOf.fill("2020-01-15T13:00");
  await expect(page).toHaveURL(/at=2020-01-15T00%3A00%3A00Z$/);
  await expectError(asOf, /\d+ \w{3} 20\d\d, \d\d:\d\d:\d\d(?! UTC)/);
  await expect(asOf).toBeFocused();
  await expect(crew(page, "Ada")).toHaveCount(0);
  await page.reload();
  await expect(asOf).toHaveValue("2020-01-15T13:00");
  await link(page, "Back to now").click();
  await expect(crew(page, "Ada")).toBeVisible();
  await expect(asOf).toHaveValue("");

  await visit(page, acme.path("roles"));
  await asOf.fill("2020-01-15T13:00");
  await expectError(asOf, /20\d\d/);
  await expect(link(page, "Export access")).toBeHidden();
  await page.locator(".past").getByRole("link").click();
  await expect(link(page, "Export access")).toHaveAttribute("href", /export\?at=20/);
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "Export access").click()]);
  expect(await download.failure()).toBeNull();

  const editor = await (await trail.admit("Bo", "editor")).open(trail.path("/members"));
  await expect(crew(editor, "Ada")).toBeVisible();
  await expect(field(editor, "As of").or(link(editor, "Access changes"))).toHaveCount(0);
});

test("a role and a place on a team get an end, which is moved, lifted, and cut to the granter's own", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(422, "/fn/project_members/set_end");
  const [bo, cy] = [await trail.admit("Bo", "viewer"), await acme.admit("Cy")];
  const page = await acme.owner.open(trail.path("/members"), TONGA);

  await choose(page, "Actions for Bo", "Give a role for a while");
  await checkDialog(page, "Give Bo a role for a while");
  await dialog(page).getByRole("radio", { name: /^Owner/ }).check();
  await submit(dialog(page), "Give role", { Ends: "2090-01-15T13:00" });
  await expect(crew(page, "Bo")).toContainText("Until 15 Jan 2090, 13:00, then Viewer");
  await expect(crew(page, "Bo").locator("time")).toHaveAttribute("datetime", /^2090-01-15T00:00/);

  const his = await bo.open(trail.path("/members"), TONGA);
  await button(his, "Add a member").click();
  await pickIn(field(dialog(his), "Member"), "Cy");
  await dialog(his).getByRole("radio", { name: /^Maintainer/ }).check();
  await submit(dialog(his), "Add to project");
  await expect(toast(his)).toContainText("Maintainer, but only until 15 Jan 2090, 13:00");

  await choose(page, "Actions for Cy", "Change the end");
  await submit(dialog(page), "Save", { Ends: "2020-01-01T00:00" });
  await expectError(field(dialog(page), "Ends"), /future|past|later/);
  await button(dialog(page), "No end").click();
  await button(dialog(page), "Save").click();
  await expect(toast(page)).toHaveText("Cy has the role Maintainer.");
  await expect(crew(page, "Cy")).not.toContainText("Until");

  const team = await acme.call<{ id: string }>("POST", "/teams", { name: "Scouts" });
  await acme.call("PUT", `/teams/${team.id}/members/${await acme.memberId(cy)}`, { expires_at: inHours(1) });
  await visit(page, acme.path(`teams/${team.id}`));
  await button(page, "Change the end").click();
  await submit(dialog(page), "Save", { Ends: "2080-02-01T09:00" });
  await expect(page.getByRole("list", { name: "Team members" })).toContainText("Until 1 Feb 2080, 09:00");
  await visit(page, acme.path("audit"));
  await expect(page.locator(".log summary").first()).toContainText(/Cy .*Scouts.* until 1 Feb 2080, 09:00/);
});

test("a refusal leads to a request, which is approved in the inbox while a slower owner is told who was first", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(403, trail.path("/audit"));
  watchdog.allowRefusal(403, "/fn/audit/list");
  watchdog.allowRefusal(409, "/fn/access_requests/answer");
  await trail.addTask("Paint");
  const [viewer, owner] = [await trail.admit("Bo", "viewer"), await trail.admit("Cy", "owner")];
  const [ada, cy] = [await acme.owner.open(acme.path("inbox")), await owner.open(trail.path("/members"))];
  const bo = await viewer.open(trail.path("/audit"));

  await button(bo, "Request access").click();
  await expect(dialog(bo).getByRole("radio", { name: /^Owner/ })).toBeChecked();
  await submit(dialog(bo), "Send request");
  await expect(request(cy, "Bo")).toContainText("Owner for 1 day");
  await visit(bo, trail.path("/members"));
  await expect(button(bo, "Withdraw")).toBeVisible();
  await visit(bo, trail.path("/audit"));
  await button(bo, "Request access").click();
  await expect(dialog(bo)).toContainText(/You asked to be Owner for 1 day.*A new request replaces/);
  await button(dialog(bo), "Withdraw").click();
  await expect(dialog(bo)).not.toContainText(/You asked|replaces the one/);
  await expect(request(cy, "Bo").getByRole("alert")).toContainText("withdrawn");
  for (const page of [ada, cy]) await button(request(page, "Bo"), "Dismiss").click();

  await visit(bo, trail.path("/tasks"));
  for (const key of ["j", "Delete"]) await bo.keyboard.press(key);
  await button(toast(bo), "Request access").click();
  await expect(dialog(bo).getByRole("radio", { name: /^Editor/ })).toBeChecked();
  await checkDialog(bo, "Request access");
  await field(dialog(bo), "For how long").selectOption("8 hours");
  await submit(dialog(bo), "Send request", { Reason: "To tidy <b>up</b>" });
  await expect(toast(bo)).toContainText(/It waits for .*Cy/);
  await expect(request(ada, "Bo")).toContainText(/Editor for 8 hours.*To tidy <b>up<\/b>/);
  await expectAccessible(ada, "A request in the inbox");

  const release = await holdBack(cy, "**/fn/access_requests/answer");
  await button(request(cy, "Bo"), "Reject").click();
  await button(request(ada, "Bo"), "Approve").click();
  await expect(toast(ada)).toContainText(/Bo now has the role Editor until [^,]*, \d\d:\d\d\.$/);
  await expect(request(ada, "Bo")).toHaveCount(0);
  release();
  await expect(request(cy, "Bo").getByRole("alert")).toHaveText("Ada has approved this.");

  await expect(button(bo, "New task")).toBeVisible();
  await visit(bo, acme.path("inbox"));
  const news = bo.locator(".inbox-items > li").filter({ hasText: "Ada approved your request for access" });
  await expect(news).toContainText(/access: Editor until \d+ \w{3} 20\d\d, \d\d:\d\d/);
  await link(news, "Trail").click();
  await expect(crew(bo, "Bo")).toContainText(/Until .*, then Viewer/);
  await expect(crew(bo, "Ada")).toHaveCount(0);

  await viewer.call("POST", `projects/${trail.id}/access-requests`, { role: "operator" });
  const card = request(ada, "Bo");
  await expect(card).toContainText(viewer.email);
  await expect(card).toContainText(/Present role: Editor.*Bo loses: .*Claim and release tasks.*in progress are released/);
  await trail.call("PATCH", `/members/${await acme.memberId(viewer)}`, { role: "operator", expires_at: null });
  await expect(card).toContainText(/Present role: Operator.*Approving adds no permission/);
  await expect(card).not.toContainText("loses");
  await link(card, "Bo").click();
  await arriveAt(ada, "Bo");
});
