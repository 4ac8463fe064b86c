//! What has happened in a workspace, read once for all who listen.

use muster_model::Result;
use muster_model::audit::AuditEntry;
use muster_model::ids::{MemberId, WorkspaceId};

use super::project_grants::ProjectGrants;
use crate::access::audit::{self, Mark};
use crate::store::Connection;
use crate::work::inbox;

/// The most entries read at once, and so the most that a returning client is replayed.
pub(super) const MOST_ENTRIES: i64 = 500;

/// The default stands for a workspace that is gone: nobody's rights were read under its version.
#[derive(Default)]
pub(super) struct Batch {
    /// The entries are consecutive. There are none if only a sign-in ended.
    pub entries: Vec<AuditEntry>,
    pub reached: Mark,
    /// The members whose inbox changed, each with the number of the entry that changed it.
    pub inboxes: Vec<(MemberId, i64)>,
    /// Those of `inboxes` that an entry changed by the way. Their members need not be among those who are told of it.
    pub inboxes_aside: Vec<(MemberId, i64)>,
    /// Everyone's roles in the projects that the entries changed. They are read only for a batch that all listeners share.
    pub project_grants: Option<ProjectGrants>,
}

impl Batch {
    /// The entries that follow `after`, as far as `head`.
    pub async fn load(db: &mut Connection, workspace_id: &WorkspaceId, after: i64, head: Mark) -> Result<Self> {
        let mut entries = Vec::new();
        if head.seq > after {
            entries =
                audit::entries_after(db, workspace_id, after, head.seq.saturating_sub(after).min(MOST_ENTRIES)).await?;
            // After a gap in the log, the query returns entries beyond the head, which the head's version does not cover.
            entries.retain(|entry| entry.seq <= head.seq);
        }
        let mut inboxes_aside = inbox::told_of_guests_agents(db, workspace_id, &entries).await?;
        inboxes_aside.extend(inbox::told_of_stopped_scim(db, workspace_id, &entries).await?);
        inboxes_aside.extend(inbox::told_of_stopped_webhooks(db, workspace_id, &entries).await?);
        Ok(Self {
            reached: Mark { seq: entries.last().map_or(after, |last| last.seq), ..head },
            inboxes: [inbox::changed_by(db, &entries).await?, inboxes_aside.clone()].concat(),
            inboxes_aside,
            entries,
            project_grants: None,
        })
    }

    /// Whether nothing lies between `seq` and this batch.
    pub fn follows(&self, seq: i64) -> bool {
        self.entries.first().map_or(self.reached.seq, |first| first.seq - 1) <= seq
    }

    pub fn after(&self, seq: i64) -> &[AuditEntry] {
        &self.entries[self.entries.partition_point(|entry| entry.seq <= seq)..]
    }
}
