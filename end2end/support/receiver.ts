// An HTTP server on a free loopback port, which keeps what webhooks post to it.

import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

import { test } from "./fixtures";

export interface Post {
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
}

export class Receiver {
  readonly posts: Post[] = [];
  /** What it answers. A failure also asks for an hour's pause, so that no retry comes unasked. */
  status = 200;

  private readonly http = createServer((request, response) => {
    void text(request).then((body) => {
      this.posts.push({ path: request.url ?? "", headers: request.headers, body });
      response.writeHead(this.status, this.status < 300 ? {} : { "retry-after": "3600" }).end();
    });
  });

  static async open() {
    const receiver = new Receiver();
    await once(receiver.http.listen(0, "127.0.0.1"), "listening");
    return receiver;
  }

  get host() {
    return `127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  url(path: string) {
    return `http://${this.host}${path}`;
  }

  async close() {
    this.http.close().closeAllConnections();
    await once(this.http, "close");
  }
}

export function isSignedWith(secret: string, post: Post | undefined) {
  const header = (name: string) => String(post?.headers[`webhook-${name}`]);
  const mac = createHmac("sha256", Buffer.from(secret.replace("whsec_", ""), "base64"));
  const signature = mac.update(`${header("id")}.${header("timestamp")}.${post?.body ?? ""}`).digest("base64");
  return header("signature").split(" ").includes(`v1,${signature}`);
}

/** A `test` with a server of its own, which may post to loopback. */
export const withReceiver = test.extend<{ receiver: Receiver }>({
  ownServer: { settings: ["--outbound-allow", "127.0.0.1"] },
  receiver: async ({}, use) => {
    const receiver = await Receiver.open();
    await use(receiver);
    await receiver.close();
  },
});
