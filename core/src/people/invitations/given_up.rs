//! The invitations to an address that a member has given up.

use muster_model::Result;
use muster_model::members::Member;

use super::manage::revoke;
use super::record::InvitationRecord;
use crate::access::Write;
use crate::people::members;
use crate::text::address;

/// Revokes the open ones, which a later removal of the member would not find. The closed ones are never shown again, and
/// get the member's id in place of the address. By that the log knows whose they were.
pub(crate) async fn release_address_of(write: &mut Write, member: &Member) -> Result<()> {
    let spellings: Vec<_> = member.email.iter().flat_map(|email| address::spellings(email)).collect();
    let workspace_id = write.actor.workspace.id.clone();
    let open = InvitationRecord::select_open().with("AND i.workspace_id = ?", &workspace_id);
    let open = open.with_list("AND i.email IN", &spellings).then("ORDER BY i.id");
    for invitation in open.all::<InvitationRecord>(&mut write.tx).await? {
        let event = revoke(&mut write.tx, &invitation).await?;
        write.record(event.set("reason", "the invitee gave up this address")).await?;
    }
    // Whom a provider has named is awaited only for as long as such an invitation stands.
    if let Some(email) = &member.email {
        members::stop_awaiting(write, email).await?;
    }
    // A mail server's refusal often quotes the address.
    sql!("UPDATE invitations SET email = $2, delivery_error = NULL WHERE workspace_id = $1", workspace_id, member.id)
        .with_list("AND email IN", &spellings)
        .execute(&mut write.tx)
        .await
        .map(drop)
}
