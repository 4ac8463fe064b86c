//! Finding the next task, in the projects that the worker serves.

use std::time::Duration;

use anyhow::Result;
use muster_core::random_secret;
use muster_model::budgets::Budget;
use muster_model::ids::Id;
use muster_model::projects::Project;
use muster_model::runs::{AgentRun, NextRun, StartedRun, WaitReason};
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Page, Permission, Permissions};
use reqwest::Method;

use super::Worker;
use crate::client::{News, hold_asked_by};

const NEEDED: [Permission; 3] = [Permission::ProjectRead, Permission::TaskClaim, Permission::TaskSubmit];

pub(super) enum Found<'a> {
    Task(&'a Project, Box<StartedRun>),
    /// With the projects whose rate limit holds the agent back, and how long to leave each alone.
    Nothing {
        held_back: Vec<(&'a Project, Duration)>,
    },
}

impl Worker {
    /// Reads the workspace's list, because reading a project by itself counts against its rate limits.
    pub(super) async fn projects(&self) -> muster_model::Result<Vec<Project>> {
        let mut projects: Vec<Project> = self.client.all(&["workspaces", &self.workspace, "projects"], &()).await?;
        let Some(named) = self.pinned_project.get().or(self.settings.project.as_ref()) else {
            // Projects that anyone can join are left out: a stranger could write the input of a program on this machine.
            projects.retain(|project| !project.is_open_to_join() && lacking(project).is_empty());
            return Ok(projects);
        };
        let project = match projects.into_iter().find(|project| project.id.as_str() == named || project.slug == *named)
        {
            Some(project) => project,
            None => self.client.get(&["projects", named]).await?,
        };
        self.pinned_project.get_or_init(|| project.id.to_string());
        Ok(vec![project])
    }

    /// Says so if a pause or a spent budget is why there is no work, which `runs/next` does not tell.
    pub(super) async fn standstill(&self, projects: &[Project]) -> Option<&'static str> {
        let workspace: Workspace = self.client.get(&["workspaces", &self.workspace]).await.ok()?;
        if workspace.agents_paused {
            return Some("All agents are paused. No task is taken until they are resumed.");
        }
        let budgets: Vec<Budget> = self.client.all(&["workspaces", &self.workspace, "budgets"], &()).await.ok()?;
        let holds_it_back = |budget: &Budget| {
            budget.is_exhausted
                && budget.member_id.as_ref().is_none_or(|id| *id == self.agent_id)
                && budget.project_id.as_ref().is_none_or(|id| projects.iter().any(|project| project.id == *id))
        };
        let words = "A budget is spent. No task under it is taken until its limit is raised or its period turns.";
        if budgets.iter().any(holds_it_back) {
            return Some(words);
        }
        // An agent does not see a budget that it shares with others, but its latest run says if one has stopped it.
        let runs = self.client.api(Method::GET, &["workspaces", &self.workspace, "runs"]);
        let runs: Page<AgentRun> = self.client.send(runs.query(&[("agent", "me"), ("limit", "1")])).await.ok()?;
        (runs.items.first()?.wait_reason == Some(WaitReason::Budget)).then_some(words)
    }

    /// Each `turn` starts at another project, so that a busy one starves none. `None` if the worker was stopped.
    pub(super) async fn claim<'a>(&self, projects: &'a [Project], turn: usize) -> Result<Option<Found<'a>>> {
        let mut held_back = Vec::new();
        for project in projects.iter().cycle().skip(turn % projects.len().max(1)).take(projects.len()) {
            if let Some(missing) = lacking(project).iter().next() {
                return Err(Error::lacking(missing).into());
            }
            if self.stop.is_asked_for() {
                return Ok(None);
            }
            // A claim that is under way is given time to end, since its answer may be a task that must be released.
            match self.stop.soon_or(self.claim_in(project, &mut held_back)).await.transpose()? {
                None => return Ok(None),
                Some(Some(started)) => return Ok(Some(Found::Task(project, Box::new(started)))),
                Some(None) => {}
            }
        }
        Ok(Some(Found::Nothing { held_back }))
    }

    /// Names the project, since the server by itself would also claim in those that strangers can join.
    async fn claim_in<'a>(
        &self,
        project: &'a Project,
        held_back: &mut Vec<(&'a Project, Duration)>,
    ) -> Result<Option<StartedRun>> {
        let (key, path) = (random_secret(), ["workspaces", self.workspace.as_str(), "runs", "next"]);
        let next = NextRun { wait: None, project: Some(project.id.to_string()), steerable: Some(self.settings.acp) };
        let claim = async || match self.client.post_once(key.expose(), &path, &next).await {
            // A rate limit is a verdict here, so that the other projects get their turn.
            Err(error) if error.code == ErrorCode::RateLimited => Ok(Err(hold_asked_by(&error).ok_or(error)?)),
            outcome => outcome.map(Ok),
        };
        match self.retry(claim).await {
            Ok(Ok(started)) => return Ok(started),
            Ok(Err(hold)) => held_back.push((project, hold)),
            // Access to this project was lost just now. The next round leaves it out, or reports the loss.
            Err(error) if matches!(error.code, ErrorCode::NotFound | ErrorCode::InsufficientRole) => {}
            Err(error) if matches!(error.code, ErrorCode::AgentsPaused | ErrorCode::BudgetExhausted) => {}
            // The server died between a claim and its answer. That task returns to the queue when its lease ends.
            Err(error) if error.code == ErrorCode::InvalidTransition => {}
            Err(error) => return Err(error.into()),
        }
        Ok(None)
    }
}

fn lacking(project: &Project) -> Permissions {
    Permissions::of(&NEEDED).without(project.permissions)
}

pub(super) fn may_bring_work(news: &News) -> bool {
    !["comment", "label", "goal", "knowledge", "access", "decision"].iter().any(|noun| news.is_of(noun))
}

pub(super) fn why_idle(projects: &[Project], held_back: &[(&Project, Duration)]) -> String {
    let slugs = |is_held: bool| {
        let chosen =
            projects.iter().filter(|project| held_back.iter().any(|(held, _)| held.id == project.id) == is_held);
        chosen.map(|project| project.slug.as_str()).collect::<Vec<_>>().join(", ")
    };
    match (slugs(false).as_str(), slugs(true).as_str()) {
        ("", "") => {
            "This token can work in no project yet. Add the agent to one, or name an open one with --project.".into()
        }
        (empty, "") => format!("No task is waiting in {empty}."),
        ("", held) => format!("A rate limit holds the agent back in {held}."),
        (empty, held) => format!("No task is waiting in {empty}. A rate limit holds the agent back in {held}."),
    }
}
