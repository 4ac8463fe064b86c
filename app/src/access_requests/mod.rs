//! Asking for a role in a project, and answering those who ask.

mod asking;
mod cards;
mod offer;
mod words;

pub use asking::own_request;
pub use cards::RequestCards;
use leptos::prelude::*;
use muster_model::Permissions;
use muster_model::access_requests::AccessRequest;
use muster_model::ids::MemberId;
pub use offer::{RequestAccess, offer_after};
use serde::{Deserialize, Serialize};
pub use words::what_was_granted;
#[cfg(feature = "ssr")]
use {
    muster_core::{Caller, Muster},
    muster_model::access_requests::AccessAnswer,
    muster_model::decisions::{DecisionFilter, DecisionStatus},
    muster_model::projects::{Project, ProjectMemberFilter},
    muster_model::{Keyed, Paging, Result, limits},
};

use crate::data::{Call, Outcome};

/// The latest requests in a project that the reader may see, and where the reader stands there.
#[derive(Serialize, Deserialize)]
pub struct Requests {
    items: Vec<AccessRequest>,
    me: MemberId,
    held: Permissions,
    /// What is left of that when their role has ended. A role that gives more is worth asking for, to keep it longer.
    lasting: Permissions,
}

#[server(prefix = "/fn", endpoint = "access_requests/list", protocol = Call)]
async fn load_requests(project: String, only_pending: bool) -> Outcome<Requests> {
    let (muster, caller) = crate::data::requester()?;
    let project = muster.project(&caller, &project).await?;
    let items = requests_in(&muster, &caller, &project, only_pending.then_some(DecisionStatus::Pending)).await?;
    let me = muster.member(&caller, &project.workspace_id.to_string(), "me").await?;
    let namesakes = ProjectMemberFilter { q: Some(me.display_name), ..Default::default() };
    let namesakes = muster.project_members(&caller, &project.id.to_string(), &namesakes, &Paging::default()).await?;
    let afterwards = namesakes.items.iter().find(|row| row.member_id == me.id && row.expires_at.is_some());
    let afterwards = afterwards.map(|row| row.role_afterwards.map_or(Permissions::NONE, |role| role.permissions()));
    let held = project.permissions;
    Ok(Requests { items, me: me.id, held, lasting: held.within(afterwards.unwrap_or(held)) })
}

/// Newest first.
#[cfg(feature = "ssr")]
pub async fn requests_in(
    muster: &Muster,
    caller: &Caller,
    project: &Project,
    status: Option<DecisionStatus>,
) -> Result<Vec<AccessRequest>> {
    let status = status.map(|status| status.key().to_owned());
    let filter = DecisionFilter { status, project: Some(project.id.to_string()), ..Default::default() };
    let most = Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor: None };
    Ok(muster.access_requests(caller, &project.workspace_id.to_string(), &filter, &most).await?.items)
}

/// The latest of the caller's own that were approved, newest first.
#[cfg(feature = "ssr")]
pub async fn approved_for_me(muster: &Muster, caller: &Caller, workspace: &str) -> Result<Vec<AccessRequest>> {
    let filter = DecisionFilter { status: Some(DecisionStatus::Answered.key().to_owned()), ..Default::default() };
    let most = Paging { limit: Some(limits::MAX_PAGE_SIZE), cursor: None };
    let me = muster.member(caller, workspace, "me").await?.id;
    let mut all = muster.access_requests(caller, workspace, &filter, &most).await?.items;
    all.retain(|request| request.requester.id == me && request.answer == Some(AccessAnswer::Approve));
    Ok(all)
}

/// The first of those that wait for the caller. More appear as these are answered.
#[cfg(feature = "ssr")]
pub async fn requests_for_me(muster: &Muster, caller: &Caller, workspace: &str) -> Result<Vec<AccessRequest>> {
    let filter = DecisionFilter { answerable: Some(true), ..Default::default() };
    Ok(muster.access_requests(caller, workspace, &filter, &Paging::default()).await?.items)
}
