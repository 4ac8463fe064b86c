//! Codes from an authenticator (RFC 6238): SHA-1, six digits and 30 seconds, which is all that every app supports.

use muster_model::accounts::Secret;
use muster_model::ids::AccountId;
use muster_model::sign_in::{AccountEventKind, AuthenticatorSetup, Confirmation, FactorCode, RecoveryCodes};
use muster_model::{Error, ErrorCode, Result, Timestamp};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use qrcode::QrCode;
use qrcode::render::svg;

use super::codes::{check_shape, tidy};
use super::mark_proved;
use crate::store::Transaction;
use crate::{Caller, Muster};

const SETTING_UP: &str = "new authenticator";
const STORED: &str = "authenticator";
/// More than the three steps that are good at one time, for servers whose clocks differ.
const STEPS_REMEMBERED: usize = 8;

type Key = [u8; 20];

impl Muster {
    /// Nothing changes until a code is confirmed, so an authenticator that is there stays good meanwhile.
    pub async fn begin_authenticator(&self, caller: &Caller, confirmation: Confirmation) -> Result<AuthenticatorSetup> {
        let visitor = self.visitor(caller).await?;
        let person = visitor.signed_in()?;
        let mut key = Key::default();
        getrandom::fill(&mut key).map_err(|_| ErrorCode::Internal)?;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        self.keep_challenge(&mut write.tx, person.into(), SETTING_UP, &key).await?;
        write.commit().await?;

        let secret = totp_rs::Secret::from(key).to_base32();
        let account = utf8_percent_encode(&person.email, NON_ALPHANUMERIC);
        let uri = format!("otpauth://totp/Muster:{account}?secret={secret}&issuer=Muster");
        Ok(AuthenticatorSetup { qr_svg: picture_of(&uri)?.into(), secret: secret.into(), uri: uri.into() })
    }

    /// Replaces any earlier authenticator, and all recovery codes.
    pub async fn confirm_authenticator(
        &self,
        caller: &Caller,
        FactorCode { code }: FactorCode,
    ) -> Result<RecoveryCodes> {
        let person = self.person(caller).await?;
        check_shape(&code)?;
        let (mut write, id) = (self.lock_own_account(&person).await?, &person.account_id);
        let key: Key = self.take_challenge(&mut write.tx, (&person).into(), SETTING_UP).await?.ok_or_else(|| {
            ErrorCode::InvalidTransition.saying("No authenticator is being set up in this sign-in. Start again.")
        })?;
        let step = step_of(key, &tidy(&code), self.now()).ok_or_else(|| {
            Error::invalid(
                "code",
                "This is not the authenticator's code. Type the one it shows now, and check its clock.",
            )
        })?;
        sql!(
            "INSERT INTO authenticators (account_id, sealed_secret, used_steps, created_at) VALUES ($1, $2, $3, $4)
             ON CONFLICT (account_id) DO UPDATE SET sealed_secret = $2, used_steps = $3, created_at = $4",
            id,
            self.seal_for(id, STORED, &key)?,
            step.to_string(),
            self.now(),
        )
        .execute(&mut write.tx)
        .await?;
        mark_proved(&mut write.tx, &person.session_id, self.now()).await?;
        let codes = self.replace_recovery_codes(&mut write.tx, id).await?;
        self.commit_factor_change(write, caller, id, AccountEventKind::AuthenticatorAdded, None).await?;
        Ok(codes)
    }

    pub async fn remove_authenticator(&self, caller: &Caller, confirmation: Confirmation) -> Result<()> {
        let visitor = self.visitor(caller).await?;
        let id = &visitor.signed_in()?.account_id;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        if sql!("DELETE FROM authenticators WHERE account_id = $1", id).execute(&mut write.tx).await? == 0 {
            return write.commit().await;
        }
        self.commit_factor_change(write, caller, id, AccountEventKind::AuthenticatorRemoved, None).await
    }

    /// Whether the code is good and was not used before.
    pub(super) async fn spend_timed_code(&self, tx: &mut Transaction, id: &AccountId, code: &Secret) -> Result<bool> {
        let stored: Option<(String, String)> =
            sql!("SELECT sealed_secret, used_steps FROM authenticators WHERE account_id = $1", id).optional(tx).await?;
        let Some((sealed, used)) = stored else { return Ok(false) };
        let mut used: Vec<u64> = used.split(' ').filter_map(|step| step.parse().ok()).collect();
        let step = self.unseal_for(id, STORED, &sealed).and_then(|key| step_of(key, code, self.now()));
        let Some(step) = step.filter(|step| !used.contains(step)) else { return Ok(false) };
        used.insert(0, step);
        let used: Vec<String> = used.iter().take(STEPS_REMEMBERED).map(u64::to_string).collect();
        sql!("UPDATE authenticators SET used_steps = $2 WHERE account_id = $1", id, used.join(" ")).execute(tx).await?;
        Ok(true)
    }
}

/// The time step that `code` belongs to, if that is the present one or next to it.
fn step_of(key: Key, code: &Secret, now: Timestamp) -> Option<u64> {
    let generator = totp_rs::Builder::new().with_secret(key).with_digits(6).with_skew(1).build_noncompliant();
    generator.check(code.expose(), u64::try_from(now.seconds_since(Timestamp::default())).ok()?)
}

/// Without the XML prologue, so that it can stand inside a page.
fn picture_of(uri: &str) -> Result<String> {
    let document =
        QrCode::new(uri).map_err(|_| ErrorCode::Internal)?.render::<svg::Color>().min_dimensions(200, 200).build();
    Ok(document[document.find("<svg").unwrap_or_default()..].to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_of_rfc_6238_is_good_for_one_step_either_way() {
        let step_at = |seconds: i64| {
            step_of(*b"12345678901234567890", &"081804".into(), Timestamp::from_micros(seconds * 1_000_000))
        };
        let (issued, step) = (1_111_111_109, Some(37_037_036));
        assert_eq!([-60, -30, 0, 30, 60].map(|offset| step_at(issued + offset)), [None, step, step, step, None]);
    }
}
