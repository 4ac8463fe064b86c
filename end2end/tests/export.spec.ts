// Downloading a list as CSV.

import { readFile } from "node:fs/promises";

import { expect, test } from "../support/fixtures";
import { arriveAt, button, link } from "../support/page";
import { pickIn } from "../support/picker";
import { titles } from "../support/project";

test("Export CSV downloads the list as it is filtered, in a project and across them", async ({ acme, trail }) => {
  await trail.addTask("Sand", { priority: "low" });
  await trail.addTask("Paint", { priority: "high" });
  const ada = await acme.owner.open(trail.path("/tasks"));
  const exportsOnly = async (priority: string, title: string) => {
    await pickIn(button(ada, "Filter by priority: any"), priority);
    await expect(titles(ada)).toHaveText([title]);
    const [download] = await Promise.all([ada.waitForEvent("download"), link(ada, "Export CSV").click()]);
    const lines = (await readFile(await download.path(), "utf8")).trim().split("\r\n");
    expect(lines.map((line) => line.split(",")[1])).toEqual(["title", title]);
  };
  await exportsOnly("High", "Paint");
  await link(ada.getByRole("navigation", { name: "Workspace" }), "All tasks").click();
  await arriveAt(ada, "All tasks");
  await exportsOnly("Low", "Sand");
});
