import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { expect, type Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { withProvider as test } from "../support/fixtures";
import { arriveAt, button, dialog, expectError, field, heading, link, submit, toast, visit } from "../support/page";
import type { IdentityProvider } from "../support/provider";
import { BINARY, env } from "../support/server";
import { PASSWORD } from "../support/workspace";

const CONTINUE = "Continue with Acme ID";

async function through(provider: IdentityProvider, page: Page, address: string, login: string) {
  await page.goto(address);
  await link(page, CONTINUE).click();
  await provider.signIn(page, login);
}

async function call<Reply>(page: Page, method: string, path: string, data?: object) {
  const response = await page.request.fetch(`/api/v1/${path}`, { method, data });
  await expect(response).toBeOK();
  return (await response.json()) as Reply;
}

test("the set-up link, an invitation and open join are completed at the provider without JavaScript", async ({
  provider,
  server,
  clients,
  watchdog,
}) => {
  const newPage = () => clients.page({ javaScriptEnabled: false });
  const ada = await newPage();
  await ada.goto(server.firstRunLink);
  watchdog.allowRefusal(422, "/setup/");
  await button(ada, CONTINUE).click();
  await expectError(field(ada, "Workspace name"), /Fill this in/);
  await submit(ada, CONTINUE, { "Workspace name": "Åcme & Co" });
  await provider.signIn(ada, "ada");
  await expect(heading(ada)).toHaveText("My work");
  const ws = new URL(ada.url()).pathname.replace("/w/", "");

  const invitation = { email: "bo@example.com" };
  const { invite_url } = await call<{ invite_url: string }>(ada, "POST", `workspaces/${ws}/invitations`, invitation);
  const [bo, cy, dee] = [await newPage(), await newPage(), await newPage()];
  watchdog.allowRefusal(403, "/auth/oidc/callback");
  await through(provider, cy, invite_url, "cy");
  await expect(cy.getByText("This invitation is for another address than cy@example.com")).toBeVisible();
  await through(provider, bo, invite_url, "bo");
  await expect(bo).toHaveURL(`/w/${ws}`);

  await call(ada, "POST", `workspaces/${ws}/projects`, { name: "Trail" });
  await call(ada, "PATCH", "projects/trail", { is_public: true, join_mode: "open", cta_enabled: true });
  await cy.goto(`/p/${ws}/trail`);
  await link(cy, "Join this project").click();
  await link(cy, CONTINUE).click();
  await expect(cy).toHaveURL(`/w/${ws}/p/trail`);

  // A link into the project leads to the sign-in page, whose button joins nothing by itself.
  await through(provider, dee, `/w/${ws}/p/trail`, "dee");
  await expect(heading(dee)).toHaveText("Create an account to join Trail");
  await link(dee, CONTINUE).click();
  await expect(dee).toHaveURL(`/w/${ws}/p/trail`);

  const check = (url: string) =>
    promisify(execFile)(BINARY, ["oidc", "test", "--public-url", url, ...provider.settings], { env });
  expect((await check(server.url)).stdout).toContain("It takes the client's id and secret");
  await expect(check("https://muster.example.com")).rejects.toThrow("Register the redirect URI");
});

test("an account is linked by its holder, and a workspace then admits a domain, maps a group and demands it", async ({
  provider,
  server,
  clients,
  watchdog,
  page: ada,
}) => {
  const token = server.firstRunLink.split("/").at(-1);
  const [account, browser] = [{ email: "ada@example.com", password: PASSWORD }, await clients.page()];
  await call(browser, "POST", "auth/setup", { ...account, token, display_name: "Ada", workspace_name: "Acme" });

  watchdog.allowRefusal(409, "/auth/oidc/callback");
  await through(provider, ada, "/login", "ada");
  await expect(heading(ada)).toHaveText("You already have an account");
  await link(ada, "Sign in and link").click();
  await submit(ada, "Sign in", { Email: account.email, Password: PASSWORD });
  await arriveAt(ada, "Link Acme ID");
  await expectAccessible(ada, "the page for linking");
  await link(ada, CONTINUE).click();
  await arriveAt(ada, "My work");

  const team = await call<{ id: string }>(ada, "POST", "workspaces/acme/teams", { name: "Design" });
  await call(ada, "POST", "workspaces/acme/admitted-domains", { domain: "example.com", role: "member" });
  await call(ada, "POST", "workspaces/acme/group-mappings", { group: "designers", team_id: team.id });
  await call(ada, "PATCH", "workspaces/acme", { require_sso: true });
  provider.groups.bo = ["designers"];
  const bo = await clients.page();
  await through(provider, bo, `/w/acme/teams/${team.id}`, "bo");
  await arriveAt(bo, "Design");
  await expect(bo.getByRole("main").getByText("bo@example.com")).toBeVisible();

  // Ada's other browser has only ever shown her password.
  watchdog.allowRefusal(403, "/w/acme");
  await browser.goto("/w/acme/members");
  await link(browser, "Sign in at the provider").click();
  await provider.signIn(browser, "ada");
  await arriveAt(browser, "Members");

  await visit(ada, "/account/security");
  await button(ada, "Unlink").click();
  await link(dialog(ada), "sign in again with single sign-on").click();
  await provider.signIn(ada, "ada");
  await arriveAt(ada, "Sign-in and security");
  await expectAccessible(ada, "a linked account");
  await button(ada, "Unlink").click();
  watchdog.allowRefusal(403, "/fn/");
  await submit(dialog(ada), "Unlink");
  await expect(toast(ada)).toContainText("Single sign-on is unlinked");
  await expect(link(browser, "Link your account")).toBeVisible();
  await browser.close();

  // Unlinking left this sign-in unconfirmed, so the way back leads through a form, and from there to another site.
  await link(ada, "Link account").click();
  await submit(ada, "Confirm and continue", { "Your password": PASSWORD });
  await arriveAt(ada, "Sign-in and security");
  await expect(button(ada, "Unlink")).toBeVisible();

  provider.breakDown();
  watchdog.allowOutage();
  watchdog.allowRefusal(503, "/auth/oidc/start");
  await server.stop();
  await server.resume(...provider.settings);
  await visit(bo, "/w/acme/members");
  const visitor = await clients.page();
  await visitor.goto("/auth/oidc/start");
  await expect(visitor.getByText("Muster could not get an answer from Acme ID")).toBeVisible();
});
