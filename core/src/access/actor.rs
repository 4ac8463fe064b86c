//! The caller as a member of one workspace, with the facts that the policy needs.

use muster_model::audit::AuditActor;
use muster_model::demands::Strength;
use muster_model::ids::{AccountId, MemberId, ProjectId, TokenId};
use muster_model::members::Member;
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::workspaces::Workspace;
use muster_model::{ErrorCode, Permission, Permissions, Result, Timestamp};

use super::caller::Refusal;
use super::holding::SharedTaken;
use super::run_tokens::ActingRun;
use super::{Caller, audit};
use crate::access::rights::{MemberRecord, grants};
use crate::store::Connection;
use crate::store::turns::Share;

/// What an operation asks of its caller before it starts.
#[derive(Clone, Copy)]
pub(crate) enum Need {
    Permission(Permission),
    /// Any active member who sees the place may start. The operation applies its own rule, through [`Actor::check`].
    Membership,
    /// The same, even with a sign-in that is too weak for the workspace. The operation must then show nothing of it.
    AnySignIn,
}

impl From<Permission> for Need {
    fn from(permission: Permission) -> Self {
        Self::Permission(permission)
    }
}

#[derive(Clone)]
pub(crate) struct Actor {
    pub workspace: Workspace,
    /// The workspace's access version, as of the query that read the credential.
    pub access_version: String,
    /// The number of the workspace's newest event, as of the same query.
    pub seq: i64,
    pub member: Member,
    pub account_id: Option<AccountId>,
    pub token_id: Option<TokenId>,
    pub run: Option<ActingRun>,
    /// The facts in the project, if the place is in one.
    pub facts: Facts,
    /// The account of the member or, for an agent, of its sponsor.
    pub(super) person_id: AccountId,
    pub(super) credential_ends_at: Option<Timestamp>,
    /// What a person's present sign-in has proved.
    pub(super) sign_in: Strength,
    pub(super) project: Option<Project>,
    pub(super) caller: Caller,
    pub(super) taken: SharedTaken,
}

impl Actor {
    pub(super) fn without_credential(
        workspace: Workspace,
        record: MemberRecord,
        caller: &Caller,
        now: Timestamp,
    ) -> Self {
        Self {
            workspace,
            access_version: String::new(),
            seq: 0,
            credential_ends_at: None,
            sign_in: Default::default(),
            facts: record.facts(now),
            person_id: record.person_id,
            member: record.view,
            account_id: None,
            token_id: None,
            run: None,
            project: None,
            caller: caller.clone(),
            taken: Default::default(),
        }
    }

    /// The project that the place is in, with only the start of its description.
    pub fn project(&self) -> Result<Project> {
        self.project.clone().ok_or_else(|| ErrorCode::Internal.into())
    }

    pub fn project_id(&self) -> Option<&ProjectId> {
        self.project.as_ref().map(|project| &project.id)
    }

    /// Set if the request is [a bulk change](Caller::for_a_bulk_change).
    pub fn bulk_id(&self) -> Option<&str> {
        self.caller.bulk_id.as_deref()
    }

    /// Makes what the actor does from here on a part of this bulk change.
    pub fn join_bulk_change(&mut self, bulk_id: &str) {
        self.caller.bulk_id = Some(bulk_id.to_owned());
    }

    /// Ordered by name. Whatever reads across projects is limited to these.
    pub async fn readable_projects(&self, db: &mut Connection) -> Result<Vec<Project>> {
        grants::readable(db, &self.workspace.id, &self.member, &self.facts).await
    }

    /// The projects whose past may be shown: those that the actor may read now. It is `None` for whoever acts as owner of
    /// every project, and so of the deleted ones too.
    pub async fn projects_of_the_past(&self, db: &mut Connection) -> Result<Option<Vec<ProjectId>>> {
        if self.allows(Permission::ProjectAdminister) && self.allows(Permission::ProjectRead) {
            return Ok(None);
        }
        Ok(Some(self.readable_projects(db).await?.into_iter().map(|project| project.id).collect()))
    }

    /// The id that `member` stands for, which may be `me`.
    pub fn id_of(&self, member: &str) -> MemberId {
        if member == "me" { self.member.id.clone() } else { member.to_owned().into() }
    }

    /// Whether `member` is the actor, or the actor's sponsor.
    pub fn is_or_answers_to(&self, member: &Member) -> bool {
        member.id == self.member.id || Some(&member.id) == self.member.sponsor_id.as_ref()
    }

    /// A guest may own a project, and must then know which teams are in it.
    pub fn sees_teams(&self) -> bool {
        self.allows(Permission::MemberRead) || self.allows(Permission::ProjectMembers)
    }

    /// Whether nothing that the facts rest on has run out by `now`. A run ends, and its limits change, without a new
    /// access version, so a run's facts never last.
    pub fn lasts_until(&self, now: Timestamp) -> bool {
        let sponsors_end = self.facts.sponsor.as_ref().and_then(|sponsor| sponsor.expires_at);
        let ends = [self.credential_ends_at, self.member.expires_at, sponsors_end, self.fresh_until()];
        self.run.is_none() && ends.into_iter().flatten().chain(self.facts.role_ends()).all(|end| now < end)
    }

    pub fn allows(&self, permission: Permission) -> bool {
        self.facts.allows(permission)
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        self.note_needed(|| Permissions::of(&[permission]));
        self.note_key(permission);
        self.note_refusal(self.facts.require(permission))
    }

    /// For looking into the past of the project that the place is in.
    pub fn require_audit_of_project(&self) -> Result<()> {
        self.require(if self.allows(Permission::AuditRead) { Permission::AuditRead } else { Permission::ProjectAudit })
    }

    pub fn share(&self) -> Share {
        Share { workspace_id: Some(self.workspace.id.clone()), person_id: Some(self.person_id.clone()) }
    }

    /// Notes that this request counts against the project's rate limits. Returns false if it was counted there already.
    pub fn mark_as_counted(&self) -> bool {
        let counted_in = &mut self.caller.notes().counted_in;
        self.project_id().filter(|id| !counted_in.contains(id)).map(|id| counted_in.push(id.clone())).is_some()
    }

    pub fn require_person(&self) -> Result<()> {
        self.note_refusal(if self.account_id.is_some() { Ok(()) } else { Err(ErrorCode::PersonRequired.into()) })
    }

    /// Passes a rule's verdict through, and sees to it that a refusal is logged.
    pub fn check<T>(&self, verdict: Result<T>) -> Result<T> {
        // A rule such as the ceiling may rest on any permission that the actor holds.
        self.note_needed(|| self.facts.permissions());
        self.note_refusal(verdict)
    }

    /// Like [`Self::check`], for a rule that needs no permission beyond those that were required.
    pub fn note_refusal<T>(&self, verdict: Result<T>) -> Result<T> {
        verdict.inspect_err(|error| {
            if error.code.status() == 403 {
                self.caller.notes().refusal = Some(Refusal {
                    workspace_id: self.workspace.id.clone(),
                    project_id: self.project_id().cloned(),
                    actor: self.for_audit(),
                    error: error.clone(),
                });
            }
        })
    }

    pub(super) fn for_audit(&self) -> AuditActor {
        AuditActor { token_id: self.token_id.as_ref().map(ToString::to_string), ..audit::actor_of(&self.member) }
    }
}
