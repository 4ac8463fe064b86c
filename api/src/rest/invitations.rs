use muster_model::accounts::Secret;
use muster_model::bulk::{BulkInvitations, BulkOptions, RowOutcome};
use muster_model::invitations::{
    Admission, Invitation, InvitationChange, InvitationFilter, InvitationPreview, InvitedTo, NewInvitation, Newcomer,
};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::files::Upload;
use super::reply::{Created, CreatedOrOk, Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Invitations")
        .merge(managed_at("/workspaces/{ws}/invitations", InvitedTo::Workspace))
        .merge(managed_at("/projects/{project}/invitations", InvitedTo::Project))
        .post(
            "/workspaces/{ws}/invitations/bulk",
            invite_many,
            "Invite everyone in a CSV, TSV, xlsx or text body, with an outcome for each row",
        )
        .get("/invitations/{token}", preview, "Preview an invitation, with no sign-in")
        .post("/invitations/{token}/accept", accept, "Accept an invitation, signed in")
        .post("/invitations/accept", accept_as_newcomer, "Accept an invitation and create an account")
}

/// A workspace and a project have the same routes for their invitations.
fn managed_at(base: &str, to: fn(String) -> InvitedTo) -> Routes {
    let list = move |call: Call,
                     Path(place): Path<String>,
                     Query(filter): Query<InvitationFilter>,
                     Query(paging): Query<Paging>| async move {
        Reply::<Page<Invitation>>::from(call.muster.find_invitations(&call.caller, &to(place), &filter, &paging).await)
    };
    let create = move |call: Call, Path(place): Path<String>, Body(invitation): Body<NewInvitation>| async move {
        Created::<Invitation>::from(call.muster.invite(&call.caller, &to(place), invitation).await)
    };
    let update = move |call: Call,
                       Path((place, invitation)): Path<(String, String)>,
                       Body(change): Body<InvitationChange>| async move {
        Reply::<Invitation>::from(call.muster.update_invitation(&call.caller, &to(place), &invitation, change).await)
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
        .patch(&format!("{base}/{{invitation}}"), update, "Change what an invitation offers, keeping its link")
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

async fn invite_many(
    call: Call,
    Path(ws): Path<String>,
    Query(options): Query<BulkOptions>,
    Upload(file): Upload,
) -> CreatedOrOk<BulkInvitations> {
    let is_real = options.dry_run != Some(true);
    let report = call.muster.invite_many(&call.caller, &ws, file.into(), options).await;
    CreatedOrOk(report.map(|report| (is_real && report.count(RowOutcome::Invited) > 0, report)))
}
