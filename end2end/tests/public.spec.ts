import { expect, test } from "../support/fixtures";
import { arriveAt, button, heading, link, submit, toast } from "../support/page";
import { cards } from "../support/project";
import { PASSWORD } from "../support/workspace";

const PRIVATE = "for members only";

test("a visitor reads the public page without JavaScript, and joins through sign-up", async ({
  acme,
  trail,
  server,
  clients,
}) => {
  await trail.call("PATCH", "", {
    description: "Maps for **every** walker.",
    is_public: true,
    join_mode: "open",
    cta_enabled: true,
  });
  await trail.addTask("Draw the map", { description: PRIVATE });
  await trail.call("PUT", "/knowledge/guides/survey", { title: "Surveying", content: "Walk slowly.", public: true });
  await trail.call("PUT", "/knowledge/budget", { title: PRIVATE, content: PRIVATE });
  const page = await clients.page({ javaScriptEnabled: false });
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));

  await page.goto(trail.publicPath);
  await expect(page).toHaveTitle("Trail · Muster");
  for (const [tag, content] of Object.entries({
    "name=description": "Maps for every walker.",
    "property='og:description'": "Maps for every walker.",
    "property='og:title'": "Trail",
    "property='og:url'": server.url + trail.publicPath,
  })) {
    await expect(page.locator(`head meta[${tag}]`)).toHaveAttribute("content", content);
  }
  await expect(page.getByText("Maps for every walker.")).toBeVisible();
  await expect(page.getByText("Draw the map")).toBeVisible();
  expect(await page.content()).not.toContain(PRIVATE);

  await link(page, "Surveying").click();
  await expect(page.getByText("Walk slowly.")).toBeVisible();
  await link(page, "Trail").click();

  await link(page, "Join this project").click();
  const account = { "Your name": "Bo", Email: acme.addressOf("Bo"), Password: PASSWORD };
  await submit(page, "Create account and join", account);
  await expect(page).toHaveURL(trail.path());
  await expect(cards(page, "To do")).toHaveText(["Draw the map"]);
  expect(await acme.roles()).toEqual({ Ada: "owner", Bo: "guest" });
  expect(requests.filter((url) => url.endsWith(".wasm")), "it could not run here").toEqual([]);
});

test("a project is hidden from visitors until its owner makes it public", async ({ acme, trail, page, watchdog }) => {
  watchdog.allowRefusal(404, trail.publicPath);
  await page.goto(trail.publicPath);
  await expect(heading(page)).toHaveText("Not found");

  const ada = await acme.owner.open(trail.path("/settings"));
  await ada.getByRole("checkbox", { name: /^Public/ }).check();
  await button(ada, "Save").click();
  await expect(toast(ada)).toHaveText("The settings are saved.");

  await page.reload();
  await arriveAt(page, "Trail");
  await expect(link(page, "Join this project")).toHaveCount(0);
});
