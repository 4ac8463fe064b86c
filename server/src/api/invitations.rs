use aide::axum::routing::{delete, get, post};
use muster_model::accounts::Secret;
use muster_model::invitations::{Admission, Invitation, InvitationPreview, NewInvitation, Newcomer};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::new()
        .api_route("/workspaces/{ws}/invitations", get(list).post(create))
        .api_route("/workspaces/{ws}/invitations/{invitation}", delete(revoke))
        .api_route("/workspaces/{ws}/invitations/{invitation}/resend", post(resend))
        .api_route("/invitations/{token}", get(preview))
        .api_route("/invitations/{token}/accept", post(accept))
        .api_route("/invitations/accept", post(accept_as_newcomer))
}

async fn list(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<Invitation>> {
    call.muster.invitations(&call.caller, &ws, &paging).await.into()
}

async fn create(call: Call, Path(ws): Path<String>, Body(invitation): Body<NewInvitation>) -> Created<Invitation> {
    call.muster.invite(&call.caller, &ws, invitation).await.into()
}

async fn revoke(call: Call, Path((ws, invitation)): Path<(String, String)>) -> Deleted {
    call.muster.revoke_invitation(&call.caller, &ws, &invitation).await.into()
}

async fn resend(call: Call, Path((ws, invitation)): Path<(String, String)>) -> Reply<Invitation> {
    call.muster.resend_invitation(&call.caller, &ws, &invitation).await.into()
}

async fn preview(call: Call, Path(token): Path<Secret>) -> Reply<InvitationPreview> {
    call.muster.preview_invitation(&call.caller, &token).await.map(|offer| offer.preview).into()
}

async fn accept(call: Call, Path(token): Path<Secret>) -> Reply<Admission> {
    call.muster.accept_invitation(&call.caller, &token).await.into()
}

async fn accept_as_newcomer(call: Call, Body(newcomer): Body<Newcomer>) -> Created<Admission> {
    call.muster.accept_as_newcomer(&call.caller, newcomer).await.into()
}
