// How each real adapter is pointed at the stand-in model, and what its tools are called.

import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";

import type { Move } from "./model";

export interface Adapter {
  program: string;
  /** The mode that the worker should choose. */
  mode: string;
  /** Prepares the home folder, and returns the variables that it needs. */
  configure: (home: string, modelUrl: string) => Promise<Record<string, string>>;
  run: (command: string) => Move;
  write: (path: string, line: string) => Move;
  callMuster: (tool: string, input: object) => Move;
  asksBeforeCommenting: boolean;
  reportsCost: boolean;
}

const claudeCode: Adapter = {
  program: "claude-agent-acp",
  mode: "default",
  configure: (_, modelUrl) => Promise.resolve({ ANTHROPIC_BASE_URL: modelUrl, ANTHROPIC_API_KEY: "stand-in" }),
  run: (command) => ({ tool: "Bash", input: { command } }),
  write: (path, line) => ({ tool: "Write", input: { file_path: path, content: `${line}\n` } }),
  callMuster: (tool, input) => ({ tool: `mcp__muster__${tool}`, input }),
  asksBeforeCommenting: true,
  reportsCost: true,
};

const codex: Adapter = {
  program: "codex-acp",
  mode: "read-only",
  configure: async (home, modelUrl) => {
    const provider = ["[model_providers.stand-in]", 'name = "Stand-in"', `base_url = "${modelUrl}/v1"`];
    const lines = ['model = "gpt-5.5"', 'model_provider = "stand-in"', ...provider, 'wire_api = "responses"'];
    await mkdir(join(home, ".codex"));
    await writeFile(join(home, ".codex/config.toml"), lines.join("\n"));
    return {};
  },
  // Codex asks only when its model wants a command to run outside Codex's own sandbox.
  run: (cmd) => ({
    tool: "exec_command",
    input: { cmd, sandbox_permissions: "require_escalated", justification: "It writes.", yield_time_ms: 30_000 },
  }),
  write: (path, line) => ({
    tool: "apply_patch",
    input: `*** Begin Patch\n*** Add File: ${path}\n+${line}\n*** End Patch\n`,
  }),
  callMuster: (tool, input) => ({ namespace: "mcp__muster", tool, input }),
  asksBeforeCommenting: false,
  reportsCost: false,
};

export const ADAPTERS = { "Claude Code": claudeCode, Codex: codex };
