//! From the place that a request names to the caller's standing there.

use muster_model::members::MemberStatus;
use muster_model::policy::Facts;
use muster_model::projects::Project;
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Permission, Permissions, Result, Timestamp};

use super::holders::Holders;
use super::identity::Proof;
use super::{Actor, Caller, Need};
use crate::Muster;
use crate::access::rights::{MemberRecord, grants, project_rows};
use crate::store::{Connection, FromRow, Query, Row};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Place<'a> {
    /// An id or a slug.
    Workspace(&'a str),
    /// An id, a slug, or `<workspace slug>/<slug>`.
    Project(&'a str),
    /// The project of the task with this id.
    Task(&'a str),
    /// The same for a task that may be among the deleted ones.
    TaskOrDeleted(&'a str),
    /// The project of the import with this id.
    Import(&'a str),
    /// The project of the attachment with this id.
    Attachment(&'a str),
    /// The project of the run with this id.
    Run(&'a str),
    /// The project of the decision with this id.
    Decision(&'a str),
    /// The workspace of the approval with this id, which may be in no project, or outlive its own.
    Approval(&'a str),
    /// The workspace of the saved view with this id.
    View(&'a str),
}

/// A place that outlives the request's text.
#[derive(Clone)]
pub(super) struct OwnedPlace(fn(&str) -> Place<'_>, String);

impl OwnedPlace {
    pub fn borrow(&self) -> Place<'_> {
        self.0(&self.1)
    }
}

impl Place<'_> {
    pub(super) fn owned(self) -> OwnedPlace {
        match self {
            Self::Workspace(reference) => OwnedPlace(|reference| Place::Workspace(reference), reference.to_owned()),
            Self::Project(reference) => OwnedPlace(|reference| Place::Project(reference), reference.to_owned()),
            Self::Task(id) => OwnedPlace(|id| Place::Task(id), id.to_owned()),
            Self::TaskOrDeleted(id) => OwnedPlace(|id| Place::TaskOrDeleted(id), id.to_owned()),
            Self::Import(id) => OwnedPlace(|id| Place::Import(id), id.to_owned()),
            Self::Attachment(id) => OwnedPlace(|id| Place::Attachment(id), id.to_owned()),
            Self::Run(id) => OwnedPlace(|id| Place::Run(id), id.to_owned()),
            Self::Approval(id) => OwnedPlace(|id| Place::Approval(id), id.to_owned()),
            Self::View(id) => OwnedPlace(|id| Place::View(id), id.to_owned()),
            Self::Decision(id) => OwnedPlace(|id| Place::Decision(id), id.to_owned()),
        }
    }

    pub(super) fn is_in_a_project(self) -> bool {
        !matches!(self, Self::Workspace(_) | Self::Approval(_) | Self::View(_))
    }

    /// Continues a query on `projects p` with the condition that picks those at this place.
    pub(super) fn narrow(self, query: Query) -> Query {
        match self {
            Self::Workspace(_) | Self::Approval(_) | Self::View(_) => query.then("FALSE"),
            Self::Task(id) => query.with("p.id = (SELECT project_id FROM tasks WHERE id = ?)", id),
            Self::TaskOrDeleted(id) => query.with(
                "p.id = (SELECT project_id FROM tasks WHERE id = ? UNION SELECT project_id FROM deleted_tasks WHERE id = ?)",
                id,
            ),
            Self::Import(id) => query.with("p.id = (SELECT project_id FROM imports WHERE id = ?)", id),
            Self::Attachment(id) => query.with(
                "p.id = (SELECT project_id FROM tasks WHERE id = (SELECT task_id FROM attachments WHERE id = ?))",
                id,
            ),
            Self::Run(id) => query.with("p.id = (SELECT project_id FROM runs WHERE id = ?)", id),
            Self::Decision(id) => query.with(
                "p.id = (SELECT project_id FROM runs WHERE id = (SELECT run_id FROM decisions WHERE id = ?)
                         UNION SELECT project_id FROM access_requests WHERE id = ?)",
                id,
            ),
            Self::Project(reference) => match reference.split_once('/') {
                Some((workspace, slug)) => query
                    .with("p.workspace_id = (SELECT id FROM workspaces WHERE slug = ?)", workspace)
                    .with("AND p.slug = ?", slug),
                None => query.with("(p.id = ? OR p.slug = ?)", reference),
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Intent {
    Read,
    Write,
}

impl Muster {
    /// To someone who may not see the place, it does not exist.
    pub(super) async fn authorize(
        &self,
        db: &mut Connection,
        caller: &Caller,
        place: Place<'_>,
        need: Need,
        intent: Intent,
    ) -> Result<Actor> {
        let Some(actor) = self.actor_at(db, caller, place).await? else {
            let holder = self.identify(db, caller).await?;
            if intent == Intent::Write
                && place.narrow(project_rows::select().then("WHERE")).then("AND p.is_public").exists(db).await?
            {
                return Err(refusal_of_a_visitor(need));
            }
            return Err(if holder.is_some() { Error::not_found() } else { ErrorCode::Unauthenticated.into() });
        };

        if actor.member.status == MemberStatus::Suspended {
            return actor.check(Err(ErrorCode::Suspended.into()));
        }
        if actor.facts.sponsor.as_ref().is_some_and(|sponsor| !sponsor.is_active(actor.facts.now)) {
            let message = "This agent's sponsor is not active, so it has no access. Ask an admin to restore them.";
            return actor.check(Err(ErrorCode::Suspended.saying(message)));
        }
        if let Some(shortfall) = actor.facts.held_for() {
            return actor.check(Err(shortfall.refusal_of_an_agent()));
        }
        if matches!(need, Need::AnySignIn) && actor.sign_in_shortfall().is_some() {
            return Ok(actor);
        }
        self.require_demands_met(&actor)?;
        actor.note_activity();
        actor.note_needed(|| Permissions::NONE);
        if let Need::Permission(permission) = need {
            actor.require(permission)?;
        }
        Ok(actor)
    }

    /// The project at `reference` and whether the caller can read it, for operations that are open to outsiders.
    /// An outsider finds only a project that is public or open to join.
    pub(super) async fn approach(
        &self,
        db: &mut Connection,
        caller: &Caller,
        reference: &str,
    ) -> Result<(Project, bool)> {
        let place = Place::Project(reference);
        if let Some(actor) = self.actor_at(db, caller, place).await? {
            let project = actor.project()?;
            // A sign-in that is too weak gets what any outsider gets.
            if !project.is_public && !project.is_open_to_join() {
                self.require_demands_met(&actor)?;
            }
            return Ok((project, actor.sign_in_shortfall().is_none() && actor.allows(Permission::ProjectRead)));
        }
        self.identify(db, caller).await?;
        let exposed = place
            .narrow(project_rows::select().then("WHERE"))
            .then("AND (p.is_public OR (p.join_mode = 'open' AND p.cta_enabled)) LIMIT 2");
        Ok((only_one(exposed.all(db).await?)?.ok_or_else(Error::not_found)?, false))
    }

    /// The credential, its member and the place come in one query, and the roles in a project in a second.
    async fn actor_at(&self, db: &mut Connection, caller: &Caller, place: Place<'_>) -> Result<Option<Actor>> {
        let Holders { rows, at } = self.holders(db, caller, place).await?;
        let mut actors = Vec::new();
        for row in rows {
            let mut actor = actor_in(&row, caller, at)?;
            if let Some(run) = &actor.run {
                actor.facts.token.run = Some(run.limits(db, at).await?);
            }
            if !place.is_in_a_project() {
                return Ok(Some(actor));
            }
            let project = Project::from_row(&row)?;
            let facts = grants::facts_in(db, &actor.facts, &actor.member, &project).await?;
            if facts.sees_project() {
                let project = Project { permissions: facts.project_permissions(), ..project };
                actors.push(Actor { facts, project: Some(project), ..actor });
            }
        }
        only_one(actors)
    }
}

fn actor_in(row: &Row, caller: &Caller, now: Timestamp) -> Result<Actor> {
    let (record, proof) = (MemberRecord::from_row(row)?, Proof::read(row, caller, now)?);
    let workspace = Workspace::from_row(row)?;
    Ok(Actor {
        access_version: row.get("access_version")?,
        seq: row.get::<Option<i64>>("head_seq")?.unwrap_or_default(),
        facts: Facts { token: proof.scope, agent_creation: workspace.agent_creation, ..record.facts(now) },
        workspace,
        person_id: record.person_id,
        member: record.view,
        account_id: proof.account_id,
        token_id: proof.token_id,
        run: proof.run,
        credential_ends_at: proof.ends_at,
        sign_in: proof.strength,
        project: None,
        caller: caller.clone(),
        taken: Default::default(),
    })
}

fn only_one<T>(mut found: Vec<T>) -> Result<Option<T>> {
    if found.len() > 1 { Err(ErrorCode::AmbiguousSlug.into()) } else { Ok(found.pop()) }
}

fn refusal_of_a_visitor(need: Need) -> Error {
    let permission = match need {
        Need::Permission(permission) => permission,
        Need::Membership | Need::AnySignIn => Permission::ProjectRead,
    };
    ErrorCode::InsufficientRole
        .saying("Visitors can only read a public project. Join it, or ask for an invitation.")
        .naming(permission)
}
