//! Giving the unfinished tasks of a member who is removed to their heir.

use muster_model::Result;
use muster_model::ids::{MemberId, ProjectId};
use muster_model::members::{Member, MemberKind};
use muster_model::tasks::Task;
use muster_model::tasks::machine::{State, TaskAction};

use super::act::advance;
use super::record::select;
use super::requests;
use crate::access::{MOST_CONSEQUENCES, Write};
use crate::store::{Connection, Query};

/// The kind of the job that hands over what the removal had no room for. Its subject is the member who was removed.
pub(crate) const HANDOVER_JOB: &str = "handover";

pub(crate) fn left_by(member_id: &MemberId, project_id: &ProjectId) -> Query {
    select()
        .with("WHERE t.assignee_id = ?", member_id)
        .with("AND t.project_id = ?", project_id)
        .then("AND t.status NOT IN ('done', 'cancelled')")
}

/// Hands over those in the write's project, as far as it has room. Each keeps its status.
pub(crate) async fn hand_over(write: &mut Write, gone: &MemberId, heir: &Member) -> Result<()> {
    let left = left_by(gone, &write.actor.project()?.id).with("ORDER BY t.id LIMIT ?", MOST_CONSEQUENCES as i64 + 1);
    for task in left.all::<Task>(&mut write.tx).await? {
        if !write.has_room_for_a_consequence() {
            break;
        }
        let after = State { assignee: Some(heir.id.clone()), ..State::of(&task) };
        // Nobody has read these tasks, so handing them over must not count as allowing agents on imported ones.
        let task = Task { imported: None, ..task };
        let (task, event) = advance(write, task, TaskAction::Assign, after, None).await?;
        if heir.kind == MemberKind::Agent {
            requests::note_unread_text(write, &task).await?;
        }
        write.record(event.set("reason", "its assignee was removed")).await?;
    }
    Ok(())
}

/// Whether a job has yet to hand over some of the member's tasks, which must not return to the queue meanwhile.
pub(super) async fn is_under_way(db: &mut Connection, member_id: &MemberId) -> Result<bool> {
    sql!("SELECT 1 FROM jobs WHERE subject = $1 AND kind = $2", member_id, HANDOVER_JOB).exists(db).await
}
