import { expectAccessible } from "../support/accessibility";
import { addAuthenticator, codeOf } from "../support/factors";
import { expect, test, withProvider } from "../support/fixtures";
import { memberRow } from "../support/members";
import { arriveAt, button, dialog, expectError, field, forbidReload, heading, link, submit, toast } from "../support/page";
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

test("the member list marks who is locked out or held, and the log says why", async ({ acme, clients }) => {
  const bo = await acme.admit("Bo");
  const robin = await bo.call<{ token: string }>("POST", `workspaces/${acme.slug}/agents`, { display_name: "Robin" });
  await addAuthenticator(acme.owner);
  const page = await acme.owner.open(acme.path("members"));
  const status = (name: string) => memberRow(page, name).locator("td .badge");

  await acme.call("PATCH", "", { require_second_factor: true });
  await expect(status("Bo")).toHaveText("Locked out");
  await expect(status("Robin")).toHaveText("Held");
  await expect(status("Ada")).toHaveText("Active");
  expect((await (await clients.api(robin.token)).get(`/api/v1/workspaces/${acme.slug}`)).status()).toBe(403);
  await acme.call("PATCH", "", { require_second_factor: false });
  await expect(status("Robin")).toHaveText("Active");

  await page.goto(acme.path("audit"));
  const entries = page.getByRole("list", { name: "Entries" });
  await expect(entries).toContainText("demands of a sign-in (now asks for a second factor)");
  await expect(entries).toContainText("was refused (held, because its sponsor has no second factor)");
  await expect(entries).toContainText("demands of a sign-in (no longer asks for a second factor)");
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

withProvider("an owner and then a member are led to link their accounts", async ({ acme, provider, watchdog }) => {
  watchdog.allowRefusal(403, "/(fn|w)/");
  watchdog.allowRefusal(422, "/fn/");
  const bo = await acme.admit("Bo");
  const page = await acme.owner.open(acme.path("sign-in"));
  const days = field(page, "Days between sign-ins at the provider");
  await page.getByLabel("Require single sign-on").check();
  await days.fill("400");
  await button(page, "Save demands").click();
  await expectError(days, /from 1 to 365/);
  await days.fill("7");
  await button(page, "Save demands").click();
  await link(dialog(page), "Link your account").click();
  await provider.signIn(page, "ada");

  await arriveAt(page, "Sign-in");
  await expect(days, "what was typed is still there").toHaveValue("7");
  await button(page, "Save demands").click();
  await button(page, "Set the demands").click();
  await expect(toast(page)).toContainText("The demands are saved.");
  expect(await acme.call("GET", "")).toMatchObject({ require_sso: true, fresh_sign_in_days: 7 });

  const tab = await bo.open(acme.path("members"));
  await link(tab, "Link your account").click();
  await provider.signIn(tab, "bo");
  await arriveAt(tab, "Members");

  await page.getByLabel("Require single sign-on").uncheck();
  await button(page, "Save demands").click();
  await expect(days).toHaveValue("");
  expect(await acme.call("GET", "")).toMatchObject({ require_sso: false, fresh_sign_in_days: null });
});

withProvider("an invitation names the demand, and leads with the provider", async ({ acme, provider, page, watchdog }) => {
  const ada = await acme.owner.open("/account/provider");
  await link(ada, "Continue with Acme ID").click();
  await provider.signIn(ada, "ada");
  await arriveAt(ada, "My work");
  await acme.call("PATCH", "", { require_sso: true });

  await page.goto(await acme.invite());
  await expect(page.getByText("asks for single sign-on.")).toBeVisible();
  await expect(field(page, "Password")).toBeHidden();
  await expectAccessible(page, "an invitation to a workspace with demands");

  watchdog.allowRefusal(422, "/join/");
  await page.getByText("Create an account with a password instead").click();
  await submit(page, "Create account and join", { "Your name": "Bo", Email: "bo@example.com", Password: "password1234" });
  await expectError(field(page, "Password"), /./);
  await expect(field(page, "Password"), "a refused form stays unfolded").toBeVisible();

  await link(page, "Continue with Acme ID").click();
  await provider.signIn(page, "bo");
  await arriveAt(page, "My work");
});
