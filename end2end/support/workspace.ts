// Sets a scene through the JSON API.

import { randomBytes } from "node:crypto";

import { type APIRequestContext, type BrowserContextOptions, expect, type Page } from "@playwright/test";

import { visit } from "./page";
import type { Server } from "./server";

export const PASSWORD = "correct horse battery";

/** Makes clients of one server. The fixture closes them when the test ends. */
export interface Clients {
  /** With a token, it calls as that agent. */
  api: (token?: string) => Promise<APIRequestContext>;
  page: (options?: BrowserContextOptions) => Promise<Page>;
}

/** Someone with an account, signed in. */
export class Person {
  constructor(
    readonly name: string,
    readonly email: string,
    private readonly api: APIRequestContext,
    private readonly clients: Clients,
  ) {}

  /** Calls the API, and fails the test on a refusal. */
  async call<Reply = unknown>(method: string, path: string, data?: object) {
    const response = await this.api.fetch(`/api/v1/${path}`, { method, data });
    await expect(response).toBeOK();
    return (response.status() === 204 ? undefined : await response.json()) as Reply;
  }

  /** A blank page in a new browser, which shares this person's sign-in. */
  async newPage(options?: BrowserContextOptions) {
    return this.clients.page({ storageState: await this.api.storageState(), ...options });
  }

  async open(path: string, options?: BrowserContextOptions) {
    const page = await this.newPage(options);
    await visit(page, path);
    return page;
  }
}

export class Workspace {
  private constructor(
    readonly slug: string,
    readonly name: string,
    readonly owner: Person,
    private readonly clients: Clients,
  ) {}

  /** Tests share a server, so each workspace has a name of its own, and its people a mail domain of their own. */
  static async create(server: Server, clients: Clients, ownerName = "Ada") {
    const suffix = randomBytes(4).toString("hex");
    const [slug, name] = [`acme-${suffix}`, `Acme ${suffix}`];
    const owner = new Person(ownerName, addressAt(slug, ownerName), await clients.api(), clients);
    const link = await server.issueLink("bootstrap");
    await owner.call("POST", "auth/setup", { ...newcomer(owner, link), workspace_name: name });
    return new Workspace(slug, name, owner, clients);
  }

  /** The address of one of its pages, such as `members`. */
  path(page: string) {
    return `/w/${this.slug}/${page}`;
  }

  addressOf(name: string) {
    return addressAt(this.slug, name);
  }

  /** Calls the API as the owner. `rest` follows the workspace's own address, as in `/members`. */
  call<Reply = unknown>(method: string, rest: string, data?: object) {
    return this.owner.call<Reply>(method, `workspaces/${this.slug}${rest}`, data);
  }

  /** Returns the invitation's link. */
  async invite(invitation: { email?: string; role?: string } = {}) {
    return (await this.call<{ invite_url: string }>("POST", "/invitations", invitation)).invite_url;
  }

  /** Invites someone new, who accepts. */
  async admit(name: string, role = "member") {
    const person = new Person(name, this.addressOf(name), await this.clients.api(), this.clients);
    await person.call("POST", "invitations/accept", newcomer(person, await this.invite({ role })));
    return person;
  }

  /** Adds a worker that the owner sponsors. */
  addAgent(name: string) {
    return this.call<Record<"id" | "token", string>>("POST", "/agents", { display_name: name, role: "agent" });
  }

  async change(person: Person, change: { role?: string; status?: string }) {
    await this.call("PATCH", await this.memberPath(person), change);
  }

  async remove(person: Person) {
    await this.call("DELETE", await this.memberPath(person));
  }

  /** Each member's role by their name, as the server has it. */
  async roles() {
    return Object.fromEntries((await this.members()).map((member) => [member.display_name, member.role]));
  }

  async memberId(person: Person) {
    const member = (await this.members()).find(({ email }) => email === person.email);
    if (!member) throw new Error(`${person.name} is not a member of ${this.name}`);
    return member.id;
  }

  private async members() {
    type Member = Record<"id" | "email" | "display_name" | "role", string>;
    return (await this.call<{ items: Member[] }>("GET", "/members?limit=200")).items;
  }

  private async memberPath(person: Person) {
    return `/members/${await this.memberId(person)}`;
  }
}

function addressAt(slug: string, name: string) {
  return `${name.toLowerCase()}@${slug}.example.com`;
}

function newcomer(person: Person, link: string) {
  return { token: link.split("/").at(-1), display_name: person.name, email: person.email, password: PASSWORD };
}
