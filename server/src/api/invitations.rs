use muster_model::accounts::Secret;
use muster_model::invitations::{Admission, Invitation, InvitationPreview, InvitedTo, NewInvitation, Newcomer};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Invitations")
        .merge(managed_at("/workspaces/{ws}/invitations", InvitedTo::Workspace))
        .merge(managed_at("/projects/{project}/invitations", InvitedTo::Project))
        .get("/invitations/{token}", preview, "Preview an invitation, with no sign-in")
        .post("/invitations/{token}/accept", accept, "Accept an invitation, signed in")
        .post("/invitations/accept", accept_as_newcomer, "Accept an invitation and create an account")
}

/// A workspace and a project have the same routes for their invitations.
fn managed_at(base: &str, to: fn(String) -> InvitedTo) -> Routes {
    let list = move |call: Call, Path(place): Path<String>, Query(paging): Query<Paging>| async move {
        Reply::<Page<Invitation>>::from(call.muster.invitations(&call.caller, &to(place), &paging).await)
    };
    let create = move |call: Call, Path(place): Path<String>, Body(invitation): Body<NewInvitation>| async move {
        Created::<Invitation>::from(call.muster.invite(&call.caller, &to(place), invitation).await)
    };
    let revoke = move |call: Call, Path((place, invitation)): Path<(String, String)>| async move {
        Deleted::from(call.muster.revoke_invitation(&call.caller, &to(place), &invitation).await)
    };
    let resend = move |call: Call, Path((place, invitation)): Path<(String, String)>| async move {
        Reply::<Invitation>::from(call.muster.resend_invitation(&call.caller, &to(place), &invitation).await)
    };
    Routes::about("Invitations")
        .get(base, list, "List the invitations that are neither accepted nor revoked")
        .post(base, create, "Invite someone")
        .delete(&format!("{base}/{{invitation}}"), revoke, "Revoke an invitation")
        .post(&format!("{base}/{{invitation}}/resend"), resend, "Renew an invitation's link and expiry")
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
