//! Keeping an account's members in step with the ways in that it has.

use muster_model::Result;
use muster_model::ids::AccountId;

use crate::Caller;
use crate::access::Unaudited;

/// The account's lock must be held.
pub(crate) async fn follow_sign_in_strength(
    mut write: Unaudited,
    _caller: &Caller,
    account_id: &AccountId,
) -> Result<Unaudited> {
    write.announce_sign_out(account_id).await?;
    Ok(write)
}
