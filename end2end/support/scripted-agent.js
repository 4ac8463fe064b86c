// A coding agent with no model, on the protocol's own SDK. It obeys the lines of a prompt that read `- deed: argument`.
// Its first argument is a folder for its sessions. With `basic` as the second, it can only load a session, takes MCP
// servers only over stdio, and has its modes as a config option.

import { execSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { Readable, Writable } from "node:stream";
import { URL } from "node:url";

import * as acp from "@agentclientprotocol/sdk";

/** @typedef {{ prompts: string[], answers: string[], cost: number }} Memory */

const [folder = ".", isBasic] = [process.argv[2], process.argv[3] === "basic"];
const MODES = ["reckless", "default"];
const COST_OF_A_TURN = 0.25;

/** @type {Memory} */
let memory = { prompts: [], answers: [], cost: 0 };
/** @type {acp.McpServer[]} */
let servers = [];
let [sessionId, mode, isCancelled] = ["", "reckless", false];
/** What it may spend in this process, which it is told as Claude Code is. */
let cap = Infinity;
/** @type {() => void} */
let onCancel = () => undefined;

const save = () => writeFileSync(join(folder, `${sessionId}.json`), JSON.stringify(memory));
/** @param {acp.SessionUpdate} update */
const tell = (update) => client.notify("session/update", { sessionId, update });
/** @param {string} text */
const say = (text) => tell({ sessionUpdate: "agent_message_chunk", content: { type: "text", text } });
const forEver = () => new Promise(() => undefined);

/** @param {Omit<acp.ToolCall, "toolCallId">} call @param {() => string | Promise<string>} act */
async function use(call, act) {
  const toolCallId = randomUUID();
  await tell({ sessionUpdate: "tool_call", toolCallId, ...call });
  /** @type {acp.PermissionOptionKind[]} */
  const kinds = ["allow_always", "allow_once", "reject_always", "reject_once"];
  let answer = "unasked";
  if (mode === "default" && call.kind !== "read") {
    const options = kinds.map((kind) => ({ optionId: kind, name: kind, kind }));
    const request = { sessionId, toolCall: { toolCallId }, options };
    /** @type {acp.RequestPermissionResponse} */
    const { outcome } = await client.request("session/request_permission", request);
    answer = outcome.outcome === "selected" ? outcome.optionId : outcome.outcome;
  }
  memory.answers.push(answer);
  save();
  const isAllowed = /^(allow|unasked)/.test(answer);
  const content = { type: /** @type {const} */ ("text"), text: isAllowed ? await act() : "Not allowed." };
  const status = isAllowed ? "completed" : "failed";
  await tell({ sessionUpdate: "tool_call_update", toolCallId, status, content: [{ type: "content", content }] });
}

/** @param {string} task */
async function readTask(task) {
  const { Client } = await import("@modelcontextprotocol/sdk/client/index.js");
  const { StdioClientTransport } = await import("@modelcontextprotocol/sdk/client/stdio.js");
  const { StreamableHTTPClientTransport } = await import("@modelcontextprotocol/sdk/client/streamableHttp.js");
  const [mcp, [server]] = [new Client({ name: "scripted", version: "1" }), servers];
  /** @param {{ name: string, value: string }[]} pairs */
  const named = (pairs) => Object.fromEntries(pairs.map(({ name, value }) => [name, value]));
  if (server && isBasic && "command" in server) {
    await mcp.connect(new StdioClientTransport({ ...server, env: named(server.env) }));
  } else if (server && !isBasic && "url" in server) {
    const requestInit = { headers: named(server.headers) };
    await mcp.connect(new StreamableHTTPClientTransport(new URL(server.url), { requestInit }));
  }
  const { structuredContent } = await mcp.callTool({ name: "tasks_get", arguments: { task } });
  await mcp.close();
  const isRunsToken = JSON.stringify(server).includes("mst_run_") && !process.env.MUSTER_TOKEN;
  return `Read with ${isRunsToken ? "the run's" : "another"} token: ${JSON.stringify(structuredContent)}`;
}

/** @type {Record<string, (argument: string) => unknown>} */
const DEEDS = {
  think: (text) => tell({ sessionUpdate: "agent_thought_chunk", content: { type: "text", text } }),
  say,
  plan: (content) => tell({ sessionUpdate: "plan", entries: [{ content, priority: "high", status: "in_progress" }] }),
  run: (command) => use({ title: command, kind: "execute", rawInput: { command } }, () => execSync(command).toString()),
  write: (name) => {
    const [path, newText] = [join(process.cwd(), name), "North is up.\n"];
    return use({ title: `Write ${name}`, kind: "edit", content: [{ type: "diff", path, newText }] }, () => {
      writeFileSync(path, newText);
      return "Written.";
    });
  },
  read: () => use({ title: "Read the task", kind: "read" }, () => readTask(process.env.MUSTER_TASK_ID ?? "")),
  hang: () => {
    process.on("SIGTERM", () => undefined);
    return say(`Stuck as process ${process.pid}.`).then(forEver);
  },
  wait: () => say("Waiting.").then(() => new Promise((resolve) => (onCancel = () => resolve(undefined)))),
  spend: (dollars) => (memory.cost += Number(dollars)),
  crash: (words) => {
    process.stderr.write(`${words} ${process.env.MUSTER_RUN_TOKEN}\n`);
    process.exit(3);
  },
  print: (text) => process.stdout.write(`${text}\n`),
  flood: () => process.stdout.write("x".repeat(17 * 1024 * 1024)) || forEver(),
  login: () => Promise.reject(acp.RequestError.authRequired()),
};

/** @param {string} prompt @returns {Promise<acp.PromptResponse>} */
async function takeTurn(prompt) {
  const costBefore = memory.cost;
  const heard = memory.prompts.join("\n");
  const orders = [...prompt.matchAll(/^(?:> )?(- (\w+):(.*))$/gm)].filter(([, line = ""]) => !heard.includes(line));
  memory.prompts.push(prompt);
  save();
  isCancelled = false;
  for (const [, , deed = "", argument = ""] of orders) {
    if (deed === "refuse") return { stopReason: "refusal" };
    if (!isCancelled) await DEEDS[deed]?.(argument.trim());
  }
  memory.cost += COST_OF_A_TURN;
  save();
  await tell({ sessionUpdate: "usage_update", used: 5, size: 100, cost: { amount: memory.cost, currency: "USD" } });
  if (isCancelled) return { stopReason: "cancelled" };
  cap -= memory.cost - costBefore;
  if (cap <= 0) throw acp.RequestError.internalError(undefined, "Reached maximum budget");
  for (const piece of ["Turn ", `${memory.prompts.length} is done.`]) await say(piece);
  return { stopReason: "end_turn" };
}

/** @param {string} id @param {acp.McpServer[]} mcpServers @returns {acp.NewSessionResponse} */
function open(id, mcpServers = []) {
  [sessionId, servers] = [id, mcpServers];
  if (!isBasic)
    return { sessionId, modes: { currentModeId: mode, availableModes: MODES.map((id) => ({ id, name: id })) } };
  const options = MODES.map((value) => ({ value, name: value }));
  return {
    sessionId,
    configOptions: [{ id: "care", name: "Care", category: "mode", type: "select", currentValue: mode, options }],
  };
}

/** @param {{ _meta?: unknown }} params */
function takeCap({ _meta }) {
  const meta = /** @type {{ claudeCode: { options: { maxBudgetUsd: number } } } | undefined} */ (_meta);
  cap = meta?.claudeCode.options.maxBudgetUsd ?? Infinity;
}

/** @param {acp.ResumeSessionRequest} params */
function reopen({ sessionId, mcpServers, _meta }) {
  takeCap({ _meta });
  const file = join(folder, `${sessionId}.json`);
  if (!existsSync(file)) throw acp.RequestError.resourceNotFound(sessionId);
  memory = JSON.parse(readFileSync(file, "utf8"));
  return open(sessionId, mcpServers);
}

const extras = isBasic ? {} : { mcpCapabilities: { http: true }, sessionCapabilities: { resume: {} } };
const { client } = acp
  .agent({ name: "scripted" })
  .onRequest("initialize", () => ({ protocolVersion: 1, agentCapabilities: { loadSession: isBasic, ...extras } }))
  .onRequest("session/new", ({ params }) => {
    takeCap(params);
    return open(randomUUID(), params.mcpServers);
  })
  .onRequest("session/resume", ({ params }) => reopen(params))
  .onRequest("session/load", async ({ params }) => {
    const offers = reopen(params);
    await say("This is a replay.");
    return offers;
  })
  .onRequest("session/set_mode", ({ params }) => void (mode = params.modeId))
  .onRequest("session/set_config_option", ({ params }) => {
    mode = String(params.value);
    return { configOptions: open(sessionId, servers).configOptions ?? [] };
  })
  .onRequest("session/prompt", ({ params: { prompt } }) =>
    takeTurn(prompt.map((block) => ("text" in block ? block.text : "")).join("")),
  )
  .onNotification("session/cancel", () => {
    isCancelled = true;
    onCancel();
  })
  .connect(
    acp.ndJsonStream(Writable.toWeb(process.stdout), /** @type {ReadableStream} */ (Readable.toWeb(process.stdin))),
  );
