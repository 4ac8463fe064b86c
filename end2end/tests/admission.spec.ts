import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import { checkDialog, expectAccessible } from "../support/accessibility";
import { expect, test as base } from "../support/fixtures";
import { Mailbox } from "../support/mailbox";
import { arriveAt, button, dialog, expectError, field, forbidReload, submit, visit } from "../support/page";
import { rowsOf } from "../support/project";
import { Workspace } from "../support/workspace";

const PROVIDER = ["--oidc-client-id", "muster", "--oidc-client-secret", "unused", "--oidc-name", "Acme ID"];

const test = base.extend<{ mailbox: Mailbox }>({
  mailbox: async ({}, use) => {
    const mailbox = await Mailbox.open();
    await use(mailbox);
    await mailbox.close();
  },
  ownServer: async ({ mailbox }, use) => {
    // Groups are offered only where there is a provider. Nobody signs in through this one.
    const provider = createServer((_, response) => response.writeHead(404).end()).listen(0, "127.0.0.1");
    await once(provider, "listening");
    const issuer = `http://127.0.0.1:${String((provider.address() as AddressInfo).port)}`;
    await use({ settings: [...mailbox.settings, "--oidc-issuer", issuer, ...PROVIDER] });
    provider.close();
  },
});

test("a domain lets a verified address join, and rules follow their granter live", async ({
  acme,
  clients,
  mailbox,
  server,
  watchdog,
}) => {
  watchdog.allowRefusal(422, "/fn/admission/save_domain");
  watchdog.allowRefusal(403, "/fn/admission/(domains|groups)");
  const [bo, elsewhere] = await Promise.all([acme.admit("Bo", "admin"), Workspace.create(server, clients, "Eve")]);
  await acme.call("POST", "/teams", { name: "Design" });
  const [ada, bos] = await Promise.all([acme.owner.open(acme.path("sign-in")), bo.open(acme.path("sign-in"))]);
  const expectNoReload = await forbidReload(ada);
  const [domains, groups] = [rowsOf(ada, "Admitted domains"), rowsOf(ada, "Groups and teams")];
  const domain = elsewhere.owner.email.replace(/.*@/, "");

  await button(bos, "Admit a domain").click();
  await checkDialog(bos, "Admit a domain");
  await submit(dialog(bos), "Admit domain", { Domain: `*.${domain}` });
  await expectError(field(dialog(bos), "Domain"), /Enter one domain/);
  await submit(dialog(bos), "Admit domain", { Domain: domain });
  await button(bos, "Map a group").click();
  await checkDialog(bos, "Map a group");
  await submit(dialog(bos), "Map group", { Group: "designers" });
  await expect(domains).toContainText(["As Member · Granted by Bo"]);
  await expect(groups).toContainText(["To the team Design · Granted by Bo"]);

  await acme.change(bo, { role: "member" });
  await expect(domains).toContainText(["Paused"]);
  await expect(groups).toContainText(["Paused"]);
  await expect(button(bos, "Admit a domain")).toBeHidden();
  await expectAccessible(ada, "Paused rules");
  await button(groups, "Take over").click();
  await expect(groups).toContainText(["Granted by Ada"]);
  await button(domains, "Edit").click();
  await expect(dialog(ada).getByRole("radio", { name: /^Owner/ })).toHaveCount(0);
  await dialog(ada).getByRole("radio", { name: /^Viewer/ }).check();
  await submit(dialog(ada), "Save");
  await expect(domains).toContainText(["As Viewer · Granted by Ada"]);

  const eve = await elsewhere.owner.open(await mailbox.linkFor(elsewhere.owner.email, "verify"));
  await submit(eve, "Verify address");
  await expect(eve.getByText("Your address is verified.")).toBeVisible();
  await visit(eve, "/workspaces");
  await expectAccessible(eve, "An offer to join");
  await button(eve, `Join ${acme.name}`).click();
  await arriveAt(eve, "My work");
  expect(await acme.roles()).toMatchObject({ Eve: "viewer" });

  await button(domains, "Remove").click();
  await submit(dialog(ada), "Stop admitting");
  await expect(ada.getByText("No domain is admitted.")).toBeVisible();
  await expectNoReload();
});
