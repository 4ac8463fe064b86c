// The parts of the members page.

import type { Page } from "@playwright/test";

import { button, dialog, submit } from "./page";

const table = (page: Page) => page.getByRole("table", { name: "Members", includeHidden: true });

export const memberNames = (page: Page) => table(page).locator("bdi");
export const memberRow = (page: Page, name: string) =>
  table(page)
    .locator("tr")
    .filter({ has: page.locator("bdi").getByText(name, { exact: true }) });
export const memberSearch = (page: Page) => page.getByRole("searchbox");
export const invitationRows = (page: Page) => page.getByRole("region", { name: "Pending invitations" }).locator("li");
export const invitationLink = (page: Page) => dialog(page).getByRole("textbox", { name: "Invitation link" });

/** Invites through the dialog, and leaves it open on the link. */
export async function invite(page: Page, email: string) {
  await button(page, "Invite").click();
  await submit(dialog(page), "Create invitation", { Email: email });
  return invitationLink(page).inputValue();
}
