import { checkDialog, expectAccessible, LONG_NAME } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, expectError, field, link, submit } from "../support/page";
import { pickIn } from "../support/picker";
import { column, rowsOf } from "../support/project";

test("an operator reads a schedule in words before saving it, then runs and pauses it", async ({ trail, watchdog }) => {
  const hana = await trail.admit("Hana", "operator");
  const page = await hana.open(trail.path("/automation"), { timezoneId: "Asia/Tokyo" });
  const [preview, row] = [dialog(page).locator(".preview"), rowsOf(page, "Schedules")];
  watchdog.allowRefusal(422, "/fn/schedules/");

  await button(page, "New schedule").click();
  await submit(dialog(page), "Save schedule", { Name: "Review", Cron: "61 7 * * 5", "Task title": "Read the reports" });
  await expectError(field(page, "Cron"), /61.*minute/);
  await field(page, "Cron").fill("30 7 * * 5");
  await expect(preview).toContainText("At 07:30, on Friday");
  await expect(preview.getByRole("listitem")).toHaveText(Array<RegExp>(3).fill(/^Fri .*07:30 JST$/));
  await checkDialog(page, "New schedule");
  await submit(dialog(page), "Save schedule");
  await expect(row).toContainText(/Asia\/Tokyo.*as Hana.*next.*has not run yet/);

  await button(row, "Run now").click();
  await expect(row).toContainText("Task created");
  await choose(page, "Actions for Review", "Pause");
  await expect(row).toContainText("Paused");
  await expect(row).not.toContainText("next");
  await link(row, "#1").click();
  await arriveAt(page, "Read the reports");
});

test("the preview before a suspension or a bulk removal lists the schedules that pause", async ({ acme, trail }) => {
  const hana = await trail.admit("Hana", "operator");
  const schedule = { name: "Review", cron: "0 9 1 1 *", timezone: "UTC", task: { title: "Go" } };
  await hana.call("POST", `projects/${trail.id}/schedules`, schedule);
  const page = await acme.owner.open(acme.path("members"));
  const schedules = await acme.owner.open(trail.path("/automation"));

  await field(page, "Select Hana").check();
  await button(page, "Remove…").click();
  await expect(dialog(page).locator("li")).toHaveText(["Trail: Review"]);
  await button(dialog(page), "Cancel").click();

  await choose(page, "Actions for Hana", "Suspend");
  await expect(dialog(page).locator("li")).toHaveText(["Trail: Review"]);
  await submit(dialog(page), "Suspend");
  await expect(rowsOf(schedules, "Schedules")).toContainText("Its author is suspended");
});

test("an owner previews a trigger, delivers with its secret, and replaces it", async ({ acme, trail, machine }) => {
  const page = await acme.owner.open(trail.path("/automation"));
  const row = rowsOf(page, "Triggers");
  const takeSnippet = async () => {
    const snippet = await field(page, "Snippet").inputValue();
    expect(snippet).toContain(await field(page, "Address").inputValue());
    expect(snippet).toContain(await field(page, "Secret").inputValue());
    await button(page, "Done").click();
    return snippet;
  };
  const deliver = async (snippet: string) => {
    const curl = machine.paste(`${snippet} -so /dev/null -w '%{http_code}'`);
    await expect.poll(() => curl.exitCode).toBe(0);
    return curl.stdout;
  };

  await button(page, "New trigger").click();
  await field(page, "Task description").fill("From {{payload.sender}}");
  await expect(dialog(page).locator(".preview")).toContainText(/The map is blank.*Missing, and left empty: .*sender/);
  await checkDialog(page, "New trigger");
  await submit(dialog(page), "Save trigger", { Name: LONG_NAME });
  await checkDialog(page, "The trigger's secret");
  const first = await takeSnippet();

  expect(await deliver(first)).toBe("201");
  await row.getByText("Recent deliveries").click();
  await expect(row.getByRole("listitem")).toContainText([/Task created #1.*sender/]);
  await expectAccessible(page, "A trigger with a delivery");

  await choose(page, `Actions for ${LONG_NAME}`, "Replace the secret");
  await submit(dialog(page), "Replace secret");
  const second = await takeSnippet();
  expect([await deliver(first), await deliver(second)]).toEqual(["401", "201"]);
  expect(await trail.call("GET", "/queue")).toMatchObject({ waiting: { count: 2 } });
});

test("choosing GitHub fills in a trigger that makes one task of an issue", async ({ acme, trail, clients }) => {
  await trail.admit("Hana", "editor");
  const page = await acme.owner.open(trail.path("/automation"));
  const [row, preview] = [rowsOf(page, "Triggers"), dialog(page).locator(".preview")];
  const completes = dialog(page).getByRole("checkbox", { name: /^Complete the task/ });

  await button(page, "New trigger").click();
  await expect(field(page, "Name")).toBeVisible();
  await expect(completes).toBeHidden();
  await dialog(page).getByRole("radio", { name: /^GitHub/ }).check();
  await expect(field(page, "Name")).toHaveValue("GitHub");
  await expect(preview).toContainText("Opened by noor");
  const filters = await field(page, "Only when").inputValue();
  await field(page, "Only when").fill(`${filters}\npayload.issue.labels.*.name = urgent`);
  await expect(preview).toContainText(/would be skipped.*is “bug”, not “urgent”/);
  await field(page, "Only when").fill(filters);
  await pickIn(dialog(page).getByRole("combobox", { name: "Assignee" }), "Hana");
  await completes.check();
  await checkDialog(page, "New trigger");
  await submit(dialog(page), "Save trigger");
  await expect(dialog(page)).toContainText("tick Issues and Pull requests");
  await checkDialog(page, "The trigger's secret");
  const [url, secret] = [await field(page, "Address").inputValue(), await field(page, "Secret").inputValue()];
  await button(page, "Done").click();

  const [sender, headers] = [await clients.api(), { "x-webhook-secret": secret, "x-github-event": "issues" }];
  for (const action of ["labeled", "opened"]) {
    await expect(await sender.post(url, { headers, data: { action, issue: { id: 7, title: "Blank" } } })).toBeOK();
  }
  await expect(row).toContainText("assigns to Hana");
  await row.getByText("Recent deliveries").click();
  await expect(row.getByRole("listitem")).toContainText([/Task created #1/, /Skipped.*is “labeled”, not “opened”/]);

  await choose(page, "Actions for GitHub", "Edit");
  await expect(field(page, "Only when")).toHaveValue(filters);
  await expect(completes).toBeChecked();
  await dialog(page).getByRole("radio", { name: /^Alertmanager/ }).check();
  await submit(dialog(page), "Save trigger");
  await choose(page, "Actions for Alertmanager", "Set up the sender");
  await expect(field(page, "Snippet")).toHaveValue(/webhook_configs.*credentials: YOUR_SECRET/s);
  expect(await trail.call("GET", "/triggers")).toMatchObject({
    items: [{ repeat_key: "{{payload.groupKey}}", complete_on_merge: false, assignee: { display_name: "Hana" } }],
  });
});

test("long schedules and triggers come a page at a time", async ({ acme, trail }) => {
  const task = { title: "Go", description: "x".repeat(150_000) };
  for (const name of ["First", "Second"]) {
    await trail.call("POST", "/schedules", { name, cron: "0 9 1 1 *", timezone: "UTC", task });
    await trail.call("POST", "/triggers", { name, task });
  }
  const page = await acme.owner.open(trail.path("/automation"));

  for (const section of ["Schedules", "Triggers"]) {
    await expect(rowsOf(page, section)).toHaveText([/^First/]);
    await link(column(page, section), "Next page").click();
    await expect(rowsOf(page, section)).toHaveText([/^Second/]);
  }
});
