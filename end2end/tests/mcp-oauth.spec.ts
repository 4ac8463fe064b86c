// The official SDK's OAuth client, given nothing but the address.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { type OAuthClientProvider, UnauthorizedError } from "@modelcontextprotocol/sdk/client/auth.js";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import type { OAuthClientInformationMixed, OAuthTokens } from "@modelcontextprotocol/sdk/shared/auth.js";
import { mergeTests, type Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { addAuthenticator, codeOf } from "../support/factors";
import { expect, test as base, withProvider } from "../support/fixtures";
import { arriveAt, button, dialog, field, heading, link, submit } from "../support/page";
import { PASSWORD } from "../support/workspace";

const CONTINUE = "Continue with Acme ID";
const STATE = "a&b=%41 +é";

/** What a host keeps. Like Claude Code, it registers one port and listens on another. */
class Host implements OAuthClientProvider {
  readonly clientMetadata = { client_name: "Quill", redirect_uris: ["http://127.0.0.1/callback"] };
  consentPage = "";
  held?: OAuthTokens;
  private registration?: OAuthClientInformationMixed;
  private verifier = "";

  constructor(
    readonly redirectUrl: string,
    readonly documentUrl: string,
  ) {}

  state = () => STATE;
  clientInformation = () => this.registration;
  saveClientInformation = (registration: OAuthClientInformationMixed) => void (this.registration = registration);
  tokens = () => this.held;
  saveTokens = (tokens: OAuthTokens) => void (this.held = tokens);
  codeVerifier = () => this.verifier;
  saveCodeVerifier = (verifier: string) => void (this.verifier = verifier);
  redirectToAuthorization = (url: URL) => void (this.consentPage = url.href);
  invalidateCredentials = () => void (this.held = undefined);

  transport(address: string) {
    return new StreamableHTTPClientTransport(new URL(address), { authProvider: this });
  }

  async connect(address: string) {
    const client = new Client({ name: "end2end", version: "1" });
    await client.connect(this.transport(address));
    return client;
  }

  /** Takes the code from the page that the browser was sent to. */
  async finish(address: string, page: Page) {
    await expect(heading(page)).toHaveText("Back at the host");
    const answer = new URL(page.url()).searchParams;
    expect([answer.get("state"), answer.get("iss")]).toEqual([STATE, new URL(address).origin]);
    await this.transport(address).finishAuth(answer.get("code") ?? "");
    return this.connect(address);
  }
}

const test = base.extend<{ host: Host }>({
  host: async ({ watchdog }, use) => {
    const listener = createServer((request, response) => {
      if (request.url === "/client.json") {
        response.end(JSON.stringify({ ...host.clientMetadata, client_id: host.documentUrl }));
      } else {
        response.setHeader("content-type", "text/html").end("<h1>Back at the host</h1>");
      }
    });
    await once(listener.listen(0, "127.0.0.1"), "listening");
    const origin = `http://127.0.0.1:${(listener.address() as AddressInfo).port}`;
    const host = new Host(`${origin}/callback`, `${origin}/client.json`);
    watchdog.allowSite(origin);
    await use(host);
    listener.close().closeAllConnections();
  },
});

test("a host that is given only the address connects, refreshes, and stops when its connection is ended", async ({
  acme,
  trail,
  host,
  page,
}) => {
  const agents = await acme.owner.open(acme.path("agents"));
  await button(agents, "Connect an MCP host").click();
  const address = await field(dialog(agents), "Address").inputValue();
  await expectAccessible(agents, "How to connect");
  await button(dialog(agents), "Done").click();
  await expect(host.connect(address)).rejects.toThrow(UnauthorizedError);

  await page.goto(host.consentPage);
  await arriveAt(page, "Sign in");
  await submit(page, "Sign in", { Email: acme.owner.email, Password: PASSWORD });
  await arriveAt(page, "Connect Quill?");
  await expect(page.getByText(host.redirectUrl)).toBeVisible();
  await link(page, "Cancel").click();
  await expect(page).toHaveURL(/\/callback\?error=access_denied&state=/);
  await page.goto(host.consentPage);
  await arriveAt(page, "Connect Quill?");
  await field(page, "Project").selectOption({ label: "Trail" });
  await submit(page, "Connect");

  const client = await host.finish(address, page);
  const create = (title: string) => client.callTool({ name: "tasks_create", arguments: { project: trail.slug, title } });
  expect(await client.callTool({ name: "me_get" })).toMatchObject({
    structuredContent: { display_name: "Quill", sponsor_name: "Ada", role: "inherit" },
  });
  const first = host.held;
  host.held = first && { ...first, access_token: "mst_expired" };
  expect(await create("After a refresh")).toMatchObject({ structuredContent: { title: "After a refresh" } });
  expect(host.held?.refresh_token).not.toBe(first?.refresh_token);

  await agents.getByRole("link", { name: /Quill/ }).click();
  const connections = agents.getByRole("region", { name: "Connections" }).getByRole("listitem");
  await expect(connections).toHaveText([/Quill.*Only Trail/]);
  await expectAccessible(agents, "Connections");
  await button(agents, "End").click();
  await submit(dialog(agents), "End connection");
  await expect(connections).toHaveCount(0);
  await expect(create("Too late")).rejects.toThrow(UnauthorizedError);
  expect(await trail.call("GET", "/tasks")).toMatchObject({ items: [{ title: "After a refresh" }] });
  await client.close();
});

test("the consent page says where the host cannot be connected, and why", async ({ acme, host, server }) => {
  const bo = await acme.admit("Bo");
  await addAuthenticator(acme.owner);
  await acme.call("PATCH", "", { require_second_factor: true });
  await expect(host.connect(`${server.url}/mcp`)).rejects.toThrow(UnauthorizedError);
  const page = await bo.open(host.consentPage);
  await expect(page.getByText(/^You cannot connect it in .+ asks for a second factor\./)).toBeVisible();
});

test.describe("with a metadata document", () => {
  test.use({ ownServer: { settings: ["--outbound-allow", "127.0.0.1"] } });

  test("a host connects read-only through a browser without JavaScript", async ({ acme, trail, host, server }) => {
    const address = `${server.url}/mcp`;
    // The SDK offers a document by itself only at an https address.
    host.saveClientInformation({ client_id: host.documentUrl });
    await expect(host.connect(address)).rejects.toThrow(UnauthorizedError);

    const page = await acme.owner.newPage({ javaScriptEnabled: false });
    await page.goto(host.consentPage);
    await expect(page.getByText("A document at 127.0.0.1")).toBeVisible();
    await page.getByText("Read-only").click();
    await submit(page, "Connect");

    const client = await host.finish(address, page);
    const call = (name: string, input = {}) => client.callTool({ name, arguments: { project: trail.slug, ...input } });
    expect(await call("tasks_list")).toMatchObject({ structuredContent: { items: [] } });
    expect(await call("tasks_create", { title: "Not allowed" })).toMatchObject({ isError: true });
    await client.close();
  });
});

mergeTests(test, withProvider)(
  "a request survives single sign-on and a second factor",
  async ({ provider, server, clients, host, page }) => {
    const first = await clients.page();
    await first.goto(server.firstRunLink);
    await submit(first, CONTINUE, { "Workspace name": "Acme" });
    await provider.signIn(first, "ada");
    await arriveAt(first, "My work");
    const post = (path: string, data: object) => first.request.post(`/api/v1/${path}`, { data });
    const { secret } = (await (await post("me/totp", {})).json()) as { secret: string };
    await expect(await post("me/totp/confirm", { code: await codeOf(secret) })).toBeOK();

    const address = `${server.url}/mcp`;
    await expect(host.connect(address)).rejects.toThrow(UnauthorizedError);
    await page.goto(host.consentPage);
    await link(page, CONTINUE).click();
    await provider.signIn(page, "ada");
    await submit(page, "Verify code", { Code: await codeOf(secret, 1) });
    await arriveAt(page, "Connect Quill?");
    await submit(page, "Connect");
    const client = await host.finish(address, page);
    expect(await client.callTool({ name: "me_get" })).toMatchObject({ structuredContent: { sponsor_name: "Ada" } });
    await client.close();
  },
);
