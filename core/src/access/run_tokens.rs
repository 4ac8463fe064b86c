//! A run's own token. It stands for the run's agent, in one project, for as long as the run holds its task.

use muster_model::accounts::Secret;
use muster_model::ids::{Id, MemberId, ProjectId, RunId, TaskId};
use muster_model::permissions::Scope;
use muster_model::policy::runs::{self, RunLimits};
use muster_model::{ErrorCode, Permissions, Result, Timestamp};

use super::rights::{MemberInProject, project_rows};
use super::{Actor, Caller, Credential, Write};
use crate::store::keys::random_secret;
use crate::store::{Connection, CredentialKind, FromRow, Row};

const PREFIX: &str = "mst_run_";
/// An agent's own token may begin with the same letters by chance, but is shorter.
const LENGTH: usize = PREFIX.len() + 43;

/// Of `runs c`.
pub(super) const COLUMNS: &str = "c.id AS c_id, c.project_id AS c_project_id, c.permissions AS c_permissions,
    c.task_id AS c_task_id, c.requester_id AS c_requester_id, c.requester_permissions AS c_requester_permissions,
    c.has_foreign_text AS c_has_foreign_text";

/// Gives the credentials `c` the columns of the runs that have a token, with their id in place of its hash.
pub(super) const BY_ID: &str = "JOIN (
    SELECT r.id AS secret_hash, r.id, r.agent_id, r.project_id, r.permissions, r.task_id, r.attempt, r.requester_id,
           r.requester_permissions, r.has_foreign_text
    FROM runs r WHERE r.secret_hash IS NOT NULL) c ON c.agent_id = m.id";

/// The task is asked, rather than the run, since a lease ends at its instant and a server of 0.1.0 ends no run. The token
/// that holds the lease must still work too. `?` is the time.
pub(super) const STILL_HOLDS: &str = "AND EXISTS (SELECT 1 FROM tasks held JOIN tokens own ON own.id = held.lease_token_id
    WHERE held.id = c.task_id AND held.status = 'in_progress' AND held.attempts = c.attempt AND held.lease_expires_at > ?
      AND (own.expires_at IS NULL OR own.expires_at > ?))";

/// The run whose token a request came with.
#[derive(Clone)]
pub(crate) struct ActingRun {
    pub id: RunId,
    pub requester_id: MemberId,
    /// All that the run may get from them: their token's list, and the rights of anyone who sent the task back.
    pub requester_permissions: Option<Permissions>,
    project_id: ProjectId,
    task_id: TaskId,
    has_foreign_text: bool,
}

impl FromRow for ActingRun {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("c_id")?,
            requester_id: row.get("c_requester_id")?,
            requester_permissions: row.get("c_requester_permissions")?,
            project_id: row.get("c_project_id")?,
            task_id: row.get("c_task_id")?,
            has_foreign_text: row.get("c_has_foreign_text")?,
        })
    }
}

impl ActingRun {
    /// The requester's rights are read afresh for each request, as anyone's are.
    pub(super) async fn limits(&self, db: &mut Connection, now: Timestamp) -> Result<RunLimits> {
        let project = project_rows::select().with("WHERE p.id = ?", &self.project_id).optional(db).await?;
        let mut requester_holds = Permissions::NONE;
        if let Some(project) = project
            && let Some(requester) = MemberInProject::find(db, &project, self.requester_id.as_str(), now).await?
        {
            let lent = self.requester_permissions.unwrap_or(Permissions::all());
            requester_holds = requester.facts.project_permissions().within(lent);
        }
        Ok(RunLimits { requester_holds, has_foreign_text: self.has_foreign_text })
    }
}

impl Caller {
    /// Whether the credential has the form of a run's token. That does not say that it is good.
    pub fn has_a_run_token(&self) -> bool {
        matches!(&self.credential, Credential::Bearer(secret) if is_a_run_token(secret))
    }
}

pub(super) fn is_a_run_token(secret: &Secret) -> bool {
    secret.expose().len() == LENGTH && secret.expose().starts_with(PREFIX)
}

impl Actor {
    /// For what only a worker does: claiming, keeping a lease, and reporting.
    pub fn refuse_a_run_token(&self) -> Result<()> {
        let message = "A run's token claims nothing, renews nothing and posts no steps. Its worker does that.";
        self.note_refusal(self.run.as_ref().map_or(Ok(()), |_| Err(ErrorCode::InsufficientRole.saying(message))))
    }

    /// For a change that ends an agent's work on this task.
    pub fn refuse_another_run(&self, task_id: &TaskId) -> Result<()> {
        let is_another = self.run.as_ref().is_some_and(|run| run.task_id != *task_id);
        self.note_refusal(if is_another { Err(runs::another_run()) } else { Ok(()) })
    }
}

impl Write {
    /// The token gets nothing that the actor's own lacks. It is in no list of tokens, and moves no access version.
    pub async fn mint_run_token(&mut self, run_id: &RunId) -> Result<Secret> {
        let (secret, own) = (Secret::from(format!("{PREFIX}{}", random_secret().expose())), &self.actor.facts.token);
        let permissions = match own.project {
            Some(_) => {
                Some(own.permissions.unwrap_or(Permissions::all()).without(Permissions::all_in(Scope::Workspace)))
            }
            None => own.permissions,
        };
        let hash = self.muster.keys().hash(CredentialKind::RunToken, &secret);
        sql!("UPDATE runs SET secret_hash = $2, permissions = $3 WHERE id = $1", run_id, hash, permissions)
            .execute(&mut self.tx)
            .await?;
        Ok(secret)
    }
}
