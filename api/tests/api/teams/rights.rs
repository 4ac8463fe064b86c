//! What a team gives, and how soon it is gone.

use serde_json::json;

use crate::support::{Person, Request, Team, TestApp, text};

/// Every way in which a member's team stops making them a contributor.
const LOSSES: [fn(&Person, &Team, &Person) -> Request; 3] = [
    |owner, team, member| owner.take_off(team, member),
    |owner, team, _| owner.delete(&format!("projects/site/members/{}", team.id)),
    |owner, team, _| owner.delete(&team.path),
];

#[tokio::test]
async fn losing_a_teams_role_ends_requests_frames_and_claims_at_once_for_a_member_and_their_agent() {
    for lose in LOSSES {
        let (_, ada) = TestApp::acme_with_site().await;
        let gus = ada.admit("Gus", "guest").await;
        let (team, robin) = (ada.team_in_site("Crew", "contributor", &[&gus]).await, gus.sponsor("inherit").await);
        let mut holders = Vec::new();
        for holder in [&gus, &robin] {
            let task = holder.drive(&ada.add_task("Held").await, &["claim"]).await;
            holders.push((holder, task));
        }
        let sockets = [gus.listen("workspaces/acme/live").await, robin.listen("workspaces/acme/live").await];

        lose(&ada, &team, &gus).expect(204).await;
        for (holder, task) in holders {
            holder.act(&task, "submit-review").expect_error(404, "not_found").await;
            assert_eq!(ada.reload(&task).await["status"], "todo");
        }
        ada.add_task("Unseen").await;
        ada.patch("workspaces/acme", json!({ "name": "Apex" })).expect(200).await;
        for mut socket in sockets {
            let mut frames = Vec::new();
            // A resync comes after its batch of frames, so it may arrive before or after the last event.
            while !["resync", "workspace.updated"].iter().all(|kind| frames.contains(&json!(kind))) {
                frames.push(socket.frame().await["type"].take());
            }
            assert!(frames.iter().all(|kind| !text(kind).starts_with("task.")), "{frames:?}");
        }
    }
}

#[tokio::test]
async fn a_new_place_opens_the_project_to_a_socket_that_is_already_open() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (gus, team) = (ada.admit("Gus", "guest").await, ada.team_in_site("Crew", "viewer", &[]).await);
    let mut socket = gus.listen("workspaces/acme/live").await;
    ada.put_on(&team, &gus).expect(200).await;
    assert_eq!(socket.frame().await["type"], "resync");
    let task = ada.add_task("Seen").await;
    assert_eq!(socket.frame().await["data"]["task_id"], text(&task["id"]));
}

#[tokio::test]
async fn a_claim_lasts_as_long_as_any_team_allows_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.admit("Gus", "guest").await;
    let teams = [ada.team_in_site("One", "editor", &[&gus]).await, ada.team_in_site("Two", "editor", &[&gus]).await];
    let task = gus.drive(&ada.add_task("Held").await, &["claim"]).await;
    for (team, status) in teams.iter().zip(["in_progress", "todo"]) {
        ada.patch(&format!("projects/site/members/{}", team.id), json!({ "role": "viewer" })).expect(200).await;
        assert_eq!(gus.reload(&task).await["status"], status);
    }
}

#[tokio::test]
async fn a_team_adds_to_the_workspace_role_and_a_direct_role_or_a_removal_beats_both() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let team = ada.team_in_site("Crew", "operator", &[&bo]).await;
    let held = async || bo.get("projects/site").expect(200).await["permissions"].clone();
    let both = held().await;
    assert!(
        ["queue:operate", "task:create"].iter().all(|key| both.as_array().unwrap().contains(&json!(key))),
        "{both}"
    );

    ada.grant(&bo, "viewer").expect(200).await;
    assert_eq!(held().await, json!(["project:read"]));
    ada.dismiss(&bo).expect(204).await;
    ada.take_off(&team, &bo).expect(204).await;
    ada.put_on(&team, &bo).expect(200).await;
    bo.get("projects/site").expect_error(404, "not_found").await;
    ada.grant(&bo, json!(null)).expect(200).await;
    assert_eq!(held().await, both);
}

#[tokio::test]
async fn a_team_takes_no_agent_past_its_sponsor() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.admit("Gus", "guest").await;
    let robin = gus.sponsor("agent").await;
    let team = ada.team_in_site("Crew", "editor", &[&robin]).await;
    robin.get("projects/site").expect_error(404, "not_found").await;
    ada.put_on(&team, &gus).expect(200).await;
    robin.add_task("Mine").await;
}

#[tokio::test]
async fn a_team_that_is_owner_does_not_stand_in_for_a_projects_last_owner() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.team_in_site("Crew", "owner", &[&ada.admit("Bo", "member").await]).await;
    ada.grant(&ada, "editor").expect_error(422, "last_admin_protection").await;
}

#[tokio::test]
async fn an_invitation_dies_with_the_place_that_let_its_sender_make_it() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let team = ada.team_in_site("Crew", "owner", &[&bo]).await;
    let invitation = bo.post("projects/site/invitations", json!({})).expect(201).await;
    ada.take_off(&team, &bo).expect(204).await;
    ada.put_on(&team, &bo).expect(200).await;
    app.anonymous().accept_as("Cy", &invitation).expect_error(410, "invitation_consumed_or_expired").await;
}
