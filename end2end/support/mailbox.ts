// An SMTP server on a free loopback port, which keeps what it is sent.

import { once } from "node:events";
import type { AddressInfo } from "node:net";

import { expect } from "@playwright/test";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

export class Mailbox {
  private readonly mails: { to: string[]; text: string }[] = [];
  /** The reply code for each address that is turned away. */
  private readonly refusals = new Map<string, number>();

  private readonly smtp = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    closeTimeout: 1,
    onRcptTo: ({ address }, _, reply) => {
      const responseCode = this.refusals.get(address);
      reply(responseCode ? Object.assign(new Error("Mailbox unavailable"), { responseCode }) : undefined);
    },
    onData: (stream, { envelope }, reply) => {
      const to = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then(({ text = "" }) => {
        this.mails.push({ to, text });
        reply();
      }, reply);
    },
  });

  static async open() {
    const mailbox = new Mailbox();
    await once(mailbox.smtp.listen(0, "127.0.0.1"), "listening");
    return mailbox;
  }

  /** What makes `muster serve` send its mail here. */
  get settings() {
    const { port } = this.smtp.server.address() as AddressInfo;
    return ["--smtp-url", `smtp://127.0.0.1:${port}`, "--mail-from", "Muster <muster@example.com>"];
  }

  refuse(address: string, replyCode: number) {
    this.refusals.set(address, replyCode);
  }

  /** Waits for a mail to this address with a link to this page, and returns the link. */
  async linkFor(address: string, page: "join" | "verify" | "address" | "reset" | "unsubscribe") {
    const find = () =>
      this.mails
        .filter(({ to }) => to.includes(address))
        .map(({ text }) => text)
        .join("\n")
        .match(`http\\S+/${page}/\\S+`)?.[0] ?? "";
    await expect.poll(find, `a link to /${page} for ${address}`).not.toBe("");
    return find();
  }

  async close() {
    await new Promise<void>((resolve) => this.smtp.close(resolve));
  }
}
