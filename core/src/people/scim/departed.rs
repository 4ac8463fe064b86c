//! Users who have left. They are in no list, but their id still answers, so that a deactivation keeps them out.

use muster_model::Result;
use muster_model::audit::Action;
use muster_model::ids::MemberId;

use super::users::User;
use crate::access::audit::Event;
use crate::access::{ScimPass, Write};
use crate::people::members;
use crate::store::Connection;

/// `active` is shown as the provider last set it, since a provider sends no value that it finds there already.
pub(super) async fn find(db: &mut Connection, pass: &ScimPass, id: &str) -> Result<Option<User>> {
    let columns = sql!(
        "SELECT u.id, CAST(NULL AS TEXT) AS member_id, CAST(NULL AS TEXT) AS member_name, CAST(NULL AS TEXT) AS status,
             m.email AS address, u.is_wanted, u.is_turned_away, FALSE AS takes_places, u.created_at,
             COALESCE(u.user_name, m.email, u.id) AS user_name, u.is_named, u.external_id, u.profile"
    );
    let departed = columns.then(members::DEPARTED).then("AND").then(members::IS_REACHABLE);
    departed.with("AND u.workspace_id = ?", &pass.workspace_id).with("AND u.id = ?", id).optional(db).await
}

/// Invites nobody. Nothing else that the provider says of them is kept, since their account may be deleted.
pub(super) async fn set_wanted(write: &mut Write, user: &User, is_wanted: bool) -> Result<Option<Event>> {
    if is_wanted == user.is_wanted {
        return Ok(None);
    }
    sql!("UPDATE scim_users SET is_wanted = $2 WHERE id = $1", user.id, is_wanted).execute(&mut write.tx).await?;
    Ok(Some(about(Action::ScimUserUpdated, user).change("active", user.is_wanted, is_wanted)))
}

/// The row stays, so that having left first is no way around a removal.
pub(super) async fn delete(write: &mut Write, user: &User) -> Result<Event> {
    let close = sql!(members::FORGET_WHO).with(", is_wanted = FALSE, is_turned_away = TRUE WHERE id = ?", &user.id);
    close.execute(&mut write.tx).await?;
    Ok(about(Action::ScimUserDeleted, user))
}

/// The present members who have come by an address of this User, who is no member, without becoming that User. Left out
/// are those whom the provider has named as somebody else.
pub(super) async fn stand_ins(write: &mut Write, user: &User) -> Result<Vec<MemberId>> {
    let holders = sql!(
        "SELECT m.id FROM members m LEFT JOIN scim_users own ON own.member_id = m.id
         WHERE m.workspace_id = $1 AND m.status <> 'inactive' AND NOT COALESCE(own.is_named, FALSE) AND m.id IN (
             SELECT holder_id FROM scim_addresses WHERE user_id = $2
             UNION SELECT h.id FROM scim_users u JOIN accounts a ON a.email IN (u.email, u.folded_user_name)
             JOIN members h ON h.account_id = a.id WHERE u.id = $2 AND u.email IS NOT NULL)
         ORDER BY m.id",
        write.actor.workspace.id,
        user.id,
    );
    holders.all(&mut write.tx).await
}

fn about(action: Action, user: &User) -> Event {
    Event::new(action, "scim_user", &user.id, "someone who has left")
}
