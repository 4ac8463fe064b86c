use muster_model::Paging;
use muster_model::inbox::{Inbox, InboxFilter, Marked, ReadMarks};

use super::Routes;
use super::extract::{Body, Call, Query};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Inbox").get("/me/inbox", list, "List what asks for your attention").post(
        "/me/inbox/read",
        mark_read,
        "Mark inbox items as read",
    )
}

async fn list(call: Call, Query(filter): Query<InboxFilter>, Query(paging): Query<Paging>) -> Reply<Inbox> {
    call.muster.inbox(&call.caller, &filter, &paging).await.into()
}

async fn mark_read(call: Call, Body(marks): Body<ReadMarks>) -> Reply<Marked> {
    call.muster.mark_read(&call.caller, marks).await.map(|marked| Marked { marked }).into()
}
