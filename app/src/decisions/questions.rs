//! The decisions that a page loads: those of a run, or those that wait for the reader.

use muster_model::decisions::{Decision, DecisionStatus};
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    muster_core::{Caller, Muster},
    muster_model::decisions::DecisionFilter,
    muster_model::runs::AgentRun,
    muster_model::{Keyed, Paging, Result},
};

use crate::approvals::Approvals;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Questions {
    /// Newest first.
    pub items: Vec<Decision>,
    pub has_more: bool,
    #[serde(default)]
    pub approvals: Approvals,
}

impl Questions {
    /// Oldest first.
    pub fn pending(&self) -> impl Iterator<Item = &Decision> {
        self.items.iter().rev().filter(|decision| decision.status == DecisionStatus::Pending)
    }

    pub fn has_pending(&self) -> bool {
        self.pending().next().is_some() || self.approvals.has_pending()
    }
}

#[cfg(feature = "ssr")]
async fn first_page(muster: &Muster, caller: &Caller, workspace: &str, filter: &DecisionFilter) -> Result<Questions> {
    let page = muster.decisions(caller, workspace, filter, &Paging::default()).await?;
    Ok(Questions { items: page.items, has_more: page.next_cursor.is_some(), approvals: Approvals::default() })
}

#[cfg(feature = "ssr")]
pub async fn questions_for_me(muster: &Muster, caller: &Caller, workspace: &str) -> Result<Questions> {
    let filter = DecisionFilter { answerable: Some(true), ..Default::default() };
    let approvals = crate::approvals::approvals_for_me(muster, caller, workspace).await?;
    Ok(Questions { approvals, ..first_page(muster, caller, workspace, &filter).await? })
}

/// The latest ones, and any older one that is still pending.
#[cfg(feature = "ssr")]
pub async fn questions_of(muster: &Muster, caller: &Caller, run: &AgentRun) -> Result<Questions> {
    let workspace = muster.project(caller, &run.project_id.to_string()).await?.workspace_id.to_string();
    let mut filter = DecisionFilter { run: Some(run.id.to_string()), ..Default::default() };
    let mut questions = first_page(muster, caller, &workspace, &filter).await?;
    if questions.has_more {
        filter.status = Some(DecisionStatus::Pending.key().to_owned());
        let mut pending = first_page(muster, caller, &workspace, &filter).await?.items;
        pending.retain(|one| questions.items.iter().all(|listed| listed.id != one.id));
        questions.items.extend(pending);
    }
    questions.approvals = crate::approvals::approvals_of_run(muster, caller, &workspace, &run.id).await?;
    Ok(questions)
}
