// Times pages in a throttled browser, for `bin/bench browser`, which starts the server and passes the plan.

import { writeFile } from "node:fs/promises";

import { expect, type Page, test } from "@playwright/test";

import { ready } from "../support/page";

interface Plan {
  origin: string;
  cookie: string;
  /** Each page's path, by its name. */
  pages: Record<string, string>;
  runs: number;
  kilobitsDown: number;
  kilobitsUp: number;
  latencyMs: number;
  slowdown: number;
  output: string;
}

interface Timings {
  firstPaintMs?: number;
  hydratedMs?: number;
  layoutShift: number;
}

declare global {
  interface Window {
    timings: Timings;
  }
}

/** Runs in the page before its own scripts, so that the times are the page's and not those of our polling. */
function observe() {
  const timings: Timings = (window.timings = { layoutShift: 0 });
  new PerformanceObserver((entries) => {
    timings.firstPaintMs ??= entries.getEntriesByName("first-contentful-paint")[0]?.startTime;
  }).observe({ type: "paint", buffered: true });
  new PerformanceObserver((entries) => {
    const shifts = entries.getEntries() as (PerformanceEntry & { value: number })[];
    for (const { value } of shifts) timings.layoutShift += value;
  }).observe({ type: "layout-shift", buffered: true });
  new MutationObserver(() => {
    timings.hydratedMs ??= performance.now();
  }).observe(document, { subtree: true, attributeFilter: ["data-hydrated"] });
}

/** Returns the page's traffic, which is kept up to date. */
async function throttle(page: Page, plan: Plan) {
  const traffic = { transferredBytes: 0, failures: 0 };
  const devTools = await page.context().newCDPSession(page);
  await devTools.send("Network.enable");
  await devTools.send("Network.emulateNetworkConditions", {
    offline: false,
    latency: plan.latencyMs,
    downloadThroughput: (plan.kilobitsDown * 1000) / 8,
    uploadThroughput: (plan.kilobitsUp * 1000) / 8,
  });
  await devTools.send("Emulation.setCPUThrottlingRate", { rate: plan.slowdown });
  devTools.on("Network.loadingFinished", ({ encodedDataLength }) => (traffic.transferredBytes += encodedDataLength));
  page.on("response", (response) => (traffic.failures += response.ok() ? 0 : 1));
  page.on("requestfailed", () => traffic.failures++);
  page.on("pageerror", () => traffic.failures++);
  return traffic;
}

async function measure(page: Page, address: string, plan: Plan) {
  const traffic = await throttle(page, plan);
  await page.addInitScript(observe);
  await page.goto(address, { waitUntil: "commit" });
  await page.waitForFunction(() => window.timings.hydratedMs && window.timings.firstPaintMs, null, {
    // Looking at every frame would take time from the slowed processor.
    polling: 250,
    timeout: 90_000,
  });
  await ready(page);
  await expect(page).toHaveURL(address);
  // A shift is reported only after the frame that shows it.
  await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  return { ...(await page.evaluate(() => window.timings)), ...traffic };
}

test("visit each page with a cold cache, and then with a warm one", async ({ playwright, launchOptions }) => {
  if (!process.env.MUSTER_BENCH_PLAN) throw new Error("Run this with `bin/bench browser`.");
  const plan = JSON.parse(process.env.MUSTER_BENCH_PLAN) as Plan;
  const [name = "", value = ""] = plan.cookie.split("=");
  const visits: Record<string, object[]> = {};
  for (let run = 0; run < plan.runs; run++) {
    for (const [title, path] of Object.entries(plan.pages)) {
      // A new profile on disk. An ordinary context caches in memory only, and keeps nothing large there.
      const context = await playwright.chromium.launchPersistentContext("", launchOptions);
      await context.addCookies([{ name, value, url: plan.origin }]);
      for (const cache of ["cold", "warm"]) {
        const page = await context.newPage();
        (visits[`${title}, ${cache} cache`] ??= []).push(await measure(page, plan.origin + path, plan));
        await page.close();
      }
      await context.close();
    }
  }
  await writeFile(plan.output, JSON.stringify(visits));
});
