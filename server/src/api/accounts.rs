use aide::axum::routing::{delete, get, post};
use muster_model::accounts::{
    AccountChange, Credentials, Me, NewAccount, PasswordChange, PasswordReset, Session, Setup,
};
use muster_model::agents::Identity;
use muster_model::workspaces::Workspace;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Done, Reply};

pub(super) fn routes() -> Routes {
    Routes::new()
        .api_route("/auth/setup", post(set_up))
        .api_route("/auth/signup", post(sign_up))
        .api_route("/auth/login", post(sign_in))
        .api_route("/auth/logout", post(sign_out))
        .api_route("/auth/reset", post(reset_password))
        .api_route("/me", get(me).patch(update))
        .api_route("/me/password", post(change_password))
        .api_route("/me/sessions", get(sessions))
        .api_route("/me/sessions/{session}", delete(end_session))
}

async fn set_up(call: Call, Body(setup): Body<Setup>) -> Created<Workspace> {
    call.muster.set_up(&call.caller, setup).await.into()
}

async fn sign_up(call: Call, Body(account): Body<NewAccount>) -> Created<Me> {
    call.muster.sign_up(&call.caller, account).await.into()
}

async fn sign_in(call: Call, Body(credentials): Body<Credentials>) -> Reply<Me> {
    call.muster.sign_in(&call.caller, credentials).await.into()
}

async fn sign_out(call: Call) -> Reply<Done> {
    call.muster.sign_out(&call.caller).await.map(|()| Done {}).into()
}

async fn reset_password(call: Call, Body(reset): Body<PasswordReset>) -> Reply<Me> {
    call.muster.reset_password(&call.caller, reset).await.into()
}

async fn me(call: Call) -> Reply<Identity> {
    call.muster.who_am_i(&call.caller).await.into()
}

async fn update(call: Call, Body(change): Body<AccountChange>) -> Reply<Me> {
    call.muster.update_account(&call.caller, change).await.into()
}

async fn change_password(call: Call, Body(change): Body<PasswordChange>) -> Reply<Done> {
    call.muster.change_password(&call.caller, change).await.map(|()| Done {}).into()
}

async fn sessions(call: Call, Query(paging): Query<Paging>) -> Reply<Page<Session>> {
    call.muster.sessions(&call.caller, &paging).await.into()
}

async fn end_session(call: Call, Path(session): Path<String>) -> Deleted {
    call.muster.end_session(&call.caller, &session).await.into()
}
