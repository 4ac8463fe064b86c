//! From the place that a request names to the caller's standing there.

use muster_model::ids::Id;
use muster_model::members::MemberStatus;
use muster_model::projects::Project;
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Permission, Result};

use super::{Actor, Caller, Holder, Need};
use crate::db::{Connection, FromRow, Query};
use crate::members::{self, MemberRecord};
use crate::{Muster, projects, workspaces};
use muster_model::policy::{Facts, TokenScope};

#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    /// An id or a slug.
    Workspace(&'a str),
    /// An id, a slug, or `<workspace slug>/<slug>`.
    Project(&'a str),
    /// The project of the task with this id.
    Task(&'a str),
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
        let holder = self.identify(db, caller).await?;
        let actor = match (&holder, place) {
            (None, _) => None,
            (Some(holder), Place::Workspace(reference)) => self.member_of(db, caller, holder, reference).await?,
            (Some(holder), _) => self.reader_of(db, caller, holder, place).await?,
        };
        let Some(actor) = actor else {
            if intent == Intent::Write && projects_at(place).then("AND p.is_public").exists(db).await? {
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
        if let Need::Permission(permission) = need {
            actor.require(permission)?;
        }
        Ok(actor)
    }

    /// The project at `reference` and whether the caller can read it, for operations that are open to outsiders.
    /// An outsider finds only a project that is public or open to join.
    pub(crate) async fn approach(
        &self,
        db: &mut Connection,
        caller: &Caller,
        reference: &str,
    ) -> Result<(Project, bool)> {
        let place = Place::Project(reference);
        if let Some(holder) = self.identify(db, caller).await?
            && let Some(actor) = self.reader_of(db, caller, &holder, place).await?
        {
            return Ok((actor.project()?, actor.allows(Permission::ProjectRead)));
        }
        let exposed = projects_at(place).then("AND (p.is_public OR (p.join_mode = 'open' AND p.cta_enabled)) LIMIT 2");
        Ok((only_one(exposed.all(db).await?)?.ok_or_else(Error::not_found)?, false))
    }

    async fn member_of(
        &self,
        db: &mut Connection,
        caller: &Caller,
        holder: &Holder,
        workspace: &str,
    ) -> Result<Option<Actor>> {
        let query = sql!("SELECT")
            .then(members::COLUMNS)
            .then(",")
            .then(workspaces::COLUMNS)
            .then(members::FROM)
            .then("JOIN workspaces w ON w.id = m.workspace_id")
            .with("WHERE (w.id = ? OR w.slug = ?)", workspace)
            .with(members::IS_PRESENT, self.now())
            .then("AND");
        let rows = holder.own_members(query).rows(db).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let record = MemberRecord::from_row(row)?;
        let (account_id, token_id, token) = match holder {
            Holder::Person(person) => (Some(person.account_id.clone()), None, TokenScope::default()),
            Holder::Agent(bearer) => (None, Some(bearer.token_id.clone()), bearer.scope.clone()),
        };
        Ok(Some(Actor {
            workspace: Workspace::from_row(row)?,
            facts: Facts { token, ..record.facts(self.now()) },
            member: record.view,
            account_id,
            token_id,
            project: None,
            caller: caller.clone(),
        }))
    }

    async fn reader_of(
        &self,
        db: &mut Connection,
        caller: &Caller,
        holder: &Holder,
        place: Place<'_>,
    ) -> Result<Option<Actor>> {
        let in_theirs = projects_at(place).then("AND p.workspace_id IN (SELECT m.workspace_id FROM members m WHERE");
        let candidates: Vec<Project> = holder.own_members(in_theirs).then(")").all(db).await?;
        let mut readers = Vec::new();
        for project in candidates {
            let Some(actor) = self.member_of(db, caller, holder, project.workspace_id.as_str()).await? else {
                continue;
            };
            let facts = projects::facts_in(db, &actor.facts, &actor.member, &project).await?;
            if facts.sees_project() {
                let project = Project { permissions: facts.project_permissions(), ..project };
                readers.push(Actor { facts, project: Some(project), ..actor });
            }
        }
        only_one(readers)
    }
}

fn projects_at(place: Place<'_>) -> Query {
    let query = projects::select();
    match place {
        Place::Workspace(_) => query.then("WHERE FALSE"),
        Place::Task(id) => query.with("WHERE p.id = (SELECT project_id FROM tasks WHERE id = ?)", id),
        Place::Project(reference) => match reference.split_once('/') {
            Some((workspace, slug)) => query
                .with("WHERE p.workspace_id = (SELECT id FROM workspaces WHERE slug = ?)", workspace)
                .with("AND p.slug = ?", slug),
            None => query.with("WHERE (p.id = ? OR p.slug = ?)", reference),
        },
    }
}

fn only_one<T>(mut found: Vec<T>) -> Result<Option<T>> {
    if found.len() > 1 { Err(ErrorCode::AmbiguousSlug.into()) } else { Ok(found.pop()) }
}

fn refusal_of_a_visitor(need: Need) -> Error {
    let permission = match need {
        Need::Permission(permission) => permission,
        Need::Membership => Permission::ProjectRead,
    };
    ErrorCode::InsufficientRole
        .saying("Visitors can only read a public project. Join it, or ask for an invitation.")
        .naming(permission)
}
