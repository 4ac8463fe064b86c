// A project, set up through the JSON API, and the parts of its pages.

import type { Page } from "@playwright/test";

import { button, link, submit } from "./page";
import type { Person, Workspace } from "./workspace";

export const column = (page: Page, status: string) => page.getByRole("region", { name: status, exact: true });
/** The titles in one column of the board. */
export const cards = (page: Page, status: string) => column(page, status).locator("a[data-task]");
/** The titles in a list. */
export const titles = (page: Page) => page.locator(".task-row a[data-task]");
export const taskRow = (page: Page, title: string) => page.locator(".task-row, .card").filter({ hasText: title });
/** The task that is open beside a board or list. */
export const panel = (page: Page) => page.getByRole("region", { name: "Open task" });
export const comments = (page: Page) => page.locator(".comments > li");
/** The rows of a section's list. */
export const rowsOf = (page: Page, section: string) => column(page, section).locator(".card-list > li");
export const tab = (page: Page, name: string) => link(page.getByRole("navigation", { name: "Project" }), name);

/** Renames the task whose page this is. */
export async function rename(page: Page, from: string, to: string) {
  await button(page, from).click();
  await submit(page, "Rename", { Title: to });
}

export class Project {
  private constructor(
    private readonly workspace: Workspace,
    readonly id: string,
    readonly slug: string,
  ) {}

  static async create(workspace: Workspace, project: { name: string; description?: string; access?: string }) {
    const { id, slug } = await workspace.call<Record<"id" | "slug", string>>("POST", "/projects", project);
    return new Project(workspace, id, slug);
  }

  /** The address of its board, or with `rest` such as `/goals`, of another of its pages. */
  path(rest = "") {
    return this.workspace.path(`p/${this.slug}${rest}`);
  }

  get publicPath() {
    return `/p/${this.workspace.slug}/${this.slug}`;
  }

  /** Calls the API as the workspace's owner. `rest` follows the project's own address. */
  call<Reply = unknown>(method: string, rest: string, data?: object) {
    return this.workspace.owner.call<Reply>(method, `projects/${this.id}${rest}`, data);
  }

  /** Adds someone new to the workspace, with a role of their own in this project. */
  async admit(name: string, role: string) {
    const person = await this.workspace.admit(name);
    await this.call("POST", "/members", { member_id: await this.workspace.memberId(person), role });
    return person;
  }

  async addTask(title: string, details: object = {}) {
    const { id, number } = await this.call<{ id: string; number: number }>("POST", "/tasks", { title, ...details });
    return new Task(this.workspace.owner, id, this.path(`/tasks/${number}`));
  }
}

class Task {
  constructor(
    private readonly owner: Person,
    readonly id: string,
    readonly path: string,
  ) {}

  /** Calls the API as the workspace's owner. `rest` follows the task's own address. */
  call(method: string, rest = "", data?: object) {
    return this.owner.call(method, `tasks/${this.id}${rest}`, data);
  }
}
