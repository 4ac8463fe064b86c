// A task's runs and what they ask, through the JSON API.

import { expect } from "@playwright/test";

import type { Workspace } from "./workspace";

interface Run {
  id: string;
  status: string;
  reason: string | null;
  read_comment_id: string | null;
  usage: { cost_micros: number; tokens: number };
}

interface Step {
  kind: string;
  text: string;
  state: string | null;
}

/** A new repository with one commit, for a worker that makes worktrees. */
export const NEW_REPOSITORY = `git init --quiet repo && cd repo &&
  git config user.name Scout && git config user.email scout@example.com && git config commit.gpgsign false &&
  git commit --quiet --allow-empty --message Start`;

/** Acts as the workspace's owner. */
export class TaskRuns {
  constructor(
    private readonly workspace: Workspace,
    private readonly taskId: string,
  ) {}

  /** Waits until the task has had `count` runs, and the last has this status. */
  async reach(status: string, count = 1) {
    await expect.poll(async () => (await this.all()).at(count - 1)).toMatchObject({ status });
    return this.latest();
  }

  async latest() {
    const run = (await this.all()).at(-1);
    if (!run) throw new Error("The task has no run.");
    return run;
  }

  async steps() {
    return this.list<Step>(`runs/${(await this.latest()).id}/steps?limit=200`);
  }

  async transcript() {
    return (await this.steps()).map((step) => step.text).join("");
  }

  async comments() {
    const comments = await this.list<Record<"id" | "body", string>>(`tasks/${this.taskId}/comments`);
    return comments.sort((one, other) => (one.id < other.id ? -1 : 1)).map((comment) => comment.body);
  }

  /** Waits for a question that holds these words, answers it, and returns its text. */
  async answer(words: string, answer: { option: string } | { text: string }) {
    const path = `workspaces/${this.workspace.slug}/decisions?status=pending`;
    const pending = () => this.list<Record<"id" | "text", string>>(path);
    await expect.poll(pending).toMatchObject([{ kind: "permission", text: expect.stringContaining(words) as unknown }]);
    const [decision] = await pending();
    await this.workspace.owner.call("POST", `decisions/${decision?.id ?? ""}/answer`, answer);
    return decision?.text;
  }

  async act(action: "stop" | "retry") {
    await this.workspace.owner.call("POST", `runs/${(await this.latest()).id}/${action}`, {});
  }

  private async all() {
    return (await this.list<Run>(`tasks/${this.taskId}/runs`)).reverse();
  }

  private async list<Item>(path: string) {
    return (await this.workspace.owner.call<{ items: Item[] }>("GET", path)).items;
  }
}
