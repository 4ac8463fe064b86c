//! Proving a second factor in a request of its own: to finish a half sign-in, or to strengthen a whole one.

use std::time::Duration;

use muster_model::accounts::{Me, Secret};
use muster_model::ids::{AccountId, Id, SessionId};
use muster_model::sign_in::{AccountEventKind, FactorCode, PasskeyAnswer, PasskeyOptions, SecondStep, Way};
use muster_model::time::MINUTE;
use muster_model::{ErrorCode, Result};

use super::Account;
use super::factors::{self, Browser, Factor};
use crate::access::{HALF_SIGN_IN, Outsider, Unaudited};
use crate::store::keys::random_secret;
use crate::store::{Connection, CredentialKind};
use crate::{Caller, Muster};

const HALF_LIFETIME: Duration = MINUTE.saturating_mul(10);

pub(crate) struct Opened {
    /// To be set once the transaction has committed.
    pub cookie: Secret,
    pub needs_second_factor: bool,
}

/// Someone who has proved the first factor.
struct Claimant {
    account_id: AccountId,
    stage: Stage,
}

enum Stage {
    Half { hash: String, way: Way },
    SignedIn(SessionId),
}

impl Claimant {
    fn browser(&self) -> Browser<'_> {
        let id = match &self.stage {
            Stage::Half { hash, .. } => hash.as_str(),
            Stage::SignedIn(session_id) => session_id.as_str(),
        };
        Browser { account_id: &self.account_id, id }
    }
}

impl Muster {
    /// Signs in to an account whose first factor is proved. If it has a second, the cookie is good only for proving that.
    pub(crate) async fn open_sign_in(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        account_id: &AccountId,
        way: Way,
    ) -> Result<Opened> {
        write.lock_account(account_id).await?;
        if !factors::has_any(&mut write.tx, account_id).await? {
            let cookie = self.start_session(&mut write.tx, caller, account_id, way).await?;
            return Ok(Opened { cookie, needs_second_factor: false });
        }
        let cookie = Secret::from(format!("{HALF_SIGN_IN}{}", random_secret().expose()));
        sql!(
            "INSERT INTO half_sign_ins (secret_hash, account_id, way, expires_at) VALUES ($1, $2, $3, $4)",
            self.keys().hash(CredentialKind::HalfSignIn, &cookie),
            account_id,
            way,
            self.now() + HALF_LIFETIME,
        )
        .execute(&mut write.tx)
        .await?;
        Ok(Opened { cookie, needs_second_factor: true })
    }

    pub async fn second_step(&self, caller: &Caller) -> Result<SecondStep> {
        let visitor = self.visitor(caller).await?;
        let mut db = self.read_as_outsider(&visitor);
        let id = self.claimant(&mut db, caller, &visitor).await?.account_id;
        Ok(SecondStep {
            has_authenticator: sql!("SELECT account_id FROM authenticators WHERE account_id = $1", id)
                .exists(&mut db)
                .await?,
            has_passkeys: sql!("SELECT id FROM passkeys WHERE account_id = $1", id).exists(&mut db).await?,
            email: Account::load(&mut db, id).await?.email,
            is_signed_in: visitor.person().is_some(),
            is_done: visitor.person().is_some_and(|person| person.factor_at.is_some()),
        })
    }

    /// Takes a code from the authenticator, or a recovery code.
    pub async fn finish_with_code(&self, caller: &Caller, FactorCode { code }: FactorCode) -> Result<Me> {
        let (mut write, claimant) = self.lock_claimant(caller).await?;
        factors::check_shape(&code)?;
        if !factors::has_any(&mut write.tx, &claimant.account_id).await? {
            return Err(ErrorCode::InvalidTransition.saying("This account has no second factor. Set one up first."));
        }
        let (write, factor) = self.prove_code(write, caller, &claimant.account_id, &code).await?;
        self.finish_second_step(write, caller, claimant, factor).await
    }

    /// The challenge that [`Self::finish_with_passkey`] expects an answer to.
    pub async fn passkey_request(&self, caller: &Caller) -> Result<PasskeyOptions> {
        let (mut write, claimant) = self.lock_claimant(caller).await?;
        let options = self.challenge_passkeys(&mut write.tx, claimant.browser()).await?;
        write.commit().await?;
        Ok(options)
    }

    pub async fn finish_with_passkey(&self, caller: &Caller, PasskeyAnswer { answer }: PasskeyAnswer) -> Result<Me> {
        let (write, claimant) = self.lock_claimant(caller).await?;
        let write = self.prove_passkey(write, caller, claimant.browser(), &answer).await?;
        self.finish_second_step(write, caller, claimant, Factor::Passkey).await
    }

    pub(super) async fn abandon_half_sign_in(&self, caller: &Caller, visitor: &Outsider) -> Result<()> {
        let Some(cookie) = caller.half_sign_in() else { return Ok(()) };
        let mut write = self.write_as_outsider(visitor).await?;
        let hash = self.keys().hash(CredentialKind::HalfSignIn, cookie);
        sql!("DELETE FROM half_sign_ins WHERE secret_hash = $1", hash).execute(&mut write.tx).await?;
        caller.clear_cookie();
        write.commit().await
    }

    async fn claimant(&self, db: &mut Connection, caller: &Caller, visitor: &Outsider) -> Result<Claimant> {
        let Some(cookie) = caller.half_sign_in() else {
            let person = visitor.signed_in()?;
            let stage = Stage::SignedIn(person.session_id.clone());
            return Ok(Claimant { account_id: person.account_id.clone(), stage });
        };
        let hash = self.keys().hash(CredentialKind::HalfSignIn, cookie);
        let select = "SELECT account_id, way FROM half_sign_ins WHERE secret_hash = $1 AND expires_at > $2";
        let found = sql!(select, hash, self.now()).optional(db).await?;
        let (account_id, way) =
            found.ok_or_else(|| ErrorCode::Unauthenticated.saying("This sign-in has run out. Sign in again."))?;
        Ok(Claimant { account_id, stage: Stage::Half { hash, way } })
    }

    /// Looks again under the account's lock, since a new password or a second request may have ended the half sign-in.
    async fn lock_claimant(&self, caller: &Caller) -> Result<(Unaudited, Claimant)> {
        let visitor = self.visitor(caller).await?;
        let account_id = self.claimant(&mut self.read_as_outsider(&visitor), caller, &visitor).await?.account_id;
        let mut write = self.write_as_outsider(&visitor).await?;
        write.lock_account(&account_id).await?;
        let claimant = self.claimant(&mut write.tx, caller, &visitor).await?;
        Ok((write, claimant))
    }

    async fn finish_second_step(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        Claimant { account_id, stage }: Claimant,
        factor: Factor,
    ) -> Result<Me> {
        let (tx, mut claims) = (&mut write.tx, None);
        let cookie = match stage {
            Stage::Half { hash, way } => {
                claims = self.held_claims(tx, &hash).await?;
                sql!("DELETE FROM half_sign_ins WHERE secret_hash = $1", hash).execute(tx).await?;
                Some(self.start_session_proving(tx, caller, &account_id, way, Some(factor)).await?)
            }
            Stage::SignedIn(session_id) => {
                factors::mark_proved(tx, &session_id, self.now()).await?;
                let kind = AccountEventKind::FactorProved;
                self.log_for_account(tx, caller, &account_id, kind, Some(factor.label())).await?;
                None
            }
        };
        if let Some(claims) = &claims {
            write = self.note_provider_sign_in(write, caller, &account_id, claims).await?;
        }
        let me = self.describe(&mut write.tx, &account_id).await?;
        write.commit().await?;
        if let Some(claims) = &claims {
            self.admit_by_provider(caller, &account_id, claims).await?;
        }
        if let Some(cookie) = cookie {
            caller.set_cookie(cookie);
        }
        Ok(me)
    }
}
