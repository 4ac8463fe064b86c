// Better Auth with its organization plugin, as the baseline of `bin/bench better-auth`.
// Usage: node server.js DATABASE_URL MEMBERS. It is JavaScript because Node.js 20 cannot run TypeScript.

import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { argv, stdout } from "node:process";

import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { organization } from "better-auth/plugins";
import { Pool } from "pg";

import manifest from "./package.json" with { type: "json" };

const [connectionString, members] = argv.slice(2);
if (!connectionString || !members) throw new Error("Run this with `bin/bench better-auth`.");

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const address = server.address();
if (!address || typeof address === "string") throw new Error("The server has no port.");
const origin = `http://127.0.0.1:${address.port}`;

const options = {
  baseURL: origin,
  secret: randomBytes(32).toString("hex"),
  database: new Pool({ connectionString }),
  emailAndPassword: { enabled: true },
  plugins: [organization()],
  // The cookie cache and joins save queries. With the cache, which Better Auth's guide advises, no sign-in is looked
  // up.
  session: { cookieCache: { enabled: true, maxAge: 60 * 60 } },
  advanced: { database: { joins: true } },
  // The rate limiter would refuse nearly all of the load.
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
};
await (await getMigrations(options)).runMigrations();
const auth = betterAuth(options);

/** @param {number} person */
function signUp(person) {
  const body = { name: `Bo Sample ${person}`, email: `sample-${person}@example.com`, password: "a sample password" };
  return auth.api.signUpEmail({ body, returnHeaders: true });
}

const owner = await signUp(0);
const { id: organizationId } = await auth.api.createOrganization({
  body: { name: "Example Works", slug: "example-works", userId: owner.response.user.id },
});
for (let person = 1; person < Number(members); person++) {
  const { response } = await signUp(person);
  await auth.api.addMember({ body: { userId: response.user.id, organizationId, role: "member" } });
}

const handle = toNodeHandler(auth);
server.on("request", (request, response) => void handle(request, response));
const ready = {
  version: manifest.dependencies["better-auth"],
  origin,
  path: `/api/auth/organization/list-members?organizationId=${organizationId}`,
  cookie: owner.headers
    .getSetCookie()
    .map((line) => line.split(";")[0])
    .join("; "),
};
stdout.write(`Ready: ${JSON.stringify(ready)}\n`);
