//! What someone decides about a place by hand stands above the provider's groups.

use muster_model::Result;
use muster_model::ids::{MemberId, TeamId};

use crate::store::Transaction;

/// No group gives this place back.
pub(super) async fn note_withdrawal(tx: &mut Transaction, team_id: &TeamId, member_id: &MemberId) -> Result<()> {
    let insert = "INSERT INTO withdrawn_places (member_id, team_id) VALUES ($1, $2) ON CONFLICT DO NOTHING";
    sql!(insert, member_id, team_id).execute(tx).await.map(drop)
}

/// An end that is set on a place which a group gave must outlast the next sign-in.
pub(super) async fn note_new_end(tx: &mut Transaction, team_id: &TeamId, member_id: &MemberId) -> Result<()> {
    let mapped = sql!("SELECT 1 FROM mapped_places WHERE member_id = $1 AND team_id = $2", member_id, team_id);
    if mapped.exists(tx).await? { note_withdrawal(tx, team_id, member_id).await } else { Ok(()) }
}

/// The row of a place that has just ended may still be there, and the new place is not its group's to take back.
pub(super) async fn note_new_place(tx: &mut Transaction, team_id: &TeamId, member_id: &MemberId) -> Result<()> {
    let delete = "DELETE FROM mapped_places WHERE member_id = $1 AND team_id = $2";
    sql!(delete, member_id, team_id).execute(tx).await.map(drop)
}
