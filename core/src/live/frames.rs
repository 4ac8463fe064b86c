//! What one receiver is told of each event.

use std::collections::{BTreeMap, HashMap};

use muster_model::audit::{Action, Audience, AuditEntry};
use muster_model::ids::ProjectId;
use muster_model::live::Frame;
use muster_model::{Keyed, Permission, Permissions, Result};

use crate::access::Read;
use crate::{inbox, members};

/// The changes that a frame repeats. They are keys and ids, never text that someone typed freely.
const PASSED_ON: [&str; 4] = ["role", "status", "slug", "assignee_id"];

/// The projects that a receiver may read, with what they may do in each.
pub(super) type Readable = HashMap<ProjectId, Permissions>;

pub(super) async fn visible(
    Read { db, actor }: &mut Read,
    readable: &Readable,
    entries: &[AuditEntry],
) -> Result<Vec<Frame>> {
    let in_inbox = match entries.iter().find(|entry| entry.target.kind == "task") {
        Some(first) => inbox::changed_by(db, &actor.member.id, first.seq).await?,
        None => Vec::new(),
    };
    let mut frames = Vec::new();
    for entry in entries {
        let in_project = entry.project_id.as_ref().and_then(|project_id| readable.get(project_id));
        let reads_the_log = actor.allows(Permission::AuditRead)
            || in_project.is_some_and(|held| held.contains(Permission::ProjectAudit));
        let is_told = reads_the_log
            || match Action::from_key(&entry.action).map_or(Audience::Nobody, Action::audience) {
                Audience::Nobody => false,
                Audience::EveryMember => true,
                Audience::RosterReaders => {
                    actor.allows(Permission::MemberRead) && (entry.project_id.is_none() || in_project.is_some())
                }
                Audience::MemberReaders => members::may_see(db, actor, &entry.target.id.clone().into()).await?,
                Audience::ProjectReaders => in_project.is_some(),
            };
        if !is_told {
            continue;
        }

        let mut data = BTreeMap::from([(format!("{}_id", entry.target.kind), entry.target.id.clone())]);
        let passed_on =
            PASSED_ON.iter().filter_map(|field| Some((field.to_string(), entry.changes.get(*field)?.to.clone()?)));
        data.extend(passed_on);
        data.extend(reads_the_log.then(|| ("actor_id".to_owned(), entry.actor.id.to_string())));
        data.extend(in_inbox.contains(&entry.seq).then(|| ("inbox".to_owned(), "changed".to_owned())));
        let project_id = entry.project_id.clone().filter(|_| reads_the_log || in_project.is_some());
        frames.push(Frame { seq: entry.seq, kind: entry.action.clone(), project_id, data });
    }
    Ok(frames)
}
