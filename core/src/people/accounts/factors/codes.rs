//! Proving a typed code of either kind, under the limits on guesses.
//!
//! The limits are the account's, whatever the network, since only someone who has the first factor gets this far.

use muster_model::accounts::Secret;
use muster_model::ids::{AccountId, Id};
use muster_model::sign_in::AccountEventKind;
use muster_model::{Error, ErrorCode, Result};
use unicode_normalization::UnicodeNormalization;

use super::Factor;
use crate::access::{Unaudited, rate_limit};
use crate::store::Transaction;
use crate::text::input::Form;
use crate::{Caller, Muster};

/// More than any code with its spaces and hyphens.
const LONGEST_CODE: usize = 64;

impl Muster {
    /// The account's lock must be held. A refusal commits the transaction, so that the guess stays counted.
    pub(crate) async fn prove_code(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        id: &AccountId,
        code: &Secret,
    ) -> Result<(Unaudited, Factor)> {
        let code = tidy(code);
        let is_timed = code.expose().len() == 6;
        // A recovery code is too long to guess, so it still works after a day's guesses at the authenticator's.
        let daily = is_timed.then_some(rate_limit::WRONG_CODES_A_DAY);
        let limits = daily.into_iter().chain([rate_limit::WRONG_CODES]);
        let buckets: Vec<_> = limits.map(|limit| limit.bucket(self, &[id.as_str()])).collect();
        for bucket in &buckets {
            bucket.check(&mut write.tx).await?;
        }
        let (factor, is_right) = match is_timed {
            true => (Factor::Authenticator, self.spend_timed_code(&mut write.tx, id, &code).await?),
            false => (Factor::RecoveryCode, self.spend_recovery_code(&mut write.tx, id, &code).await?),
        };
        if is_right {
            return Ok((write, factor));
        }
        for bucket in &buckets {
            bucket.spend(&mut write.tx).await?;
        }
        let message = "This code is wrong, or was used already. Type the next one from your authenticator, or an unused recovery code.";
        Err(self.refuse_factor(write, caller, id, factor, message).await?)
    }

    /// Commits the refusal to the account's log, and returns the error to answer with.
    pub(super) async fn refuse_factor(
        &self,
        mut write: Unaudited,
        caller: &Caller,
        id: &AccountId,
        factor: Factor,
        message: &str,
    ) -> Result<Error> {
        self.log_for_account(&mut write.tx, caller, id, AccountEventKind::FactorRefused, Some(factor.label())).await?;
        write.commit().await?;
        Ok(ErrorCode::Unauthenticated.saying(message).beside("code"))
    }

    pub(super) async fn forget_wrong_codes(&self, tx: &mut Transaction, id: &AccountId) -> Result<()> {
        for limit in [rate_limit::WRONG_CODES, rate_limit::WRONG_CODES_A_DAY] {
            limit.bucket(self, &[id.as_str()]).empty(tx).await?;
        }
        Ok(())
    }
}

/// For a form whose only field is the code. What is refused here is no guess.
pub(crate) fn check_shape(code: &Secret) -> Result<()> {
    let mut form = Form::default();
    form.line("code", code.expose(), LONGEST_CODE);
    form.finish()
}

/// People type codes with spaces, hyphens, capitals, and the wide digits of an East Asian keyboard.
pub(super) fn tidy(code: &Secret) -> Secret {
    let characters = code.expose().chars().take(LONGEST_CODE).nfkc().filter(|character| character.is_alphanumeric());
    characters.flat_map(char::to_lowercase).collect::<String>().into()
}
