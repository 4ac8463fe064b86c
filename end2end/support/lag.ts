// With MUSTER_TEST_LAG set, requests, answers and live events are each late by up to that many milliseconds. They then
// overtake each other as they do on a real network, which brings out races that loopback hides.

import { setTimeout as sleep } from "node:timers/promises";

import type { BrowserContext } from "@playwright/test";

const LONGEST = Number(process.env.MUSTER_TEST_LAG ?? 0);

/** Runs in the page. A socket's events keep their order. */
function lagInPage(longest: number) {
  // The real timer is kept now, before a test can stop the page's clock.
  const [later, send] = [window.setTimeout.bind(window), window.fetch.bind(window)];
  const pause = () => new Promise((resolve) => later(resolve, Math.random() ** 2 * longest));
  window.fetch = async (...request) => {
    await pause();
    const response = await send(...request);
    await pause();
    return response;
  };
  window.WebSocket = class extends WebSocket {
    constructor(url: string | URL) {
      super(url);
      let queue: Promise<unknown> = Promise.resolve();
      const delay = (event: Event, copy: Event) => {
        if (!event.isTrusted) return;
        event.stopImmediatePropagation();
        queue = Promise.all([queue, pause()]).then(() => this.dispatchEvent(copy));
      };
      this.addEventListener("message", (event: MessageEvent<unknown>) => {
        delay(event, new MessageEvent("message", { data: event.data }));
      });
      this.addEventListener("close", (event) => delay(event, new CloseEvent("close", event)));
    }
  };
}

export async function addLag(context: BrowserContext) {
  if (!LONGEST) return;
  await context.addInitScript(lagInPage, LONGEST);
  await context.route(/^(?!.*\/(fn|assets)\/)/, async (route) => {
    await sleep(Math.random() * LONGEST);
    await route.continue();
  });
}
