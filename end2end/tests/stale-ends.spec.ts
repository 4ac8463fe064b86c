// The dialogs that set an end, left open while the role or the place changes.

import type { Page } from "@playwright/test";

import { expect, test } from "../support/fixtures";
import { button, choose, dialog, field, holdBack, submit, toast } from "../support/page";

const UTC = { timezoneId: "UTC" };
const LATER = "2080-02-01T09:00:00Z";

const crew = (page: Page, name: string) => page.locator(".crew > li").filter({ hasText: name });
const notice = (page: Page) => dialog(page).getByRole("alert");

test("a dialog about one role saves nothing once that role was changed or has ended", async ({
  acme,
  trail,
  watchdog,
}) => {
  watchdog.allowRefusal(409, "/fn/project_members/set_end");
  const bo = await acme.memberId(await trail.admit("Bo", "viewer"));
  const change = (body: object) => trail.call("PATCH", `/members/${bo}`, body);
  await change({ role: "editor", expires_at: LATER });
  const page = await acme.owner.open(trail.path("/members"), UTC);

  // The server knows first.
  await choose(page, "Actions for Bo", "Change the end");
  await expect(dialog(page)).toHaveAccessibleName("When does the Editor role of Bo end?");
  const release = await holdBack(page, "**/fn/project_members/list");
  await change({ role: "owner", expires_at: LATER });
  await button(dialog(page), "No end").click();
  await button(dialog(page), "Save").click();
  await expect(notice(page)).toContainText("Someone changed this");
  release();
  await expect(notice(page)).toContainText("It is now Owner until 1 Feb 2080, 09:00. Nothing was saved.");
  await button(dialog(page), "Save").click();
  await expect(notice(page)).toContainText("Nothing was saved.");
  await page.keyboard.press("Escape");

  // The draft for the other role stays away, and the role underneath gets no end.
  await choose(page, "Actions for Bo", "Change the end");
  await expect(field(dialog(page), "Ends")).toHaveValue("2080-02-01T09:00");
  await change({ expires_at: new Date(Date.now() + 2000).toISOString() });
  await expect(crew(page, "Bo")).not.toContainText("Until");
  await button(dialog(page), "1 day").click();
  await button(dialog(page), "Save").click();
  await expect(notice(page)).toContainText("has changed or ended since you opened this. It is now Viewer.");
  await button(dialog(page), "Cancel").click();

  // Giving the role that they have come to hold would put an end on it.
  await choose(page, "Actions for Bo", "Give a role for a while");
  await dialog(page).getByRole("radio", { name: /^Editor/ }).check();
  await change({ role: "editor" });
  await expect(crew(page, "Bo").locator(".role")).toHaveText("Editor");
  await submit(dialog(page), "Give role", { Ends: "2070-01-01T09:00" });
  await expect(notice(page)).toContainText("It is now Editor. Nothing was saved.");
  await page.reload();
  await expect(crew(page, "Bo").locator(".role")).toHaveText("Editor");
  await expect(crew(page, "Bo")).not.toContainText("Until");
});

test("another's end of a place is shown before it is replaced, and a place that is gone stays so", async ({
  acme,
  watchdog,
}) => {
  watchdog.allowRefusal(409, "/fn/teams/place");
  const team = await acme.call<{ id: string }>("POST", "/teams", { name: "Scouts" });
  const place = `/teams/${team.id}/members/${await acme.memberId(await acme.admit("Bo"))}`;
  await acme.call("PUT", place, { expires_at: LATER });
  const page = await acme.owner.open(acme.path(`teams/${team.id}`), UTC);
  const places = page.locator(".places");

  await button(page, "Change the end").click();
  await field(dialog(page), "Ends").fill("2090-01-01T09:00");
  await acme.call("PUT", place, { expires_at: "2070-03-01T09:00:30Z" });
  await expect(places).toContainText("Until 1 Mar 2070");
  await button(dialog(page), "Save").click();
  await expect(dialog(page).locator(".conflict")).toContainText(/Theirs\s*2070-03-01.*Yours\s*2090-01-01/);
  await expect(places).toContainText("Until 1 Mar 2070");
  await button(dialog(page), "Save").click();
  await expect(toast(page)).toHaveText("Bo is on Scouts until 1 Jan 2090, 09:00.");
  await expect(places).toContainText("Until 1 Jan 2090");

  await button(page, "Change the end").click();
  await acme.call("DELETE", place);
  await expect(places).toBeHidden();
  await button(dialog(page), "No end").click();
  await button(dialog(page), "Save").click();
  await expect(notice(page)).toContainText("The place of Bo on Scouts has ended since you opened this.");
  await page.reload();
  await expect(page.getByText("Nobody is on this team")).toBeVisible();
});
