//! Giving the schedules and triggers of a member who is removed to their heir.

use muster_model::automations::Pause;
use muster_model::handover::BequestKind;
use muster_model::ids::MemberId;
use muster_model::impact::Named;
use muster_model::projects::Project;
use muster_model::{Keyed, Result};

use super::kind::{SCHEDULE, TRIGGER};
use super::record::{Automation, COLUMNS};
use crate::access::Write;
use crate::store::Connection;

async fn authored(db: &mut Connection, kind: BequestKind, by: &MemberId, project: &Project) -> Result<Vec<Automation>> {
    sql!("SELECT")
        .then(COLUMNS)
        .with("FROM automations a WHERE a.project_id = ?", &project.id)
        .with("AND a.kind = ?", if kind == BequestKind::Trigger { TRIGGER.name } else { SCHEDULE.name })
        .with("AND a.author_id = ? ORDER BY a.id", by)
        .all(db)
        .await
}

/// Named for a reader who holds `project.permissions`.
pub(crate) async fn left_by(
    db: &mut Connection,
    kind: BequestKind,
    member_id: &MemberId,
    project: &Project,
) -> Result<Vec<Named>> {
    Ok(authored(db, kind, member_id, project).await?.iter().map(|one| one.named_in(project)).collect())
}

/// Hands over those in the write's project, as far as it has room. They would act in the heir's name, so they are
/// paused until someone resumes them.
pub(crate) async fn hand_over(write: &mut Write, kind: BequestKind, gone: &MemberId, heir: &MemberId) -> Result<()> {
    for mut automation in authored(&mut write.tx, kind, gone, &write.actor.project()?).await? {
        if !write.has_room_for_a_consequence() {
            break;
        }
        let event = automation
            .event(automation.kind.updated)
            .change("author_id", gone, heir)
            .change_optional("paused", automation.pause.map(Keyed::key), Some(Pause::ByHand.key()))
            .set("reason", "its author was removed");
        (automation.author_id, automation.pause) = (heir.clone(), Some(Pause::ByHand));
        automation.store(&mut write.tx).await?;
        automation.advance_version(&mut write.tx).await?;
        write.record(event).await?;
    }
    Ok(())
}
