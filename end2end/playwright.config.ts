import { defineConfig } from "@playwright/test";

/** A name that is not localhost, so that Chromium treats plain HTTP there as it does on a LAN. */
export const LAN_HOST = "muster.test";

export default defineConfig({
  testDir: "tests",
  fullyParallel: true,
  workers: 2,
  forbidOnly: true,
  retries: 0,
  // The time-outs are generous, for busy machines. A passing test never waits them out.
  timeout: 120_000,
  expect: { timeout: 20_000 },
  reporter: "list",
  use: {
    actionTimeout: 20_000,
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.MUSTER_TEST_CHROMIUM,
      args: [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        `--host-resolver-rules=MAP ${LAN_HOST} 127.0.0.1`,
      ],
    },
  },
});
