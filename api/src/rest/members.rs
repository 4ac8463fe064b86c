use muster_model::bulk::{BulkChange, BulkChanged};
use muster_model::handover::Removal;
use muster_model::history::{AccessChanges, AsOf, Period};
use muster_model::impact::{Impact, Proposal};
use muster_model::members::{AccessScope, Member, MemberAccess, MemberChange, MemberFilter, MemberList};
use muster_model::review::AccessReview;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::files::Download;
use super::reply::{Deleted, EncodedReply, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Members")
        .get("/workspaces/{ws}/members", list, "List members, by name")
        .get("/workspaces/{ws}/access-review", review, "List the people, agents and tokens that deserve a look")
        .get("/workspaces/{ws}/members/{member}", read, "Read a member, or `me`")
        .patch("/workspaces/{ws}/members/{member}", update, "Change a member's role, status, expiry or sponsor")
        .delete("/workspaces/{ws}/members/{member}", remove, "Remove a member, or leave")
        .get("/workspaces/{ws}/members/{member}/access", access, "Explain each permission of a member")
        .get(
            "/workspaces/{ws}/members/{member}/access-changes",
            changes,
            "List what a member gained or lost, newest first",
        )
        .get(
            "/workspaces/{ws}/members/{member}/impact",
            impact,
            "Say what would go with a member who is suspended, removed or demoted",
        )
        .post(
            "/workspaces/{ws}/members/bulk",
            change_many,
            "Change the role of several members, add them to a team or remove them",
        )
        .get("/workspaces/{ws}/access/export", export_access, "Download everyone's access as CSV, for a review")
}

async fn list(
    call: Call,
    Path(ws): Path<String>,
    Query(filter): Query<MemberFilter>,
    Query(paging): Query<Paging>,
) -> EncodedReply<MemberList> {
    EncodedReply(call.muster.encoded_members(&call.caller, &ws, &filter, &paging).await)
}

async fn review(call: Call, Path(ws): Path<String>, Query(paging): Query<Paging>) -> Reply<AccessReview> {
    call.muster.access_review(&call.caller, &ws, &paging).await.into()
}

async fn read(call: Call, Path((ws, member)): Path<(String, String)>) -> Reply<Member> {
    call.muster.member(&call.caller, &ws, &member).await.into()
}

async fn update(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Body(change): Body<MemberChange>,
) -> Reply<Member> {
    call.muster.update_member(&call.caller, &ws, &member, change).await.into()
}

async fn remove(call: Call, Path((ws, member)): Path<(String, String)>, Query(removal): Query<Removal>) -> Deleted {
    call.muster.remove_member_with(&call.caller, &ws, &member, &removal).await.into()
}

async fn access(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Query(scope): Query<AccessScope>,
) -> Reply<MemberAccess> {
    call.muster.member_access(&call.caller, &ws, &member, &scope).await.into()
}

async fn changes(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Query(period): Query<Period>,
    Query(paging): Query<Paging>,
) -> Reply<AccessChanges> {
    call.muster.member_access_changes(&call.caller, &ws, &member, &period, &paging).await.into()
}

async fn impact(
    call: Call,
    Path((ws, member)): Path<(String, String)>,
    Query(proposal): Query<Proposal>,
) -> Reply<Impact> {
    call.muster.member_impact(&call.caller, &ws, &member, &proposal).await.into()
}

async fn change_many(call: Call, Path(ws): Path<String>, Body(change): Body<BulkChange>) -> Reply<Page<BulkChanged>> {
    call.muster.change_members(&call.caller, &ws, change).await.into()
}

async fn export_access(call: Call, Path(ws): Path<String>, Query(as_of): Query<AsOf>) -> Download {
    Download(call.muster.export_access_at(&call.caller, &ws, &as_of).await)
}
