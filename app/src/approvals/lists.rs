//! The approvals that a page loads.

use leptos::prelude::*;
use muster_model::Page;
use muster_model::approvals::{Approval, ApprovalStatus};
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    muster_core::{Caller, Muster},
    muster_model::decisions::DecisionFilter,
    muster_model::ids::RunId,
    muster_model::{Keyed, Paging, Result},
};

use crate::data::{Call, Outcome};

/// Each shows its whole action, which can be long.
#[cfg(feature = "ssr")]
const AT_ONCE: u32 = 20;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Approvals {
    /// Newest first.
    pub items: Vec<Approval>,
    pub next_cursor: Option<String>,
}

impl Approvals {
    /// Oldest first.
    pub fn pending(&self) -> impl Iterator<Item = &Approval> {
        self.items.iter().rev().filter(|approval| approval.status == ApprovalStatus::Pending)
    }

    pub fn ended(&self) -> impl Iterator<Item = &Approval> {
        self.items.iter().filter(|approval| approval.status != ApprovalStatus::Pending)
    }

    pub fn has_pending(&self) -> bool {
        self.pending().next().is_some()
    }
}

impl From<Page<Approval>> for Approvals {
    fn from(Page { items, next_cursor }: Page<Approval>) -> Self {
        Self { items, next_cursor }
    }
}

#[derive(Serialize, Deserialize)]
pub struct ApprovalLists {
    pub pending: Approvals,
    /// Those of any status, from the cursor on.
    pub latest: Approvals,
}

#[server(prefix = "/fn", endpoint = "approvals/mine", protocol = Call)]
pub async fn load_my_approvals(ws: String) -> Outcome<Approvals> {
    let (muster, caller) = crate::data::requester()?;
    Ok(approvals_for_me(&muster, &caller, &ws).await?)
}

#[server(prefix = "/fn", endpoint = "approvals/list", protocol = Call)]
pub async fn load_approvals(ws: String, agent: Option<String>, cursor: Option<String>) -> Outcome<ApprovalLists> {
    let (muster, caller) = crate::data::requester()?;
    let (agent, all) = (agent.as_deref(), DecisionFilter::default());
    let paging = |cursor| Paging { limit: Some(AT_ONCE), cursor };
    let latest = muster.approvals_by(&caller, &ws, agent, &all, &paging(cursor)).await?;
    let pending = muster.approvals_by(&caller, &ws, agent, &only_pending(all), &paging(None)).await?;
    Ok(ApprovalLists { pending: pending.into(), latest: latest.into() })
}

/// The latest of those that the caller can answer. More appear as these are answered.
#[cfg(feature = "ssr")]
pub async fn approvals_for_me(muster: &Muster, caller: &Caller, workspace: &str) -> Result<Approvals> {
    listed(muster, caller, workspace, &DecisionFilter { answerable: Some(true), ..Default::default() }).await
}

/// The latest ones, and older ones that are still pending.
#[cfg(feature = "ssr")]
pub async fn approvals_of_run(muster: &Muster, caller: &Caller, workspace: &str, run: &RunId) -> Result<Approvals> {
    let filter = DecisionFilter { run: Some(run.to_string()), ..Default::default() };
    let mut approvals = listed(muster, caller, workspace, &filter).await?;
    if approvals.next_cursor.take().is_some() {
        let mut pending = listed(muster, caller, workspace, &only_pending(filter)).await?;
        pending.items.retain(|one| approvals.items.iter().all(|shown| shown.id != one.id));
        approvals.items.extend(pending.items);
        approvals.next_cursor = pending.next_cursor;
    }
    Ok(approvals)
}

#[cfg(feature = "ssr")]
fn only_pending(filter: DecisionFilter) -> DecisionFilter {
    DecisionFilter { status: Some(ApprovalStatus::Pending.key().to_owned()), ..filter }
}

#[cfg(feature = "ssr")]
async fn listed(muster: &Muster, caller: &Caller, workspace: &str, filter: &DecisionFilter) -> Result<Approvals> {
    Ok(muster.approvals(caller, workspace, filter, &Paging { limit: Some(AT_ONCE), cursor: None }).await?.into())
}
