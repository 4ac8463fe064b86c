use aide::axum::routing::{get, post};
use muster_model::Paging;
use muster_model::inbox::{Inbox, InboxFilter, Marked, ReadMarks};

use super::Routes;
use super::extract::{Body, Call, Query};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::new().api_route("/me/inbox", get(list)).api_route("/me/inbox/read", post(mark_read))
}

async fn list(call: Call, Query(filter): Query<InboxFilter>, Query(paging): Query<Paging>) -> Reply<Inbox> {
    call.muster.inbox(&call.caller, &filter, &paging).await.into()
}

async fn mark_read(call: Call, Body(marks): Body<ReadMarks>) -> Reply<Marked> {
    call.muster.mark_read(&call.caller, marks).await.map(|marked| Marked { marked }).into()
}
