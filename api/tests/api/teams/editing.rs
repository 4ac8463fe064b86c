//! A team's name, lead and members.

use serde_json::{Value, json};

use crate::support::TestApp;

const TEAMS: &str = "workspaces/acme/teams";

#[tokio::test]
async fn teams_are_listed_by_name_and_no_two_share_one() {
    let (_, ada) = TestApp::acme().await;
    let design = ada.form_team("design", &[]).await;
    ada.form_team("Support", &[]).await;
    ada.form_team("Billing", &[]).await;
    for name in [json!(" DESIGN "), json!(""), Value::Null] {
        ada.post(TEAMS, json!({ "name": name })).expect_invalid(&["name"]).await;
    }
    ada.patch(&design.path, json!({ "name": "support" })).expect_invalid(&["name"]).await;
    ada.patch(&design.path, json!({ "name": "Design" })).expect(200).await;

    let pages = ada.pages(&format!("{TEAMS}?limit=1")).await;
    assert_eq!(
        pages.iter().map(|page| &page["items"][0]["name"]).collect::<Vec<_>>(),
        ["Billing", "Design", "Support"]
    );
}

#[tokio::test]
async fn a_lead_is_an_active_member_and_gains_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (gus, team) = (ada.admit("Gus", "guest").await, ada.team_in_site("Crew", "owner", &[]).await);
    let led = ada.patch(&team.path, json!({ "lead_id": gus.id })).expect(200).await;
    assert_eq!((&led["lead_id"], &led["member_count"]), (&json!(gus.id), &json!(0)));
    gus.get("projects/site").expect_error(404, "not_found").await;
    gus.put_on(&team, &gus).expect_lacking("team:manage").await;

    ada.set_status(&gus, "suspended").expect(200).await;
    assert_eq!(ada.patch(&team.path, json!({ "name": "Band" })).expect(200).await["lead_id"], gus.id);
    assert_eq!(ada.patch(&team.path, json!({ "lead_id": null })).expect(200).await["lead_id"], Value::Null);
    ada.patch(&team.path, json!({ "lead_id": gus.id })).expect_invalid(&["lead_id"]).await;
}

#[tokio::test]
async fn a_member_has_one_place_on_a_team_and_a_team_one_role_in_a_project() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let team = ada.team_in_site("Crew", "viewer", &[&bo]).await;
    assert_eq!(ada.put_on(&team, &bo).send_in_vain().await.expect(200).json()["member_count"], 1);
    ada.take_off(&team, &ada).expect_error(404, "not_found").await;
    assert_eq!(ada.listed(&format!("workspaces/acme/members?team={}", team.id), "display_name").await, ["Bo"]);

    let seat = |body| ada.post("projects/site/members", body);
    seat(json!({ "team_id": team.id, "role": "editor" })).expect_error(409, "already_member").await;
    seat(json!({ "team_id": team.id, "member_id": bo.id, "role": "editor" })).expect_invalid(&["member_id"]).await;
}

#[tokio::test]
async fn a_suspension_keeps_a_members_places_and_a_removal_ends_them_for_good() {
    let (_, ada) = TestApp::acme_with_site().await;
    let gus = ada.admit("Gus", "guest").await;
    let team = ada.team_in_site("Crew", "viewer", &[&gus]).await;
    ada.patch(&team.path, json!({ "lead_id": gus.id })).expect(200).await;
    ada.set_status(&gus, "suspended").expect(200).await;
    ada.set_status(&gus, "active").expect(200).await;
    gus.get("projects/site").expect(200).await;

    ada.remove(&gus).expect(204).await;
    let left = ada.get(&team.path).expect(200).await;
    assert_eq!((&left["member_count"], &left["lead_id"]), (&json!(0), &Value::Null));
    ada.put_on(&team, &gus).expect_error(409, "invalid_transition").await;
    gus.accept(&ada.invite(json!({ "role": "guest" })).expect(201).await).expect(200).await;
    gus.get("projects/site").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_team_shows_no_hidden_project_and_a_project_shows_a_guest_no_team() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let (bo, gus) = (ada.admit("Bo", "member").await, ada.bring_in("Gus", "viewer").await);
    let team = ada.team_in_site("Crew", "editor", &[]).await;

    assert_eq!(ada.get(&team.path).expect(200).await["projects"][0]["role"], "editor");
    assert_eq!(bo.get(&team.path).expect(200).await["projects"], json!([]));
    assert_eq!(ada.listed("projects/site/teams", "team_name").await, ["Crew"]);
    assert_eq!(gus.get("projects/site/teams").expect(200).await["items"], json!([]));
}
