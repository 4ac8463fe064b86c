//! The ways to the database that check no membership, or commit without an audit event. Each takes a proof of who is
//! using it, and nothing outside `access` can make one of those proofs.

use muster_model::Result;
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::members::MemberKind;
use muster_model::projects::Project;

use super::rights::{MemberRecord, workspace_rows};
use super::{Actor, Outsider, Person, Unaudited, Write};
use crate::store::turns::Share;
use crate::store::{Connection, Query, Transaction};
use crate::{Caller, Muster};

/// Proof that whoever runs the server asked: through a command, at start-up, or by a monitor's probe.
pub(crate) struct Host(());

/// Proof that time brought the work about, and no request.
pub(crate) struct Upkeep(());

/// The top of the crate keeps these, and lends them to the features that it calls.
pub(crate) struct Passes {
    pub host: Host,
    pub upkeep: Upkeep,
}

/// Proof that a member was let into a workspace, for reading on after their connection was given back.
#[derive(Clone)]
pub(crate) struct ReadPass(());

/// A workspace's lock, for looking again at something that seemed due. It cannot be committed by itself.
pub(crate) struct DueWrite {
    pub tx: Transaction,
    muster: Muster,
    workspace_id: WorkspaceId,
}

impl Passes {
    pub(super) fn new() -> Self {
        Self { host: Host(()), upkeep: Upkeep(()) }
    }
}

impl Actor {
    pub fn read_pass(&self) -> ReadPass {
        ReadPass(())
    }
}

impl DueWrite {
    /// Goes on as a write that is logged in a member's name. It checks no right.
    pub async fn in_name_of(self, member_id: &MemberId) -> Result<Write> {
        let write = Unaudited::new(self.tx, self.muster);
        Ok(write.on_behalf_of(&Caller::default(), &self.workspace_id, member_id).await?.0)
    }
}

impl Muster {
    /// For a person's own account and sign-ins.
    pub(crate) fn read_as_person(&self, _: &Person) -> Connection {
        self.connection()
    }

    /// For a person's own account, and for entering or founding a workspace.
    pub(crate) async fn write_as_person(&self, person: &Person) -> Result<Unaudited> {
        self.begin_for(&Share { workspace_id: None, person_id: Some(person.account_id.clone()) }).await
    }

    /// For what a link, a password or a trigger's secret shows. The feature checks that secret itself.
    pub(crate) fn read_as_outsider(&self, _: &Outsider) -> Connection {
        self.connection()
    }

    /// For what a link, a password or a trigger's secret permits. The feature checks that secret itself.
    pub(crate) async fn write_as_outsider(&self, _: &Outsider) -> Result<Unaudited> {
        self.begin().await
    }

    /// A project that the caller can read, or that is public or open to join, and whether they can read it as a member.
    pub(crate) async fn read_as_visitor(&self, caller: &Caller, project: &str) -> Result<(Connection, Project, bool)> {
        let (project, is_member) = self.approach(&mut self.connection(), caller, project).await?;
        // All of a workspace's visitors count as one person, so that they leave room for its members.
        let visitors = Some(format!("visitors of {}", project.workspace_id).into());
        let share = Share { person_id: visitors, ..Share::of_workspace(&project.workspace_id) };
        caller.notes().share = share.clone();
        Ok((self.connection_for(share), project, is_member))
    }

    /// A member's rights as they are now, to judge what may be sent in their absence. `None` if they would not be let in.
    pub(crate) async fn stand_in_for(
        &self,
        db: &mut Connection,
        workspace_id: &WorkspaceId,
        member_id: &MemberId,
    ) -> Result<Option<Actor>> {
        let record = MemberRecord::select(workspace_id).with("AND m.id = ?", member_id);
        let Some(record) = record.optional::<MemberRecord>(db).await? else { return Ok(None) };
        let (standing, now) = (record.standing(), self.now());
        if !standing.is_active(now) || standing.shortfall(now).is_some() {
            return Ok(None);
        }
        let workspace = workspace_rows::load(db, workspace_id).await?;
        let account_id = (record.view.kind == MemberKind::Human).then(|| record.person_id.clone());
        Ok(Some(Actor { account_id, ..Actor::without_credential(workspace, record, &Caller::default(), now) }))
    }

    pub(crate) fn read_as_member_again(&self, _: &ReadPass) -> Connection {
        self.connection()
    }

    /// One statement that changes only what the member alone sees, such as their inbox. Returns the number of rows.
    pub(crate) async fn write_as_member_privately(&self, actor: &Actor, statement: Query) -> Result<u64> {
        actor.refuse_while_paused()?;
        let mut write = self.begin_for(&actor.share()).await?;
        let changed = statement.execute(&mut write.tx).await?;
        write.commit().await.map(|()| changed)
    }

    /// For what a worker reports: its steps, and that it is there. That is too frequent for the lock and the log.
    pub(crate) async fn write_as_worker(&self, actor: &Actor) -> Result<Unaudited> {
        self.begin_for(&actor.share()).await
    }

    /// For storing an import's batches, which nobody sees until the write that starts it.
    pub(crate) async fn write_as_importer(&self, actor: &Actor) -> Result<Unaudited> {
        self.begin_for(&actor.share()).await
    }

    /// For what follows from budgets and from what was reported, whoever's request happens to notice it.
    pub(crate) async fn write_for_budgets(&self, actor: &Actor) -> Result<Unaudited> {
        self.begin_for(&actor.share()).await
    }

    pub(crate) fn read_as_host(&self, _: &Host) -> Connection {
        self.connection()
    }

    /// A connection that sees the whole database as it is now, whatever is written meanwhile.
    pub(crate) async fn snapshot_as_host(&self, _: &Host) -> Result<Connection> {
        self.0.store.database.snapshot().await
    }

    pub(crate) async fn write_as_host(&self, _: &Host) -> Result<Unaudited> {
        self.begin().await
    }

    pub(crate) fn read_as_upkeep(&self, _: &Upkeep) -> Connection {
        self.connection()
    }

    /// For a change to a workspace, which is logged like any other.
    pub(crate) async fn write_as_upkeep(&self, _: &Upkeep, workspace_id: &WorkspaceId) -> Result<DueWrite> {
        self.lock_for_what_is_due(workspace_id).await
    }

    /// For rows that no member sees: jobs, counters, and what has run out.
    pub(crate) async fn tidy_as_upkeep(&self, _: &Upkeep) -> Result<Unaudited> {
        self.begin().await
    }

    pub(super) async fn lock_for_what_is_due(&self, workspace_id: &WorkspaceId) -> Result<DueWrite> {
        let mut tx = self.0.store.database.begin_for(&Share::of_workspace(workspace_id)).await?;
        tx.lock(workspace_id.as_str()).await?;
        Ok(DueWrite { tx, muster: self.clone(), workspace_id: workspace_id.clone() })
    }

    pub(super) async fn begin(&self) -> Result<Unaudited> {
        self.begin_for(&Share::default()).await
    }

    pub(super) async fn begin_for(&self, share: &Share) -> Result<Unaudited> {
        Ok(Unaudited::new(self.0.store.database.begin_for(share).await?, self.clone()))
    }
}
