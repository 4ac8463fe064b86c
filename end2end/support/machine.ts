// The machine that an agent runs on: an empty folder, and `muster` on the path. Snippets are used here unchanged.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";

import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";

import { BINARY, env } from "./server";

type McpServer =
  | { type: "http"; url: string; headers: Record<string, string> }
  | { type?: undefined; command: string; args: string[]; env: Record<string, string> };

const ENDLESS = `#!/bin/sh
echo "Running as process $$." >&2
exec tail -f /dev/null
`;

export function stateOf(pid: number) {
  try {
    process.kill(pid, 0);
    return "running";
  } catch {
    return "ended";
  }
}

export class Machine {
  private readonly closers: (() => Promise<unknown>)[] = [];

  private constructor(readonly folder: string) {}

  static async create() {
    const folder = await mkdtemp(join(tmpdir(), "muster-machine-"));
    await symlink(resolve(BINARY), join(folder, "muster"));
    return new Machine(folder);
  }

  private get path() {
    return [this.folder, env.PATH].join(delimiter);
  }

  /** Does what an MCP host does with its configuration. */
  async connect(configuration: string) {
    const server = (JSON.parse(configuration) as { mcpServers: { muster: McpServer } }).mcpServers.muster;
    const client = new Client({ name: "end2end", version: "1" });
    this.closers.push(() => client.close());
    await client.connect(
      server.type === "http"
        ? new StreamableHTTPClientTransport(new URL(server.url), { requestInit: { headers: server.headers } })
        : new StdioClientTransport({ ...server, env: { ...server.env, PATH: this.path } }),
    );
    return client;
  }

  async install(name: string, script: string) {
    await writeFile(join(this.folder, name), script, { mode: 0o755 });
  }

  /** Pastes text into a shell. The result fills in as the commands run. */
  paste(commands: string) {
    const shell = spawn("sh", ["-c", commands], {
      cwd: this.folder,
      env: { ...env, PATH: this.path },
      stdio: ["ignore", "pipe", "pipe"],
      // A shell passes no signal on, so it gets a process group that can be stopped as a whole.
      detached: true,
    });
    const run: { stdout: string; stderr: string; exitCode?: number | null } = { stdout: "", stderr: "" };
    shell.stdout.on("data", (chunk: Buffer) => (run.stdout += chunk.toString()));
    shell.stderr.on("data", (chunk: Buffer) => (run.stderr += chunk.toString()));
    const closed = once(shell, "close").then(() => (run.exitCode = shell.exitCode));
    this.closers.push(() => {
      if (shell.pid && shell.exitCode === null && !shell.signalCode) process.kill(-shell.pid);
      return closed;
    });
    return run;
  }

  /** Pastes a worker's snippet, with a command that never ends. `jobs` says how each start of that command stands. */
  async workEndlessly(snippet: string) {
    await this.install("your-command", ENDLESS);
    const run = this.paste(snippet);
    const jobs = () => [...run.stderr.matchAll(/Running as process (\d+)\./g)].map(([, pid]) => stateOf(Number(pid)));
    return { run, jobs };
  }

  async dispose() {
    await Promise.all(this.closers.map((close) => close()));
    await rm(this.folder, { recursive: true });
  }
}
