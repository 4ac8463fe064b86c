//! A member's transaction, which commits only with its audit event.

use muster_model::ids::{Id, MemberId, ProjectId, WorkspaceId};
use muster_model::{Error, ErrorCode, Permission, Result};

use super::holding::Guard;
use super::place::OwnedPlace;
use super::{Actor, Caller, Intent, Need, Place, Unaudited};
use crate::Muster;
use crate::access::Upkeep;
use crate::access::audit::{Event, Head};
use crate::access::history::RightsChanges;
use crate::access::loss::ConsequenceCount;
use crate::access::purge::Purge;
use crate::access::rights::{grants, project_rows};
use crate::store::Transaction;
use crate::store::turns::Share;

/// An authorized change to one workspace, whose lock it holds. Dropping it changes nothing.
pub(crate) struct Write {
    pub tx: Transaction,
    pub actor: Actor,
    pub muster: Muster,
    pub(super) head: Head,
    /// The other workspaces that the transaction has changed.
    pub(super) recorded_in: Vec<WorkspaceId>,
    pub(super) rights_changes: RightsChanges,
    pub(super) consequences: ConsequenceCount,
    pub(super) guard: Option<Guard>,
    /// Whether the workspace has any approval rules, once that is known.
    pub(super) has_rules: Option<bool>,
}

/// A write whose event is recorded and whose statements have all been sent. Dropping it still changes nothing.
pub(crate) struct ReadyToCommit(Unaudited);

impl ReadyToCommit {
    pub async fn commit(self) -> Result<()> {
        self.0.commit().await
    }
}

/// A caller who was checked without the lock, so that those who will be refused cannot make others wait for it.
#[derive(Clone)]
pub(crate) struct Admitted {
    actor: Actor,
    place: OwnedPlace,
    need: Need,
}

impl Admitted {
    /// For a change that only the member sees, and that therefore takes no lock.
    pub fn into_actor(self) -> Actor {
        self.actor
    }

    pub fn share(&self) -> Share {
        self.actor.share()
    }

    pub fn project_id(&self) -> Result<ProjectId> {
        self.actor.project_id().cloned().ok_or_else(|| ErrorCode::Internal.into())
    }

    /// The rights as they are under the lock, which `tx` holds.
    async fn confirm(self, muster: &Muster, tx: &mut Transaction, head: &Head) -> Result<Actor> {
        let (Self { mut actor, place, need }, now) = (self, muster.now());
        actor.facts.now = now;
        let still_stands = head.access_version == actor.access_version && actor.lasts_until(now);
        // A task can be deleted under the same version, or move to another project with all that belongs to it.
        if still_stands && matches!(place.borrow(), Place::Workspace(_) | Place::Project(_) | Place::Approval(_)) {
            return Ok(actor);
        }
        let fresh = muster.authorize(tx, &actor.caller, place.borrow(), need, Intent::Write).await?;
        // A slug may have moved between the two checks, and the lock would then be another place's.
        let is_same_place = fresh.workspace.id == actor.workspace.id && fresh.project_id() == actor.project_id();
        fresh.refuse_while_paused()?;
        if is_same_place { Ok(fresh) } else { Err(Error::not_found()) }
    }
}

impl Muster {
    pub(crate) async fn write(&self, caller: &Caller, place: Place<'_>, need: impl Into<Need>) -> Result<Write> {
        self.begin_write(self.admit_to_write(caller, place, need.into()).await?).await
    }

    /// For a change that could bring a member back. Those whose time is up are removed first, so that it finds them gone.
    pub(crate) async fn write_after_expiries(
        &self,
        caller: &Caller,
        place: Place<'_>,
        need: impl Into<Need>,
    ) -> Result<Write> {
        let admitted = self.admit_to_write(caller, place, need).await?;
        self.expire_members_in(&admitted.actor.workspace.id).await?;
        self.begin_write(admitted).await
    }

    pub(crate) async fn admit_to_write(
        &self,
        caller: &Caller,
        place: Place<'_>,
        need: impl Into<Need>,
    ) -> Result<Admitted> {
        let need = need.into();
        let actor = self.admit(caller, place, need, Intent::Write).await?.actor;
        actor.refuse_while_paused()?;
        Ok(Admitted { actor, place: place.owned(), need })
    }

    /// For keeping and ending leases, which no rate limit counts.
    pub(crate) async fn admit_uncounted_to_write(
        &self,
        caller: &Caller,
        place: Place<'_>,
        need: Permission,
    ) -> Result<Admitted> {
        let actor = self.read_uncounted(caller, place, need).await?.actor;
        actor.refuse_while_paused()?;
        Ok(Admitted { actor, place: place.owned(), need: need.into() })
    }

    pub(crate) async fn begin_write(&self, admitted: Admitted) -> Result<Write> {
        let mut tx = self.0.store.database.begin_for(&admitted.actor.share()).await?;
        tx.lock(admitted.actor.workspace.id.as_str()).await?;
        let head = Head::load_to_append(&mut tx, &admitted.actor.workspace.id).await?;
        let actor = admitted.confirm(self, &mut tx, &head).await?;
        let mut write = Write::new(tx, actor, self.clone(), head);
        // This and what follows from it are boxed, so that no operation's future carries the room for them.
        Box::pin(write.stand_guard(true)).await?;
        Ok(write)
    }

    /// Refuses whoever could not even begin a write to this project or task, whatever they sent. A visitor is thus
    /// told that they may not write, rather than how to mend their request.
    pub async fn screen_write(&self, caller: &Caller, project: Option<&str>, task: Option<&str>) -> Result<()> {
        self.screen(caller, project.map(Place::Project).or(task.map(Place::Task))).await
    }

    /// The same for a run or a decision.
    pub async fn screen_write_to_a_run(
        &self,
        caller: &Caller,
        run: Option<&str>,
        decision: Option<&str>,
    ) -> Result<()> {
        if let Some(id) = decision
            && self.screen(caller, Some(Place::Approval(id))).await.is_ok()
        {
            return Ok(());
        }
        self.screen(caller, run.map(Place::Run).or(decision.map(Place::Decision))).await
    }

    async fn screen(&self, caller: &Caller, place: Option<Place<'_>>) -> Result<()> {
        let Some(place) = place else { return Ok(()) };
        self.authorize(&mut self.connection(), caller, place, Need::Membership, Intent::Write).await.map(drop)
    }
}

impl Write {
    pub(super) fn new(tx: Transaction, actor: Actor, muster: Muster, head: Head) -> Self {
        Self {
            tx,
            actor,
            muster,
            head,
            recorded_in: Vec::new(),
            rights_changes: RightsChanges::default(),
            consequences: ConsequenceCount::default(),
            guard: None,
            has_rules: None,
        }
    }

    /// The number that the next recorded event gets.
    pub fn next_seq(&self) -> i64 {
        self.head.end + 1
    }

    /// Logs the change itself, which also uses up the request's key if it has one.
    pub(super) async fn record_change(&mut self, event: Event) -> Result<()> {
        self.muster.spend_request_key(&mut self.tx, &self.actor.caller).await?;
        self.record(event).await
    }

    /// Logs a consequence of the change. The change itself goes to [`Self::commit`].
    pub async fn record(&mut self, event: Event) -> Result<()> {
        let event = event.in_project(self.actor.project_id());
        self.record_where_it_belongs(event).await
    }

    /// Logs a consequence that may lie outside the write's project, whose log must then not show it.
    pub async fn record_where_it_belongs(&mut self, event: Event) -> Result<()> {
        let Self { tx, actor, muster, head, rights_changes, guard, .. } = self;
        if let Some(guard) = guard {
            guard.observe(&event);
        }
        head.append(muster, tx, rights_changes, &actor.workspace.id, (&actor.for_audit(), actor.caller.address), event)
            .await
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
        self.refuse_if_guarded(&event)?;
        self.record_change(event).await?;
        self.actor = next.confirm(&self.muster, &mut self.tx, &self.head).await?;
        Box::pin(self.stand_guard(false)).await
    }

    pub async fn record_all(&mut self, events: Vec<Event>) -> Result<()> {
        for event in events {
            self.record(event).await?;
        }
        Ok(())
    }

    /// An agent's write that an approval rule holds is undone here, and ends as a pending approval.
    pub async fn commit(self, event: Event) -> Result<()> {
        let write = Box::pin(self.pass_guard(event)).await?;
        write.actor.caller.note_a_commit();
        write.finish().await
    }

    /// Commits the consequences that a job has recorded. The change that caused them was logged earlier.
    pub async fn commit_consequences(self, _: &Upkeep) -> Result<()> {
        self.finish().await
    }

    /// For a caller who must tell a failure that changed nothing from that of the commit itself.
    pub async fn all_but_commit(self, event: Event) -> Result<ReadyToCommit> {
        let mut write = Box::pin(self.pass_guard(event)).await?;
        write.tx.send_postponed().await?;
        Ok(ReadyToCommit(write.into_unaudited()))
    }

    /// The one change that leaves no entry, because the log goes with the workspace.
    pub async fn delete_workspace(mut self) -> Result<()> {
        Purge::Workspace(self.actor.workspace.id.clone()).begin(&mut self).await?;
        self.finish().await
    }

    /// Renewing a lease is too frequent, and changes too little, to be worth an entry.
    pub async fn commit_renewal(self) -> Result<()> {
        self.muster.0.store.database.commit(self.tx).await
    }

    /// For a person's change to what they alone see. An entry, or waking the sockets, would tell others of it.
    pub async fn commit_privately(mut self) -> Result<()> {
        self.actor.require_person()?;
        self.muster.spend_request_key(&mut self.tx, &self.actor.caller).await?;
        self.muster.0.store.database.commit(self.tx).await
    }

    /// For what fell due by itself, and which this request merely noticed. It checks no right.
    pub async fn in_name_of(self, member_id: &MemberId) -> Result<Self> {
        let workspace_id = self.actor.workspace.id.clone();
        Ok(self.into_unaudited().on_behalf_of(&Caller::default(), &workspace_id, member_id).await?.0)
    }

    pub(super) fn into_unaudited(mut self) -> Unaudited {
        self.recorded_in.push(self.actor.workspace.id);
        Unaudited {
            tx: self.tx,
            muster: self.muster,
            recorded_in: self.recorded_in,
            rights_changes: self.rights_changes,
        }
    }

    async fn finish(self) -> Result<()> {
        self.into_unaudited().commit().await
    }
}
