import { defineConfig } from "@playwright/test";

import tests from "../playwright.config";

export default defineConfig(tests, { testDir: ".", testMatch: ["browser.ts", "edits.ts"], workers: 1, timeout: 540_000 });
