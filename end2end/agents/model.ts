// A stand-in for a model's API, on loopback. It makes the moves that a test gives it, in the dialect of whoever asks.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export type Move = { say: string } | { tool: string; namespace?: string; input: object | string };
type Event = { type: string } & Record<string, unknown>;

export const TOKENS_OF_A_CALL = { input_tokens: 1000, output_tokens: 100 };

/** Anthropic's Messages API. */
function messageEvents(move: Move, id: string, model: string): Event[] {
  const [block, delta] =
    "say" in move
      ? [
          { type: "text", text: "" },
          { type: "text_delta", text: move.say },
        ]
      : [
          { type: "tool_use", id: `toolu_${id}`, name: move.tool, input: {} },
          { type: "input_json_delta", partial_json: JSON.stringify(move.input) },
        ];
  const usage = { ...TOKENS_OF_A_CALL, output_tokens: 0 };
  const message = { id: `msg_${id}`, type: "message", role: "assistant", model, content: [], usage };
  return [
    { type: "message_start", message },
    { type: "content_block_start", index: 0, content_block: block },
    { type: "content_block_delta", index: 0, delta },
    { type: "content_block_stop", index: 0 },
    { type: "message_delta", delta: { stop_reason: "say" in move ? "end_turn" : "tool_use" }, usage: TOKENS_OF_A_CALL },
    { type: "message_stop" },
  ];
}

/** OpenAI's Responses API. */
function responseEvents(move: Move, id: string): Event[] {
  const usage = { ...TOKENS_OF_A_CALL, total_tokens: TOKENS_OF_A_CALL.input_tokens + TOKENS_OF_A_CALL.output_tokens };
  const between = (...events: Event[]) => [
    { type: "response.created", response: { id: `resp_${id}` } },
    ...events,
    { type: "response.completed", response: { id: `resp_${id}`, usage } },
  ];
  if ("say" in move) {
    const item = { type: "message", role: "assistant", id: `msg_${id}`, content: [] };
    return between(
      { type: "response.output_item.added", item },
      { type: "response.output_text.delta", item_id: item.id, delta: move.say },
      { type: "response.output_item.done", item: { ...item, content: [{ type: "output_text", text: move.say }] } },
    );
  }
  const call = { call_id: `call_${id}`, name: move.tool, namespace: move.namespace };
  const item =
    typeof move.input === "string"
      ? { ...call, type: "custom_tool_call", input: move.input }
      : { ...call, type: "function_call", arguments: JSON.stringify(move.input) };
  return between({ type: "response.output_item.done", item });
}

export class Model {
  /** The body of each request that was answered with a move. */
  readonly requests: string[] = [];
  /** How many requests it has answered, with those on the side. */
  calls = 0;
  private readonly moves: Move[] = [];
  private readonly server = createServer((request, response) => void this.answer(request, response));

  static async start() {
    const model = new Model();
    await once(model.server.listen(0, "127.0.0.1"), "listening");
    return model;
  }

  get url() {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  will(...moves: Move[]) {
    this.moves.push(...moves);
  }

  /** Drops the moves that were not asked for. */
  forget() {
    this.moves.length = 0;
  }

  async stop() {
    this.server.closeAllConnections();
    await once(this.server.close(), "close");
  }

  private async answer(request: IncomingMessage, response: ServerResponse) {
    const [path, body] = [new URL(request.url ?? "", this.url).pathname, await text(request)];
    const events = { "/v1/messages": messageEvents, "/v1/responses": responseEvents }[path];
    if (!events) return void response.writeHead(404).end();

    const asked = JSON.parse(body) as { model: string; tools?: object[]; text?: { format?: object } };
    // Both agents also ask for things on the side, such as a title for the session.
    const isAside = !asked.tools?.length || asked.text?.format !== undefined;
    if (!isAside) this.requests.push(body);
    const move = (isAside ? undefined : this.moves.shift()) ?? { say: "The stand-in has no move for this." };
    response.writeHead(200, { "content-type": "text/event-stream" });
    for (const event of events(move, String(++this.calls), asked.model)) {
      response.write(`event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
    }
    response.end();
  }
}
