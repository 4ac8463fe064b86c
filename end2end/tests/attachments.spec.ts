// Files in descriptions and comments, the list of a task's files, and the download of a workspace.

import { readFile } from "node:fs/promises";

import type { Locator, Page } from "@playwright/test";

import { expectAccessible } from "../support/accessibility";
import { expect, test } from "../support/fixtures";
import { arriveAt, button, choose, dialog, field, holdBack, link, toast, visit } from "../support/page";
import { cards, column, comments, rowsOf } from "../support/project";

const UPLOADS = "**/attachments?name=*";
const PIXEL = {
  name: "map.gif",
  mimeType: "image/gif",
  buffer: Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64"),
};
const NOTES = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("North first") };

const uploads = (scope: Page | Locator) => scope.locator(".uploads > li");

/** No test can fill the system's clipboard with a file, so this raises the event that a browser would. */
function hand(area: Locator, how: "paste" | "drop", { name, mimeType, buffer }: typeof PIXEL) {
  return area.evaluate(
    (element, file) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(file.bytes)], file.name, { type: file.mimeType }));
      const options = { bubbles: true, cancelable: true, clipboardData: data, dataTransfer: data };
      element.dispatchEvent(file.how === "paste" ? new ClipboardEvent("paste", options) : new DragEvent("drop", options));
    },
    { how, name, mimeType, bytes: [...buffer] },
  );
}

async function expectPicture(scope: Locator) {
  const picture = scope.getByRole("img", { name: PIXEL.name });
  await picture.scrollIntoViewIfNeeded();
  await expect(picture).toHaveJSProperty("naturalWidth", 1);
}

test("a comment waits for its pasted picture while typing goes on, and others see the files live", async ({ acme, trail }) => {
  const task = await trail.addTask("Draw the map");
  const page = await acme.owner.open(task.path);
  const viewer = await (await trail.admit("Bo", "viewer")).open(task.path);
  const text = field(page, "Add a comment");
  await expect(column(page, "Files")).toHaveCount(0);

  const release = await holdBack(page, UPLOADS);
  await text.fill("地図 🧭");
  await hand(text, "paste", PIXEL);
  await hand(text, "drop", NOTES);
  await page.keyboard.type("is ");
  await button(page, "Cancel notes.txt").click();
  await expect(text).toHaveValue(/^地図 🧭\n!\[map\.gif\]\(upload:\w+\)\nis $/);
  await expect(page.getByRole("progressbar", { name: "Sending map.gif" })).toBeVisible();
  await expectAccessible(page, "An upload");
  await text.focus();
  await page.keyboard.type("ready");
  await page.keyboard.press("ControlOrMeta+Enter");
  await expect(page.getByText("This is saved as soon as its files have arrived.")).toBeVisible();
  release();
  await expect(comments(page)).toContainText([/地図 🧭\s+is ready/]);
  await expect(text).toHaveValue("");
  await expectPicture(comments(viewer));
  await expect(rowsOf(viewer, "Files")).toHaveText([/map\.gif\s*42 bytes · Ada/]);
  await expect(button(viewer, "Actions for map.gif")).toHaveCount(0);
  await expectAccessible(page, "A task with a file");

  const download = viewer.waitForEvent("download");
  await link(column(viewer, "Files"), "map.gif").click();
  expect(await readFile(await (await download).path())).toEqual(PIXEL.buffer);
  await choose(page, "Actions for map.gif", "Delete");
  await button(dialog(page), "Delete file").click();
  await expect(comments(viewer).locator(".absent-file")).toHaveText("map.gif");
  await expect(column(viewer, "Files")).toHaveCount(0);
});

test("an upload outlives its editor, and a lost answer attaches nothing twice", async ({ acme, trail, watchdog }) => {
  const page = await acme.owner.open((await trail.addTask("Draw the map")).path);
  const tray = page.getByRole("complementary", { name: "Uploads" });
  watchdog.allowOutage();
  const loseTheAnswer: Parameters<Page["route"]>[1] = async (route) => {
    await route.fetch({ postData: NOTES.buffer });
    await route.abort("connectionreset");
  };
  await page.route(UPLOADS, loseTheAnswer, { times: 1 });

  await button(page, "Add a description…").click();
  await hand(field(page, "Description"), "drop", NOTES);
  await page.keyboard.type("Read these");
  await expect(uploads(page).getByRole("alert")).toContainText("could not be sent");
  await page.keyboard.press("Escape");
  await link(page, "All tasks").click();
  await arriveAt(page, "All tasks");
  await button(tray, "Try again").click();
  await expect(tray).toHaveCount(0);
  await page.goBack();

  await button(page, "Add a description…").click();
  await expect(field(page, "Description")).toHaveValue(/^\[notes\.txt\]\(\/api\/v1\/attachments\/\w+\)\nRead these$/);
  await button(page, "Save description").click();
  await expect(link(page.locator(".description"), "notes.txt")).toBeVisible();
  await expect(rowsOf(page, "Files")).toHaveCount(1);
});

test.describe("with small limits", () => {
  test.use({ ownServer: { settings: ["--limits", "file_megabytes=1,storage_megabytes=2"] } });

  test("a new task reaches To do with its files, which the owner then finds in settings", async ({ acme, trail }) => {
    const page = await acme.owner.open(trail.path());
    await button(page, "New task").click();
    await field(dialog(page), "Title").fill("Draw the map");
    const chooser = page.waitForEvent("filechooser");
    await button(dialog(page), "Attach").click();
    await (await chooser).setFiles([PIXEL, { ...NOTES, buffer: Buffer.alloc(3 << 19) }]);
    await expect(uploads(page)).toContainText(["Ready", "It has 1.5 MiB, and a file can have 1 MiB."]);

    const release = await holdBack(page, UPLOADS);
    await button(page, "Create task").click();
    await expect(toast(page)).toContainText("is created");
    await expect(uploads(page.getByRole("complementary", { name: "Uploads" }))).toContainText(["map.gif"]);
    const { items } = await trail.call<{ items: { id: string }[] }>("GET", "/tasks");
    const changed = await acme.owner.call("PATCH", `tasks/${items[0]?.id ?? ""}`, { priority: "high" });
    expect(changed).toMatchObject({ status: "backlog" });
    release();
    await cards(page, "To do").click();
    await expectPicture(page.locator(".description"));

    await visit(page, acme.path("settings"));
    await expect(page.getByRole("progressbar", { name: "42 bytes of 2 MiB used" })).toBeVisible();
    const download = page.waitForEvent("download");
    await link(page, "Download workspace").click();
    expect((await download).suggestedFilename()).toMatch(/^acme-.*\.zip$/);
    const zip = await readFile(await (await download).path());
    expect([zip.includes(PIXEL.buffer), zip.includes("manifest.json")]).toEqual([true, true]);
  });
});
