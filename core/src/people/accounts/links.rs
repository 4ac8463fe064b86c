//! Making, finding and spending single-use links: for the first run, a password reset, or a new or unverified address.

use std::time::Duration;

use muster_model::accounts::Secret;
use muster_model::ids::AccountId;
use muster_model::time::{DAY, HOUR};
use muster_model::{Error, ErrorCode, Result};

use crate::Muster;
use crate::access::Host;
use crate::store::keys::random_secret;
use crate::store::{Connection, CredentialKind, Transaction};

/// The hash is made for one purpose, so that a link of one kind is unknown as the other.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Purpose {
    kind: CredentialKind,
    path: &'static str,
    pub lifetime: Duration,
    /// How to get a new one.
    advice: &'static str,
}

pub(super) const SETUP: Purpose = Purpose {
    kind: CredentialKind::SetupLink,
    path: "setup",
    lifetime: DAY,
    advice: "Whoever hosts Muster gets a new one with “muster bootstrap”.",
};
pub(super) const RESET: Purpose = Purpose {
    kind: CredentialKind::ResetLink,
    path: "reset",
    lifetime: DAY,
    advice: "Ask for a new one on the sign-in page. Whoever hosts Muster gets one with “muster reset-password”.",
};
/// Nobody but the holder of the address has seen this one, so following it verifies the address too.
pub(super) const MAILED_RESET: Purpose = Purpose { kind: CredentialKind::MailedResetLink, lifetime: HOUR, ..RESET };
pub(super) const VERIFY: Purpose = Purpose {
    kind: CredentialKind::VerifyLink,
    path: "verify",
    lifetime: DAY.saturating_mul(7),
    advice: "If your address is not verified yet, ask for a new one on your account's page.",
};
pub(super) const NEW_ADDRESS: Purpose = Purpose {
    kind: CredentialKind::AddressLink,
    path: "address",
    lifetime: DAY,
    advice: "If your address has not changed yet, ask for the change again on your account's page.",
};
/// Only this one verifies the address.
pub(super) const MAILED_NEW_ADDRESS: Purpose = Purpose { kind: CredentialKind::MailedAddressLink, ..NEW_ADDRESS };

impl Muster {
    pub(super) async fn issue_link(
        &self,
        host: &Host,
        purpose: Purpose,
        account_id: Option<AccountId>,
        printed_at_start: bool,
    ) -> Result<Secret> {
        let mut write = self.write_as_host(host).await?;
        let link = self.insert_link(&mut write.tx, purpose, account_id.as_ref(), printed_at_start).await?;
        write.commit().await?;
        Ok(link)
    }

    pub(super) async fn insert_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        account_id: Option<&AccountId>,
        printed_at_start: bool,
    ) -> Result<Secret> {
        let token = random_secret();
        sql!(
            "INSERT INTO account_links (secret_hash, account_id, expires_at, printed_at_start) VALUES ($1, $2, $3, $4)",
            self.keys().hash(purpose.kind, &token),
            account_id,
            self.now() + purpose.lifetime,
            printed_at_start
        )
        .execute(tx)
        .await?;
        Ok(self.link(&format!("/{}/{}", purpose.path, token.expose())).into())
    }

    pub(super) async fn insert_address_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        account_id: &AccountId,
        new_email: &str,
    ) -> Result<Secret> {
        let token = random_secret();
        let insert = "INSERT INTO account_links (secret_hash, account_id, expires_at, printed_at_start, new_email)
            VALUES ($1, $2, $3, FALSE, $4)";
        let hash = self.keys().hash(purpose.kind, &token);
        sql!(insert, hash, account_id, self.now() + purpose.lifetime, new_email).execute(tx).await?;
        Ok(self.link(&format!("/{}/{}", purpose.path, token.expose())).into())
    }

    /// The account that it is for, and the address that it gives.
    pub(super) async fn find_address_link(
        &self,
        db: &mut Connection,
        purpose: Purpose,
        token: &Secret,
    ) -> Result<Option<(AccountId, String)>> {
        let find = "SELECT account_id, new_email FROM account_links WHERE secret_hash = $1 AND expires_at > $2";
        sql!(find, self.keys().hash(purpose.kind, token), self.now()).optional(db).await
    }

    pub(super) async fn find_link(
        &self,
        db: &mut Connection,
        purpose: Purpose,
        token: &Secret,
    ) -> Result<Option<AccountId>> {
        let hash = self.keys().hash(purpose.kind, token);
        sql!("SELECT account_id FROM account_links WHERE secret_hash = $1 AND expires_at > $2", hash, self.now())
            .optional(db)
            .await?
            .ok_or_else(|| dead(purpose))
    }

    /// Returns the account that it was for.
    pub(super) async fn spend_link(
        &self,
        tx: &mut Transaction,
        purpose: Purpose,
        token: &Secret,
    ) -> Result<Option<AccountId>> {
        let hash = self.keys().hash(purpose.kind, token);
        let spend = "DELETE FROM account_links WHERE secret_hash = $1 AND expires_at > $2 RETURNING account_id";
        sql!(spend, hash, self.now()).optional(tx).await?.ok_or_else(|| dead(purpose))
    }
}

pub(super) fn dead(purpose: Purpose) -> Error {
    ErrorCode::NotFound.saying(format!("This link was used already, has expired or is incomplete. {}", purpose.advice))
}

pub(super) fn for_another_account() -> Error {
    ErrorCode::WrongAccount.saying("This link is for another account. Sign in as that one, and open it again.")
}
