// Second factors that Muster did not make: oathtool's codes, and Chromium's virtual authenticator.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import type { Page } from "@playwright/test";

import { PASSWORD, type Person } from "./workspace";

/** The code for a Base32 secret. Each works once, and one step ahead is good too, so no test has to wait. */
export async function codeOf(secret: string, stepsAhead = 0) {
  const seconds = Math.floor(Date.now() / 1000) + 30 * stepsAhead;
  return (await promisify(execFile)("oathtool", ["--totp", "--base32", `--now=@${seconds}`, secret])).stdout.trim();
}

/** Sets one up through the API, which spends the present code. */
export async function addAuthenticator(person: Person) {
  const { secret } = await person.call<{ secret: string }>("POST", "me/totp", { password: PASSWORD });
  const code = await codeOf(secret);
  const confirmed = await person.call<{ recovery_codes: string[] }>("POST", "me/totp/confirm", { code });
  return { secret, spentCode: code, recoveryCodes: confirmed.recovery_codes };
}

/** Gives the page a device that keeps passkeys, and whose holder always agrees. */
export async function plugInDevice(page: Page) {
  const session = await page.context().newCDPSession(page);
  await session.send("WebAuthn.enable");
  const { authenticatorId } = await session.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  return {
    /** In Base64url, as a challenge names them. */
    credentialIds: async () => {
      const { credentials } = await session.send("WebAuthn.getCredentials", { authenticatorId });
      return credentials.map(({ credentialId }) => Buffer.from(credentialId, "base64").toString("base64url"));
    },
  };
}
