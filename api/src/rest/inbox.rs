use aide::OperationOutput;
use aide::generate::GenContext;
use aide::openapi::Operation;
use axum::response::{IntoResponse, Redirect, Response};
use muster_model::following::{FollowInput, Following};
use muster_model::inbox::{Inbox, InboxFilter, ItemMarks, Marked, ReadMarks};
use muster_model::inbox_mail::{MailChoice, MailChoiceInput};
use muster_model::{Paging, Result};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Done, Reply, Responses, without_json};
use crate::http::Failure;

pub(super) fn routes() -> Routes {
    Routes::about("Inbox")
        .get("/me/inbox", list, "List what asks for your attention")
        .post("/me/inbox/read", mark_read, "Mark inbox items as read")
        .post("/me/inbox/mark", mark, "Mark some inbox items as read, unread, done or not done")
        .get("/tasks/{task}/following", following, "Do you follow this task, and why?")
        .put("/tasks/{task}/following", follow, "Follow or mute a task")
        .get("/me/mail", mail_choice, "Read which inbox items are mailed to you")
        .put("/me/mail", choose_mail, "Choose which inbox items are mailed to you")
        .get("/auth/unsubscribe/{token}", to_the_page, "Lead to the page that offers to unsubscribe")
        .post("/auth/unsubscribe/{token}", unsubscribe, "Stop inbox mail, as RFC 8058 asks. Any body is ignored")
}

async fn list(call: Call, Query(filter): Query<InboxFilter>, Query(paging): Query<Paging>) -> Reply<Inbox> {
    call.muster.inbox(&call.caller, &filter, &paging).await.into()
}

async fn mark_read(call: Call, Body(marks): Body<ReadMarks>) -> Reply<Marked> {
    call.muster.mark_read(&call.caller, marks).await.map(|marked| Marked { marked }).into()
}

async fn mark(call: Call, Body(marks): Body<ItemMarks>) -> Reply<Marked> {
    call.muster.mark_items(&call.caller, marks).await.map(|marked| Marked { marked }).into()
}

async fn following(call: Call, Path(task): Path<String>) -> Reply<Following> {
    call.muster.following(&call.caller, &task).await.into()
}

async fn follow(call: Call, Path(task): Path<String>, Body(input): Body<FollowInput>) -> Reply<Following> {
    call.muster.follow_task(&call.caller, &task, input).await.into()
}

async fn mail_choice(call: Call) -> Reply<MailChoice> {
    call.muster.mail_choice(&call.caller).await.into()
}

async fn choose_mail(call: Call, Body(input): Body<MailChoiceInput>) -> Reply<MailChoice> {
    call.muster.choose_mail(&call.caller, input).await.into()
}

async fn unsubscribe(call: Call, Path(token): Path<String>) -> Reply<Done> {
    call.muster.unsubscribe(&call.caller, &token).await.map(|()| Done {}).into()
}

/// A mail program that does not post by itself opens the same address in a browser.
async fn to_the_page(call: Call, Path(token): Path<String>) -> SeeOther {
    SeeOther(call.muster.is_subscribed(&call.caller, &token).await.map(|_| format!("/unsubscribe/{token}")))
}

struct SeeOther(Result<String>);

impl IntoResponse for SeeOther {
    fn into_response(self) -> Response {
        self.0.map(|path| Redirect::to(&path)).map_err(Failure).into_response()
    }
}

impl OperationOutput for SeeOther {
    type Inner = ();

    fn inferred_responses(context: &mut GenContext, operation: &mut Operation) -> Responses {
        without_json(context, operation, 303, "The page with the button")
    }
}
