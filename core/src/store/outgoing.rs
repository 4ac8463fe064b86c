//! What a transaction notes for webhooks, whose deliveries are enqueued just before its commit. In a workspace that has
//! none, it stays empty and costs no statement.

use muster_model::ids::{InboxId, MemberId, WorkspaceId};

#[derive(Default)]
pub(crate) struct Outgoing {
    /// The workspaces that have webhooks, each with the number of its last entry before this transaction.
    pub logs: Vec<(WorkspaceId, i64)>,
    /// Whether someone in a workspace of this transaction has a personal webhook.
    pub watches_inboxes: bool,
    pub items: Vec<NewItem>,
}

/// An inbox item that was made or renewed. It is gone again if its change was taken back.
pub(crate) struct NewItem {
    pub id: InboxId,
    pub member_id: MemberId,
    /// A bulk change may still add to it.
    pub may_grow: bool,
}

impl Outgoing {
    pub fn note_log(&mut self, workspace_id: &WorkspaceId, end: i64) {
        if self.logs.iter().all(|(known, _)| known != workspace_id) {
            self.logs.push((workspace_id.clone(), end));
        }
    }

    pub fn note_item(&mut self, id: &InboxId, member_id: &MemberId, may_grow: bool) {
        if self.watches_inboxes {
            self.items.push(NewItem { id: id.clone(), member_id: member_id.clone(), may_grow });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.logs.is_empty() && self.items.is_empty()
    }
}
