// Adding an agent in the browser, and the dialog that shows its token.

import { expect, type Page } from "@playwright/test";

import { button, dialog, field, submit } from "./page";

export const WAYS_IN = ["Worker", "MCP over HTTP", "MCP over stdio", "curl"] as const;
export type WayIn = (typeof WAYS_IN)[number];
type McpHost = "Claude Code" | "Codex" | "Cursor" | "Gemini CLI" | "VS Code";

/** Adds the worker Scout, who takes any task, on the Agents page, and leaves the dialog open on its token. */
export async function addScout(page: Page, instructions = "") {
  await button(page, "Add an agent").click();
  await dialog(page).getByText("A worker that picks up tasks").click();
  await field(dialog(page), "What it takes").selectOption("any");
  await submit(dialog(page), "Add agent", { Name: "Scout", Instructions: instructions });
}

/** For "Worker" it is the one that runs a script. */
export async function readSnippet(page: Page, way: WayIn | McpHost) {
  await button(dialog(page), way).click();
  await expect(button(dialog(page), way)).toHaveAttribute("aria-pressed", "true");
  if (way === "Worker") await button(dialog(page), "A script").click();
  return field(dialog(page), "Snippet").inputValue();
}

/** Reads the token that the open dialog shows, and closes it. */
export async function takeToken(page: Page) {
  const token = await field(dialog(page), "Token").inputValue();
  expect(token).toMatch(/^mst_/);
  await button(dialog(page), "Done").click();
  return token;
}
