//! The members whom a run concerns, and how a reader stands to it.

use std::collections::{BTreeSet, HashMap};

use muster_model::decisions::DecisionKind;
use muster_model::ids::{MemberId, ProjectId, RunId, TaskId};
use muster_model::members::MemberName;
use muster_model::policy::Facts;
use muster_model::policy::runs::{self, RunRelation};
use muster_model::projects::Project;
use muster_model::{Error, Permission, Result};

use crate::access::Actor;
use crate::access::rights::{Grants, MemberInProject, project_rows};
use crate::store::{Connection, FromRow, Row};

/// What [`Parties`] are read from, in `runs r` and its agent `members a`.
pub(crate) const PARTIES: &str = "r.id AS run_id, r.project_id, r.task_id, r.agent_id, r.requester_id, a.sponsor_id";

pub(crate) struct Parties {
    pub run_id: RunId,
    pub project_id: ProjectId,
    pub task_id: TaskId,
    pub agent_id: MemberId,
    pub sponsor_id: MemberId,
    pub requester_id: MemberId,
}

impl FromRow for Parties {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            run_id: row.get("run_id")?,
            project_id: row.get("project_id")?,
            task_id: row.get("task_id")?,
            agent_id: row.get("agent_id")?,
            sponsor_id: row.get("sponsor_id")?,
            requester_id: row.get("requester_id")?,
        })
    }
}

impl Parties {
    /// `run` must be the run that the caller was authorized at.
    pub async fn load(db: &mut Connection, run: &str) -> Result<Self> {
        sql!("SELECT")
            .then(PARTIES)
            .with("FROM runs r JOIN members a ON a.id = r.agent_id WHERE r.id = ?", run)
            .one(db)
            .await
    }

    /// It leaves `is_deputy` false, which only decisions need.
    pub fn relation_to(&self, actor: &Actor) -> RunRelation {
        let is_another_run = actor.run.as_ref().is_some_and(|run| run.id != self.run_id);
        RunRelation { is_another_run, ..self.relation_of(&actor.member.id) }
    }

    fn relation_of(&self, member_id: &MemberId) -> RunRelation {
        RunRelation {
            is_its_agent: *member_id == self.agent_id,
            is_sponsor: *member_id == self.sponsor_id,
            is_requester: *member_id == self.requester_id,
            ..RunRelation::default()
        }
    }
}

/// An actor, with their facts in each project that they may read.
pub(crate) struct Reader<'a> {
    pub actor: &'a Actor,
    projects: HashMap<ProjectId, (Project, Facts)>,
}

impl<'a> Reader<'a> {
    /// For an actor who was let into one project.
    pub fn in_project(actor: &'a Actor) -> Result<Self> {
        let project = actor.project()?;
        Ok(Self { actor, projects: HashMap::from([(project.id.clone(), (project, actor.facts.clone()))]) })
    }

    pub async fn everywhere(db: &mut Connection, actor: &'a Actor) -> Result<Self> {
        let grants = Grants::load(db, &[&actor.member], None).await?;
        let judge = |project: Project| {
            let facts = grants.apply(&actor.facts, &actor.member, &project);
            facts.allows(Permission::ProjectRead).then(|| (project.id.clone(), (project, facts)))
        };
        let projects = project_rows::all(db, &actor.workspace.id).await?.into_iter().filter_map(judge).collect();
        Ok(Self { actor, projects })
    }

    pub fn projects_with(&self, permission: Permission) -> impl Iterator<Item = &Project> {
        self.projects.values().filter(move |(_, facts)| facts.allows(permission)).map(|(project, _)| project)
    }

    pub fn place_of(&self, run: &Parties) -> Result<&(Project, Facts)> {
        self.projects.get(&run.project_id).ok_or_else(Error::not_found)
    }

    /// For each run and kind of decision, those who can answer it now.
    pub async fn answerers(
        &self,
        db: &mut Connection,
        asked: &[(&Parties, DecisionKind)],
    ) -> Result<Vec<Vec<MemberName>>> {
        if asked.is_empty() {
            return Ok(Vec::new());
        }
        let deputies: Vec<(MemberId, MemberId)> =
            sql!("SELECT d.agent_id, d.member_id FROM agent_deputies d JOIN members a ON a.id = d.agent_id")
                .with_list(
                    "WHERE d.named_by = a.sponsor_id AND d.agent_id IN",
                    Vec::from_iter(asked.iter().map(|(run, _)| &run.agent_id)),
                )
                .all(db)
                .await?;
        let mut candidates = HashMap::new();
        for (run, _) in asked {
            if !candidates.contains_key(&run.project_id) {
                let concerned = asked.iter().flat_map(|(run, _)| [&run.sponsor_id, &run.requester_id]);
                let ids: BTreeSet<_> = concerned.chain(deputies.iter().map(|(_, deputy)| deputy)).collect();
                let (project, _) = self.place_of(run)?;
                let members =
                    MemberInProject::select(project).with_list("AND m.id IN", ids).then("ORDER BY m.folded_name, m.id");
                candidates
                    .insert(&run.project_id, MemberInProject::load(db, members, project, self.actor.facts.now).await?);
            }
        }
        let of = |(run, kind): &(&Parties, DecisionKind)| {
            let may_answer = |member: &&MemberInProject| {
                let is_deputy = deputies.iter().any(|(agent, deputy)| *agent == run.agent_id && deputy == member.id());
                runs::may_answer(&member.facts, RunRelation { is_deputy, ..run.relation_of(member.id()) }, *kind)
                    .is_ok()
            };
            candidates.get(&run.project_id).into_iter().flatten().filter(may_answer).map(name_of).collect()
        };
        Ok(asked.iter().map(of).collect())
    }
}

fn name_of(member: &MemberInProject) -> MemberName {
    let member = &member.record.view;
    MemberName {
        id: member.id.clone(),
        kind: member.kind,
        display_name: member.display_name.clone(),
        sponsor_name: None,
    }
}
