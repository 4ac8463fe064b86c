import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { choose, dialog, link, submit, visit } from "../support/page";
import { cards, column, rowsOf, taskRow } from "../support/project";

test("a task and its card follow a pull request to its merge, and a wrong link is removed", async ({ acme, trail }) => {
  const task = await trail.addTask("Door");
  const settings = { name: "Repository", preset: "github", complete_on_merge: true };
  const { url, secret } = await trail.call<Record<"url" | "secret", string>>("POST", "/triggers", settings);
  const send = async (number: number, title: string, merged: boolean) => {
    const pull_request = {
      number,
      title,
      merged,
      html_url: `https://github.example.com/acme/trail/pull/${String(number)}`,
      updated_at: "2024-03-04T09:00:00Z",
      head: { ref: "muster/trai-1" },
    };
    const answer = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json", "x-webhook-secret": secret, "x-github-event": "pull_request" },
      body: JSON.stringify({ action: merged ? "closed" : "opened", pull_request }),
    });
    expect(answer.status).toBe(200);
  };
  const [page, board] = [await acme.owner.open(task.path), await acme.owner.open(trail.path())];
  const [rows, title] = [rowsOf(page, "Pull requests"), "<img src=x> **Oil** the hinge"];
  const mark = (name: string) => taskRow(board, "Door").getByRole("img", { name, exact: true });

  await send(42, title, false);
  await expect(link(rows, title)).toHaveAttribute("href", "https://github.example.com/acme/trail/pull/42");
  await expect(mark("Pull request #42: open")).toBeVisible();
  await send(43, "Something else", false);
  await expect(rows).toContainText([/#42.*Open/, /#43.*Open/]);
  await expectAccessible(page, "A task with pull requests");

  await choose(page, "Actions for pull request #43", "Remove link…");
  await submit(dialog(page), "Remove link");
  await expect(rows).toHaveCount(1);
  await send(42, title, true);
  await expect(rows).toContainText("Merged");
  await expect(column(page, "History")).toContainText("pull request #42 was merged");
  await expect(cards(board, "Done")).toHaveText(["Door"]);
  await expect(mark("Pull request #42: merged")).toBeVisible();

  await visit(board, trail.path("/automation"));
  await expect(link(rowsOf(board, "Triggers"), "Open the task").first()).toHaveAttribute("href", task.path);
});
