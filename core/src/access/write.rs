//! Transactions, and the only calls to commit them.

use muster_model::audit::AuditActor;
use muster_model::ids::{AccountId, Id, MemberId, ProjectId, WorkspaceId};
use muster_model::{Error, ErrorCode, Result};

use super::place::OwnedPlace;
use super::version::{set_version, unforeseeable_version};
use super::{Actor, Caller, CommitPermit, Intent, Need, Place};
use crate::Muster;
use crate::access::audit::{Event, Head};
use crate::access::rights::{MemberRecord, grants, project_rows, workspace_rows};
use crate::store::Transaction;

/// An authorized change to one workspace, whose lock it holds. Dropping it changes nothing.
pub(crate) struct Write {
    pub tx: Transaction,
    pub actor: Actor,
    pub muster: Muster,
    head: Head,
    /// The other workspaces that the transaction has changed.
    recorded_in: Vec<WorkspaceId>,
}

/// A change that no role governs: to one's own account, to a counter, or one that lets a newcomer in.
pub(crate) struct Unaudited {
    pub tx: Transaction,
    muster: Muster,
    recorded_in: Vec<WorkspaceId>,
}

/// A caller who was checked without the lock, so that those who will be refused cannot make others wait for it.
#[derive(Clone)]
pub(crate) struct Admitted {
    actor: Actor,
    place: OwnedPlace,
    need: Need,
}

impl Admitted {
    pub fn project_id(&self) -> Result<ProjectId> {
        self.actor.project_id().cloned().ok_or_else(|| ErrorCode::Internal.into())
    }

    /// The rights as they are under the lock, which `tx` holds.
    async fn confirm(self, muster: &Muster, tx: &mut Transaction, head: &Head) -> Result<Actor> {
        let (Self { mut actor, place, need }, now) = (self, muster.now());
        actor.facts.now = now;
        let still_stands = head.access_version == actor.access_version && actor.lasts_until(now);
        // A task can be deleted under the same version.
        if still_stands && !matches!(place.borrow(), Place::Task(_)) {
            return Ok(actor);
        }
        let fresh = muster.authorize(tx, &actor.caller, place.borrow(), need, Intent::Write).await?;
        // A slug may have moved between the two checks, and the lock would then be another place's.
        let is_same_place = fresh.workspace.id == actor.workspace.id && fresh.project_id() == actor.project_id();
        if is_same_place { Ok(fresh) } else { Err(Error::not_found()) }
    }
}

impl Muster {
    pub(crate) async fn write(&self, caller: &Caller, place: Place<'_>, need: impl Into<Need>) -> Result<Write> {
        self.begin_write(self.admit_to_write(caller, place, need.into()).await?).await
    }

    pub(crate) async fn admit_to_write(
        &self,
        caller: &Caller,
        place: Place<'_>,
        need: impl Into<Need>,
    ) -> Result<Admitted> {
        let need = need.into();
        Ok(Admitted { actor: self.admit(caller, place, need, Intent::Write).await?.actor, place: place.owned(), need })
    }

    pub(crate) async fn begin_write(&self, admitted: Admitted) -> Result<Write> {
        let mut tx = self.0.store.database.begin().await?;
        tx.lock(admitted.actor.workspace.id.as_str()).await?;
        let head = Head::load(&mut tx, &admitted.actor.workspace.id).await?;
        let actor = admitted.confirm(self, &mut tx, &head).await?;
        Ok(Write { tx, actor, muster: self.clone(), head, recorded_in: Vec::new() })
    }

    /// Refuses whoever could not even begin a write to this project or task, whatever they sent. A visitor is thus
    /// told that they may not write, rather than how to mend their request.
    pub async fn screen_write(&self, caller: &Caller, project: Option<&str>, task: Option<&str>) -> Result<()> {
        let Some(place) = project.map(Place::Project).or(task.map(Place::Task)) else { return Ok(()) };
        self.authorize(&mut self.unscoped().await?, caller, place, Need::Membership, Intent::Write).await.map(drop)
    }

    pub(crate) async fn unaudited(&self) -> Result<Unaudited> {
        Ok(Unaudited { tx: self.0.store.database.begin().await?, muster: self.clone(), recorded_in: Vec::new() })
    }
}

impl Write {
    /// Logs a consequence of the change. The change itself goes to [`Self::commit`].
    pub async fn record(&mut self, event: Event) -> Result<()> {
        let Self { tx, actor, muster, head, .. } = self;
        let event = event.in_project(actor.project_id());
        head.append(muster, tx, &actor.workspace.id, &actor.for_audit(), actor.caller.address, event).await
    }

    /// Moves a write that was begun on someone's behalf into a project. It checks no right.
    pub async fn enter(&mut self, project_id: &ProjectId) -> Result<()> {
        let project = project_rows::load(&mut self.tx, project_id).await?;
        self.actor.facts = grants::facts_in(&mut self.tx, &self.actor.facts, &self.actor.member, &project).await?;
        self.actor.project =
            Some(muster_model::projects::Project { permissions: self.actor.facts.project_permissions(), ..project });
        Ok(())
    }

    /// Ends one change with its event, and begins another caller's in the same project. They share the commit.
    pub async fn hand_over(&mut self, event: Event, next: Admitted) -> Result<()> {
        if Some(&next.project_id()?) != self.actor.project_id() {
            return Err(ErrorCode::Internal.into());
        }
        self.record(event).await?;
        self.actor = next.confirm(&self.muster, &mut self.tx, &self.head).await?;
        Ok(())
    }

    pub async fn record_all(&mut self, events: Vec<Event>) -> Result<()> {
        for event in events {
            self.record(event).await?;
        }
        Ok(())
    }

    pub async fn commit(mut self, event: Event) -> Result<()> {
        self.record(event).await?;
        self.finish().await
    }

    /// For a caller who must tell a failure that changed nothing from that of the commit itself.
    pub async fn all_but_commit(mut self, event: Event) -> Result<Unaudited> {
        self.record(event).await?;
        self.tx.send_postponed().await?;
        Ok(self.into_unaudited())
    }

    /// The one change that leaves no entry, because the log goes with the workspace.
    pub async fn delete_workspace(mut self) -> Result<()> {
        sql!("DELETE FROM workspaces WHERE id = $1", self.actor.workspace.id).execute(&mut self.tx).await?;
        self.finish().await
    }

    /// Renewing a lease is too frequent, and changes too little, to be worth an entry.
    pub async fn commit_renewal(self) -> Result<()> {
        self.tx.commit(CommitPermit(())).await
    }

    /// Goes on with the same transaction, outside this workspace.
    pub fn into_unaudited(mut self) -> Unaudited {
        self.recorded_in.push(self.actor.workspace.id);
        Unaudited { tx: self.tx, muster: self.muster, recorded_in: self.recorded_in }
    }

    async fn finish(self) -> Result<()> {
        self.into_unaudited().commit().await
    }
}

impl Unaudited {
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
            set_version(&workspace_id, &unforeseeable_version()).execute(&mut self.tx).await?;
            self.recorded_in.push(workspace_id);
        }
        Ok(())
    }

    /// Locks a workspace, to log in a member's name what time or their account has brought about. It checks no right.
    pub async fn on_behalf_of(
        mut self,
        caller: &Caller,
        workspace_id: &WorkspaceId,
        member_id: &MemberId,
    ) -> Result<Write> {
        self.lock_workspace(workspace_id).await?;
        let record = MemberRecord::by_id(&mut self.tx, workspace_id, member_id).await?;
        let head = Head::load(&mut self.tx, workspace_id).await?;
        let actor = Actor {
            workspace: workspace_rows::load(&mut self.tx, workspace_id).await?,
            access_version: String::new(),
            seq: head.end,
            credential_ends_at: None,
            facts: record.facts(self.muster.now()),
            member: record.view,
            account_id: None,
            token_id: None,
            project: None,
            caller: caller.clone(),
        };
        Ok(Write { tx: self.tx, actor, muster: self.muster, head, recorded_in: self.recorded_in })
    }

    /// Logs what the change means for a workspace, whose lock must be held.
    pub async fn record(
        &mut self,
        caller: &Caller,
        workspace_id: &WorkspaceId,
        actor: &AuditActor,
        event: Event,
    ) -> Result<()> {
        self.recorded_in.push(workspace_id.clone());
        let mut head = Head::load(&mut self.tx, workspace_id).await?;
        head.append(&self.muster, &mut self.tx, workspace_id, actor, caller.address, event).await
    }

    /// The same, at the actor's own place.
    pub async fn record_as(&mut self, actor: &Actor, event: Event) -> Result<()> {
        self.record(&actor.caller, &actor.workspace.id, &actor.for_audit(), event.in_project(actor.project_id())).await
    }

    pub async fn commit(self) -> Result<()> {
        self.tx.commit(CommitPermit(())).await?;
        self.recorded_in.iter().for_each(|workspace_id| self.muster.0.wakeups.announce(workspace_id));
        Ok(())
    }
}
