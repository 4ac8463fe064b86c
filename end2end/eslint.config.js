import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import typescript from "typescript-eslint";

const NO_SLEEPING = { property: "waitForTimeout", message: "Wait for a condition instead." };
const NOT_A_KEY = ["click", "fill", "focus", "check", "selectOption", "hover", "mouse", "pressSequentially"];

const keyboardOnly = {
  files: ["tests/keyboard.spec.ts", "support/keyboard.ts"],
  rules: {
    "no-restricted-properties": [
      "error",
      NO_SLEEPING,
      ...NOT_A_KEY.map((property) => ({ property, message: "Get there with keys." })),
    ],
  },
};

const typed = {
  files: ["**/*.ts", "bench/**/*.js"],
  extends: [typescript.configs.strictTypeChecked],
  languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
  rules: {
    // Playwright reads a fixture's dependencies from this pattern, even when there are none.
    "no-empty-pattern": ["error", { allowObjectPatternsAsParameters: true }],
    "no-restricted-properties": ["error", NO_SLEEPING],
    "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
  },
};

const ignored = globalIgnores(["test-results", "playwright-report"]);

export default defineConfig(ignored, js.configs.recommended, typed, keyboardOnly);
