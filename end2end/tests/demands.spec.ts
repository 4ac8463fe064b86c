import { expectAccessible } from "../support/accessibility";
import { addAuthenticator, codeOf } from "../support/factors";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, dialog, forbidReload, heading, link, toast } from "../support/page";
import { PASSWORD } from "../support/workspace";

const TOO_WEAK = "This workspace asks for a stronger sign-in";

test("an owner sets a demand after its preview, and a member's open tab leads through it", async ({
  acme,
  watchdog,
}) => {
  watchdog.allowRefusal(403, "/fn/");
  const bo = await acme.admit("Bo");
  const robin = await bo.call<{ id: string }>("POST", `workspaces/${acme.slug}/agents`, { display_name: "Robin" });
  const [page, tab] = await Promise.all([acme.owner.open(acme.path("sign-in")), bo.open(acme.path("members"))]);
  const expectNoReload = await forbidReload(tab);

  await page.getByLabel("Require a second factor").check();
  await button(page, "Save demands").click();
  await expect(dialog(page)).toContainText("You must meet this yourself first.");
  await expect(button(page, "Set the demands")).toBeHidden();
  await page.keyboard.press("Escape");

  await addAuthenticator(acme.owner);
  await button(page, "Save demands").click();
  await expect(dialog(page)).toContainText("1 person cannot open this workspace");
  await expect(dialog(page).getByRole("listitem")).toHaveText(/Bo has no second factor.*Held: Robin/);
  await expectAccessible(page, "the preview of a demand");
  await button(page, "Set the demands").click();
  await expect(toast(page)).toContainText("The demands are saved.");

  await expect(heading(tab)).toHaveText(TOO_WEAK);
  await expect(link(tab, "Add a second factor")).toHaveAttribute("href", /^\/account\/security\?next=.*members$/);
  await expectAccessible(tab, "a sign-in that is too weak");
  await page.goto(acme.path(`agents/${robin.id}`));
  const held = page.getByText("It is held, because Bo has no second factor");
  await expect(held).toBeVisible();

  await addAuthenticator(bo);
  await expect(held).toBeHidden();
  await expect(heading(tab)).toHaveText("Members", { timeout: 15_000 });
  await expectNoReload();
});

test("an older sign-in is led to its second factor and back, without JavaScript too", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(403, acme.path("members"));
  const page = await acme.owner.newPage({ javaScriptEnabled: false, storageState: undefined });
  await page.request.post("/api/v1/auth/login", { data: { email: acme.owner.email, password: PASSWORD } });
  const { secret } = await addAuthenticator(acme.owner);
  await acme.call("PATCH", "", { require_second_factor: true });

  expect((await page.goto(acme.path("members")))?.status()).toBe(403);
  await expect(button(page, "Leave this workspace")).toBeHidden();
  await link(page, "Use your second factor").click();
  await page.locator("input[name*=code]").fill(await codeOf(secret, 1));
  await page.keyboard.press("Enter");
  await expect(heading(page)).toHaveText("Members");
});

test("a newcomer who cannot meet a demand is told so, and can leave", async ({ acme, watchdog }) => {
  watchdog.allowRefusal(403, "/(fn|w)/");
  await addAuthenticator(acme.owner);
  await acme.call("PATCH", "", { require_second_factor: true });
  const page = await (await acme.admit("Bo")).open(acme.path(""));
  await expect(heading(page)).toHaveText(TOO_WEAK);

  await button(page, "Leave this workspace").click();
  await button(page, "Leave workspace").click();
  await arriveAt(page, "Your workspaces");
  expect(await acme.roles()).toEqual({ Ada: "owner" });
});
