// A real OpenID provider on loopback: the `oidc-provider` package, with a sign-in page of one field.

import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";

import type { Page } from "@playwright/test";
import Provider from "oidc-provider";

import { submit } from "./page";

const SECRET = "a secret with + and % in it";
const HOUR = 3600;

export class IdentityProvider {
  /** Each person's groups, by their login. Bo's login is `bo`, and his address bo@example.com. */
  readonly groups: Record<string, string[]> = {};

  private constructor(
    private readonly server: Server,
    readonly issuer: string,
  ) {}

  /** It answers nothing until `register`. It is at `localhost` and Muster at 127.0.0.1, so they are two sites. */
  static async start() {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    return new IdentityProvider(server, `http://localhost:${(server.address() as AddressInfo).port}`);
  }

  /** The flags for `muster`. */
  get settings() {
    const flags = { issuer: this.issuer, "client-id": "muster", "client-secret": SECRET, name: "Acme ID" };
    return Object.entries(flags).flatMap(([name, value]) => [`--oidc-${name}`, value]);
  }

  register(musterUrl: string) {
    const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
    const provider = new Provider(this.issuer, {
      clients: [{ client_id: "muster", client_secret: SECRET, redirect_uris: [`${musterUrl}/auth/oidc/callback`] }],
      jwks: { keys: [key] },
      cookies: { keys: [SECRET] },
      claims: { openid: ["sub"], email: ["email", "email_verified"], profile: ["name"], groups: ["groups"] },
      features: { devInteractions: { enabled: false } },
      ttl: { AccessToken: HOUR, Grant: HOUR, IdToken: HOUR, Interaction: HOUR, Session: HOUR },
      renderError: (context, problem) => void (context.body = problem),
      findAccount: (_, sub) => ({
        accountId: sub,
        claims: () => ({
          sub,
          name: sub.replace(/^./, (first) => first.toUpperCase()),
          email: `${sub}@example.com`,
          email_verified: true,
          groups: this.groups[sub] ?? [],
        }),
      }),
    });
    const answer = provider.callback();
    this.server.on("request", (request, response) => {
      if (request.url === "/favicon.ico") response.writeHead(204).end();
      else if (request.url?.startsWith("/interaction/")) void interact(provider, request, response);
      else void answer(request, response);
    });
  }

  /** On the provider's own page. */
  async signIn(page: Page, login: string) {
    await submit(page, "Sign in at Acme ID", { Login: login });
  }

  /** From now on it hangs up on everyone. */
  breakDown() {
    this.server.removeAllListeners("request").on("request", (request) => request.socket.destroy());
  }

  async stop() {
    this.server.closeAllConnections();
    await new Promise((resolve) => this.server.close(resolve));
  }
}

/** The package's own pages for development would load a font from another host. */
async function interact(provider: Provider, request: IncomingMessage, response: ServerResponse) {
  const { params } = await provider.interactionDetails(request, response);
  const accountId = new URL(request.url ?? "", provider.issuer).searchParams.get("login");
  if (!accountId) {
    const form = `<form><label>Login <input name="login"></label><button>Sign in at Acme ID</button></form>`;
    response.writeHead(200, { "content-type": "text/html" }).end(form);
    return;
  }
  const grant = new provider.Grant({ accountId, clientId: "muster" });
  grant.addOIDCScope(String(params.scope));
  await provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
}
