//! A transaction that commits without an audit event. Only the doors that are named for their users give one.

use futures::future::BoxFuture;
use muster_model::audit::{Action, AuditActor};
use muster_model::ids::{AccountId, Id, MemberId, WebhookId, WorkspaceId};
use muster_model::{Result, Timestamp};

use super::version::unforeseeable_version;
use super::{Actor, Write, set_version};
use crate::access::audit::{Event, Head};
use crate::access::history::{RightsChange, RightsChanges};
use crate::access::rights::{MemberRecord, workspace_rows};
use crate::store::Transaction;
use crate::store::outgoing::Outgoing;
use crate::{Caller, Muster};

/// A change that no role governs: to an account, to a counter, or one that lets a newcomer in.
pub(crate) struct Unaudited {
    pub tx: Transaction,
    pub(super) muster: Muster,
    /// The workspaces whose readers the commit wakes.
    pub(super) recorded_in: Vec<WorkspaceId>,
    pub(super) rights_changes: RightsChanges,
}

/// Runs just before a change of rights is committed, whichever operation made it. It must log nothing. Only the top of
/// the crate knows every feature, so it supplies this.
pub(crate) type OnRightsChange =
    for<'a> fn(Unaudited, &'a WorkspaceId, &'a RightsChange, Timestamp) -> BoxFuture<'a, Result<Unaudited>>;

/// Enqueues the deliveries that a transaction causes, as its last statements. Returns the webhooks that got some.
pub(crate) type EnqueueDeliveries =
    for<'a> fn(&'a mut Transaction, &'a Outgoing, Timestamp) -> BoxFuture<'a, Result<Vec<WebhookId>>>;

/// Turns a write back into the unaudited transaction that it came from. A member's own write has no such way.
pub(crate) struct WayBack(());

impl WayBack {
    pub fn leave(self, write: Write) -> Unaudited {
        write.into_unaudited()
    }
}

impl Unaudited {
    pub(super) fn new(tx: Transaction, muster: Muster) -> Self {
        Self { tx, muster, recorded_in: Vec::new(), rights_changes: RightsChanges::default() }
    }

    /// An account is locked before any workspace, so that two transactions never wait for each other.
    pub async fn lock_account(&mut self, account_id: &AccountId) -> Result<()> {
        self.tx.lock(account_id.as_str()).await
    }

    pub async fn lock_workspace(&mut self, workspace_id: &WorkspaceId) -> Result<()> {
        self.tx.lock(workspace_id.as_str()).await
    }

    /// Ending a sign-in is in no workspace's log, so its sockets learn of it this way. The account's lock must be held.
    pub async fn announce_sign_out(&mut self, account_id: &AccountId) -> Result<()> {
        let present = "SELECT workspace_id FROM members WHERE account_id = $1 AND status <> 'inactive' ORDER BY 1";
        for workspace_id in sql!(present, account_id).all(&mut self.tx).await? {
            self.lock_workspace(&workspace_id).await?;
            self.announce_unlogged_change(workspace_id).await?;
        }
        Ok(())
    }

    /// Makes every server read the workspace's members and projects anew. The workspace's lock must be held.
    pub async fn announce_unlogged_change(&mut self, workspace_id: WorkspaceId) -> Result<()> {
        set_version(&workspace_id, &unforeseeable_version()).execute(&mut self.tx).await?;
        self.recorded_in.push(workspace_id);
        Ok(())
    }

    /// Locks a workspace, to log in a member's name what time or their account has brought about. It checks no right.
    pub async fn on_behalf_of(
        mut self,
        caller: &Caller,
        workspace_id: &WorkspaceId,
        member_id: &MemberId,
    ) -> Result<(Write, WayBack)> {
        self.lock_workspace(workspace_id).await?;
        let record = MemberRecord::by_id(&mut self.tx, workspace_id, member_id).await?;
        let head = Head::load_to_append(&mut self.tx, workspace_id).await?;
        let workspace = workspace_rows::load(&mut self.tx, workspace_id).await?;
        let actor = Actor { seq: head.end, ..Actor::without_credential(workspace, record, caller, self.muster.now()) };
        let Self { tx, muster, recorded_in, rights_changes } = self;
        Ok((Write { recorded_in, rights_changes, ..Write::new(tx, actor, muster, head) }, WayBack(())))
    }

    /// Logs what the change means for a workspace, whose lock must be held.
    pub async fn record(
        &mut self,
        caller: &Caller,
        workspace_id: &WorkspaceId,
        actor: &AuditActor,
        event: Event,
    ) -> Result<()> {
        if !matches!(event.action(), Action::AccessDenied | Action::AccessRateLimited) {
            self.muster.spend_request_key(&mut self.tx, caller).await?;
        }
        self.recorded_in.push(workspace_id.clone());
        let mut head = Head::load_to_append(&mut self.tx, workspace_id).await?;
        head.append(&self.muster, &mut self.tx, &mut self.rights_changes, workspace_id, (actor, caller.address), event)
            .await
    }

    /// For a change that is in no workspace's log, but whose answer a repeat of the request must get again.
    pub async fn make_once(&mut self, caller: &Caller) -> Result<()> {
        self.muster.spend_request_key(&mut self.tx, caller).await
    }

    /// Logs an event at the actor's own place.
    pub(super) async fn record_as(&mut self, actor: &Actor, event: Event) -> Result<()> {
        self.record(&actor.caller, &actor.workspace.id, &actor.for_audit(), event.in_project(actor.project_id())).await
    }

    pub async fn commit(mut self) -> Result<()> {
        // Boxed, since most commits change no rights and should not carry the room for it.
        Box::pin(self.rights_changes.write_history(&self.muster, &mut self.tx)).await?;
        let (changes, on_change) = (std::mem::take(&mut self.rights_changes), self.muster.0.on_rights_change);
        for (workspace_id, change) in changes.by_workspace() {
            let now = self.muster.now();
            self = on_change(self, workspace_id, change, now).await?;
        }
        let webhooks = match self.tx.take_outgoing() {
            Some(outgoing) => (self.muster.0.enqueue_deliveries)(&mut self.tx, &outgoing, self.muster.now()).await?,
            None => Vec::new(),
        };
        self.muster.0.store.database.commit(self.tx).await?;
        self.muster.0.wakeups.announce_deliveries(webhooks);
        self.recorded_in.iter().for_each(|workspace_id| self.muster.0.wakeups.announce(workspace_id));
        Ok(())
    }
}
