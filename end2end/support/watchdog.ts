// Notes what no page may do: log an error or a warning, throw, or reach for another host.

import type { BrowserContext } from "@playwright/test";

export class Watchdog {
  private readonly noted: string[] = [];
  private readonly allowed: RegExp[] = [];

  watch(context: BrowserContext, baseURL: string) {
    const checkHost = (url: string) => {
      if (new URL(url).host !== new URL(baseURL).host) this.noted.push(`request to another host: ${url}`);
    };
    context.on("request", (request) => checkHost(request.url()));
    context.on("page", (page) => page.on("websocket", (socket) => checkHost(socket.url())));
    context.on("weberror", (thrown) => this.noted.push(`page error: ${thrown.error().message}`));
    context.on("console", (message) => {
      if (!["error", "warning"].includes(message.type())) return;
      this.noted.push(`console ${message.type()}: ${message.text()} at ${message.location().url}`);
    });
  }

  /** Chromium logs every refused request as an error, so a test names those that it provokes. */
  allowRefusal(status: number, path: string) {
    this.allowed.push(new RegExp(`responded with a status of ${status} .* at \\S*${path}`));
  }

  /** For a test that sends the browser to another of its own servers. */
  allowSite(origin: string) {
    this.allowed.push(new RegExp(`^request to another host: ${origin}/`));
  }

  /** For a test that withholds a part of the WASM. */
  allowMissingPart() {
    this.allowRefusal(404, "\\.wasm");
    this.allowed.push(/HTTP status code is not ok/);
  }

  /** For tests that take the server away. */
  allowOutage() {
    this.allowed.push(/net::ERR_(CONNECTION_|EMPTY_RESPONSE|INTERNET_DISCONNECTED)/, /WebSocket connection .* failed/);
  }

  get problems() {
    return this.noted.filter((problem) => !this.allowed.some((pattern) => pattern.test(problem)));
  }
}
