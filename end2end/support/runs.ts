// An agent that a test plays through the JSON API, and the parts of a run's page.

import { type APIRequestContext, expect, type Page } from "@playwright/test";

import type { Clients, Workspace } from "./workspace";

export interface Step {
  kind: "message" | "thought" | "tool" | "plan" | "output";
  text: string;
  call?: string;
  state?: "running" | "done" | "failed";
}

export const runOn = (page: Page) => page.getByRole("region", { name: "Run", exact: true });
export const stepsOn = (page: Page) => page.getByRole("log", { name: "Steps" });
export const card = (page: Page, question: string) => page.getByRole("group", { name: question, exact: true });

export class PlayedAgent {
  private runId = "";
  private lastStep = 0;

  private constructor(
    readonly id: string,
    private readonly api: APIRequestContext,
    private readonly workspace: Workspace,
  ) {}

  /** The worker Scout, whom the workspace's owner sponsors. */
  static async add(workspace: Workspace, clients: Clients) {
    const { id, token } = await workspace.addAgent("Scout");
    return new PlayedAgent(id, await clients.api(token), workspace);
  }

  async call<Reply = unknown>(method: string, path: string, data?: object) {
    const response = await this.api.fetch(`/api/v1/${path}`, { method, data });
    await expect(response).toBeOK();
    return (await response.json()) as Reply;
  }

  async startRun() {
    const path = `workspaces/${this.workspace.slug}/runs/next`;
    this.runId = (await this.call<{ run: { id: string } }>("POST", path, { steerable: true })).run.id;
    this.lastStep = 0;
  }

  report(steps: Step[], rest: object = {}) {
    const numbered = steps.map((step) => ({ n: ++this.lastStep, ...step }));
    return this.call("POST", `runs/${this.runId}/steps`, { steps: numbered, ...rest });
  }

  /** Returns a function that reads the answer, as the agent would. */
  async ask(text: string, rest: { options?: string[]; kind?: string } = {}) {
    const { id } = await this.call<{ id: string }>("POST", `runs/${this.runId}/questions`, { text, ...rest });
    return async () => (await this.call<{ answer: string | null }>("GET", `decisions/${id}`)).answer;
  }
}
