//! Recovery codes, for when the authenticator and the passkeys are out of reach.

use muster_model::accounts::Secret;
use muster_model::ids::AccountId;
use muster_model::sign_in::{AccountEventKind, Confirmation, RecoveryCodes};
use muster_model::{ErrorCode, Result};

use super::codes::tidy;
use super::has_any;
use crate::store::{CredentialKind, Transaction};
use crate::{Caller, Muster};

const HOW_MANY: usize = 10;
/// Without the letters that pass for digits on paper. Twelve of them make 60 bits.
const ALPHABET: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";

impl Muster {
    /// The earlier ones stop working.
    pub async fn renew_recovery_codes(&self, caller: &Caller, confirmation: Confirmation) -> Result<RecoveryCodes> {
        let visitor = self.visitor(caller).await?;
        let id = &visitor.signed_in()?.account_id;
        let mut write = self.confirm_holder(caller, &visitor, confirmation.password.as_ref()).await?;
        if !has_any(&mut write.tx, id).await? {
            write.commit().await?;
            return Err(ErrorCode::InvalidTransition.saying("Set up an authenticator or a passkey first."));
        }
        let codes = self.replace_recovery_codes(&mut write.tx, id).await?;
        self.commit_factor_change(write, caller, id, AccountEventKind::RecoveryCodesRenewed, None).await?;
        Ok(codes)
    }

    pub(super) async fn replace_recovery_codes(&self, tx: &mut Transaction, id: &AccountId) -> Result<RecoveryCodes> {
        sql!("DELETE FROM recovery_codes WHERE account_id = $1", id).execute(tx).await?;
        let recovery_codes = (0..HOW_MANY).map(|_| new_code()).collect::<Result<Vec<_>>>()?;
        for code in &recovery_codes {
            let hash = self.hash_of_recovery_code(id, &tidy(code));
            sql!("INSERT INTO recovery_codes (account_id, secret_hash) VALUES ($1, $2)", id, hash).execute(tx).await?;
        }
        Ok(RecoveryCodes { recovery_codes })
    }

    pub(super) async fn spend_recovery_code(
        &self,
        tx: &mut Transaction,
        id: &AccountId,
        code: &Secret,
    ) -> Result<bool> {
        let spend = "DELETE FROM recovery_codes WHERE account_id = $1 AND secret_hash = $2";
        Ok(sql!(spend, id, self.hash_of_recovery_code(id, code)).execute(tx).await? > 0)
    }

    fn hash_of_recovery_code(&self, id: &AccountId, code: &Secret) -> String {
        self.keys().hash(CredentialKind::RecoveryCode, &format!("{id} {}", code.expose()).into())
    }
}

fn new_code() -> Result<Secret> {
    let mut bytes = [0; 12];
    getrandom::fill(&mut bytes).map_err(|_| ErrorCode::Internal)?;
    let characters = bytes.map(|byte| char::from(ALPHABET[usize::from(byte) % ALPHABET.len()]));
    Ok(characters.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-").into())
}
