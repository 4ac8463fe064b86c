// Every test imports `test` and `expect` from here.

import { test as base, expect, type Page } from "@playwright/test";

import { addLag } from "./lag";
import { Machine } from "./machine";
import { signIn } from "./page";
import { Project } from "./project";
import { IdentityProvider } from "./provider";
import { launch, Server, terminate } from "./server";
import { Watchdog } from "./watchdog";
import { type Clients, Workspace } from "./workspace";

export { expect };

interface Fixtures {
  /** With `test.use({ ownServer: { settings: [] } })`, a test gets a new server that it may stop. */
  ownServer: { settings: string[] } | undefined;
  server: Server;
  watchdog: Watchdog;
  clients: Clients;
  /** A new workspace whose only member is its owner, Ada. */
  acme: Workspace;
  /** A project of that workspace, named Trail, with no tasks. */
  trail: Project;
  machine: Machine;
  /** The owner's first page in a `muster demo` of its own, for what needs a workspace with a past. */
  demo: Page;
}

const DEMO_IS_READY = /is at (http:\S+)\. [^]*password (\S+) as:\s+owner\s+(\S+)\n/;

async function serve(settings: string[], use: (server: Server) => Promise<void>) {
  const server = await Server.start(...settings);
  await use(server);
  await server.dispose();
}

export const test = base.extend<Fixtures, { sharedServer: Server }>({
  sharedServer: [({}, use) => serve([], use), { scope: "worker" }],
  ownServer: [undefined, { option: true }],
  server: ({ ownServer, sharedServer }, use) => (ownServer ? serve(ownServer.settings, use) : use(sharedServer)),

  watchdog: async ({}, use) => {
    const watchdog = new Watchdog();
    await use(watchdog);
    expect(watchdog.problems).toEqual([]);
  },

  clients: async ({ browser, playwright, server, watchdog }, use) => {
    const closers: (() => Promise<void>)[] = [];
    await use({
      api: async (token) => {
        const extraHTTPHeaders = token ? { authorization: `Bearer ${token}` } : undefined;
        const api = await playwright.request.newContext({ baseURL: server.url, extraHTTPHeaders });
        closers.push(() => api.dispose());
        return api;
      },
      page: async ({ baseURL = server.url, ...options } = {}) => {
        const context = await browser.newContext({ baseURL, ...options });
        closers.push(() => context.close());
        watchdog.watch(context, baseURL);
        await addLag(context);
        return context.newPage();
      },
    });
    await Promise.all(closers.map((close) => close()));
  },

  /** A visitor who is not signed in. */
  page: async ({ clients }, use) => use(await clients.page()),

  acme: async ({ server, clients }, use) => use(await Workspace.create(server, clients)),
  trail: async ({ acme }, use) => use(await Project.create(acme, { name: "Trail" })),

  machine: async ({}, use) => {
    const machine = await Machine.create();
    await use(machine);
    await machine.dispose();
  },

  demo: async ({ clients }, use) => {
    const { child, printed } = await launch(["demo", "--listen", "127.0.0.1:0"], DEMO_IS_READY);
    try {
      const [, baseURL, password = "", email = ""] = printed;
      const page = await clients.page({ baseURL, colorScheme: "light" });
      await signIn(page, email, password);
      await use(page);
      await page.close();
    } finally {
      await terminate(child);
    }
  },
});

/** A `test` with a server of its own, which signs in through a real provider. */
export const withProvider = test.extend<{ provider: IdentityProvider }>({
  provider: async ({ watchdog }, use) => {
    const provider = await IdentityProvider.start();
    watchdog.allowSite(provider.issuer);
    await use(provider);
    await provider.stop();
  },
  server: ({ provider }, use) =>
    serve(provider.settings, (server) => {
      provider.register(server.url);
      return use(server);
    }),
});
