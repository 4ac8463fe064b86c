//! What one receiver is told of each event.

use std::collections::BTreeMap;

use muster_model::audit::{Action, Audience, AuditEntry};
use muster_model::live::Frame;
use muster_model::{Keyed, Permission, Result};

use crate::access::Read;
use crate::members;

/// The changes that a frame repeats. They are keys, never text that someone typed freely.
const PASSED_ON: [&str; 3] = ["role", "status", "slug"];

pub(super) async fn visible(read: &mut Read, entries: &[AuditEntry]) -> Result<Vec<Frame>> {
    let reads_the_log = read.actor.allows(Permission::AuditRead);
    let mut frames = Vec::new();
    for entry in entries {
        let is_told = reads_the_log
            || match Action::from_key(&entry.action).map_or(Audience::Nobody, Action::audience) {
                Audience::Nobody => false,
                Audience::EveryMember => true,
                Audience::MemberReaders => members::may_see(&read.actor, &entry.target.id.clone().into()),
            };
        if is_told {
            frames.push(frame(entry, reads_the_log));
        }
    }
    Ok(frames)
}

fn frame(entry: &AuditEntry, reads_the_log: bool) -> Frame {
    let mut data = BTreeMap::from([(format!("{}_id", entry.target.kind), entry.target.id.clone())]);
    for field in PASSED_ON {
        if let Some(value) = entry.changes.get(field).and_then(|change| change.to.clone()) {
            data.insert(field.to_owned(), value);
        }
    }
    if reads_the_log {
        data.insert("actor_id".to_owned(), entry.actor.id.to_string());
    }
    Frame { seq: entry.seq, kind: entry.action.clone(), project_id: entry.project_id.clone(), data }
}
