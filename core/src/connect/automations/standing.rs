//! A schedule or trigger runs only while its author may manage it.

use muster_model::automations::Pause;
use muster_model::ids::Id;
use muster_model::impact::Named;
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::{Error, Keyed, Result, Timestamp};

use super::kind::SCHEDULE;
use super::record::{Automation, COLUMNS};
use super::timetable::Timetable;
use crate::access::audit::Event;
use crate::access::rights::{MemberInProject, project_rows};
use crate::access::{Affected, PlannedRights, Write};
use crate::store::{Connection, Query};

/// Pauses the schedules and triggers whose author has lost the right, and resumes those that a suspension or a hold had paused.
pub(crate) async fn pause_unfounded(write: &mut Write, affected: Affected<'_>) -> Result<()> {
    let in_doubt = authored(affected)
        .then("AND (a.pause IS NULL OR a.pause IN ('author_suspended', 'author_held')) ORDER BY a.id");
    for mut automation in in_doubt.all::<Automation>(&mut write.tx).await? {
        let project = project_rows::load(&mut write.tx, &automation.project_id).await?;
        let author =
            MemberInProject::find(&mut write.tx, &project, automation.author_id.as_str(), write.muster.now()).await?;
        if let Some(event) = automation.follow(write, &author.ok_or_else(Error::not_found)?.facts).await? {
            write.record(event).await?;
            if !write.has_room_for_a_consequence() {
                break;
            }
        }
    }
    Ok(())
}

/// The running schedules and triggers that a change would pause.
pub(crate) async fn paused_by(
    db: &mut Connection,
    changed: &PlannedRights,
    readable: &[Project],
    now: Timestamp,
) -> Result<Vec<Named>> {
    let mut paused = Vec::new();
    for one in authored(changed.affected()).then("AND a.pause IS NULL ORDER BY a.id").all::<Automation>(db).await? {
        if let Some(project) = readable.iter().find(|project| project.id == one.project_id)
            && !changed.leaves(db, now, &one.author_id, project, one.kind.needs).await?
        {
            paused.push(one.named_in(project));
        }
    }
    Ok(paused)
}

fn authored(affected: Affected<'_>) -> Query {
    affected
        .narrow(sql!("SELECT").then(COLUMNS).then("FROM automations a JOIN members m ON m.id = a.author_id WHERE TRUE"))
}

impl Automation {
    /// For a reader who holds `project.permissions`.
    pub(super) fn named_in(&self, project: &Project) -> Named {
        let may_know_it = *self.kind == SCHEDULE || project.permissions.contains(self.kind.needs);
        Named::new(&self.id, format!("{}: {}", project.name, if may_know_it { &self.name } else { "a trigger" }))
    }

    /// Brings its pause in line with `author`, the author's facts in its project, and returns the event of any change.
    pub(super) async fn follow(&mut self, write: &mut Write, author: &Facts) -> Result<Option<Event>> {
        let pause = match (author.allows(self.kind.needs), author.clone().unsuspended().allows(self.kind.needs)) {
            (true, _) => None,
            (false, true) if author.member.is_active(author.now) && author.held_for().is_some() => {
                Some(Pause::AuthorHeld)
            }
            (false, true) => Some(Pause::AuthorSuspended),
            (false, false) => Some(Pause::AuthorLostAccess),
        };
        if pause == self.pause {
            return Ok(None);
        }
        let event = self.event(if pause.is_some() { self.kind.paused } else { self.kind.resumed });
        let event = event.change_optional("paused", self.pause.map(Keyed::key), pause.map(Keyed::key));
        self.pause = pause;
        if *self.kind == SCHEDULE {
            self.next_run_at = Timetable::of(self).and_then(|times| times.after(author.now));
        }
        self.store(&mut write.tx).await?;
        Ok(Some(event.set("reason", "its author's access changed")))
    }
}
