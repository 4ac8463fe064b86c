// The real binary, on a free loopback port and a throwaway database.

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

export const BINARY = process.env.MUSTER_TEST_BINARY ?? join(import.meta.dirname, "../../target/debug/muster");

/** Without the developer's own settings, which could name a real database. */
export const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("MUSTER_")));

/** Starts `muster`, and waits until it has printed something that matches `ready`. */
export function launch(args: string[], ready: RegExp): Promise<{ child: ChildProcess; printed: RegExpExecArray }> {
  const child = spawn(BINARY, args, { env, stdio: ["ignore", "pipe", "pipe"] });
  let [output, log] = ["", ""];
  return new Promise((resolve, reject) => {
    child.on("error", reject);
    child.on("close", () => reject(new Error(`muster stopped before it was ready:\n${output}${log}`)));
    child.stderr.on("data", (chunk: Buffer) => (log += chunk.toString()));
    child.stdout.on("data", (chunk: Buffer) => {
      output += chunk.toString();
      const printed = ready.exec(output);
      if (printed) resolve({ child, printed });
    });
  });
}

export async function terminate(child: ChildProcess) {
  if (child.kill()) await once(child, "exit");
}

/** Settings for a server whose public URL has a host name. That URL holds the port, so the port is found first. */
export async function atLocalhost() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return ["--listen", `127.0.0.1:${port}`, "--public-url", `http://localhost:${port}`];
}

export class Server {
  private constructor(
    private child: ChildProcess,
    private readonly dataDir: string,
    readonly url: string,
    readonly firstRunLink: string,
  ) {}

  static async start(...settings: string[]) {
    const dataDir = await mkdtemp(join(tmpdir(), "muster-end2end-"));
    const listen = settings.includes("--listen") ? [] : ["--listen", "127.0.0.1:0"];
    const args = ["serve", ...listen, "--data-dir", dataDir, ...settings];
    const { child, printed } = await launch(args, /http:\S+\/setup\/\S+(?=\n)/);
    return new Server(child, dataDir, new URL(printed[0]).origin, printed[0]);
  }

  /** Runs one of the host's commands, such as `bootstrap`, and returns the link that it prints. */
  async issueLink(...command: string[]) {
    const args = [...command, "--data-dir", this.dataDir, "--public-url", this.url];
    return (await promisify(execFile)(BINARY, args, { env })).stdout.trim();
  }

  async stop() {
    await terminate(this.child);
  }

  /** Starts again after `stop`, with the same address and data. */
  async resume(...settings: string[]) {
    const args = ["serve", "--listen", new URL(this.url).host, "--data-dir", this.dataDir, ...settings];
    this.child = (await launch(args, /is listening/)).child;
  }

  async dispose() {
    await this.stop();
    await rm(this.dataDir, { recursive: true });
  }
}
