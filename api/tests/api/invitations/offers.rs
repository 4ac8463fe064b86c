//! Invitations that name teams, and changing what one offers.

use muster_model::time::{DAY, HOUR};
use serde_json::{Value, json};

use super::GONE;
use crate::support::{Client, Office, Person, Request, Team, TestApp, address_of, column, text};

const RECRUITING: &[&str] = &["member:read", "member:invite", "team:manage", "agent:create"];

fn change(client: &Client, place: &str, invitation: &Value, change: Value) -> Request {
    client.patch(&format!("{place}/invitations/{}", text(&invitation["id"])), change)
}

/// Site is private. The team Print is an editor there, and so is Max, who may invite and manage teams.
async fn max_and_print() -> (TestApp, Person, Person, Team) {
    let (app, ada) = TestApp::acme().await;
    ada.start_project(json!({ "name": "Site", "access": "private" })).expect(201).await;
    let (max, print) = (ada.admit_holding("Max", RECRUITING).await, ada.team_in_site("Print", "editor", &[]).await);
    ada.post("projects/site/members", json!({ "member_id": max.id, "role": "editor" })).expect(201).await;
    (app, ada, max, print)
}

#[tokio::test]
async fn a_newcomer_lands_on_the_teams_that_still_exist_and_no_longer_than_the_sender_holds_their_roles() {
    let (app, ada, max, print) = max_and_print().await;
    let (web, old) = (ada.form_team("Web", &[]).await, ada.form_team("Old", &[]).await);
    let invitation =
        max.invite(json!({ "role": "guest", "teams": [web.id, print.id, old.id, web.id] })).expect(201).await;
    let list = format!("workspaces/acme/invitations/bulk?role=guest&team_ids={},{}", web.id, print.id);
    max.request("POST", &list).body("text/csv", "cy@example.com").expect(201).await;
    ada.delete(&old.path).expect(204).await;
    let teams = json!([{ "id": print.id, "name": "Print" }, { "id": web.id, "name": "Web" }]);
    assert_eq!(column(&ada.read("invitations").await, "teams"), [&teams, &teams]);

    let end = app.clock.now() + HOUR;
    ada.grant(&max, "viewer").expect(200).await;
    app.anonymous().preview(&invitation).expect_error(410, GONE).await;
    ada.grant_until(&max, "editor", end).expect(200).await;
    let invitation = max.invite(json!({ "role": "guest", "team_ids": [web.id, print.id] })).expect(201).await;
    let bo = app.anonymous().accept_as("Bo", &invitation).expect_sign_in(201).await;
    bo.add_task("First day").await;
    assert_eq!(ada.logged("team.member_added", "team").await, ["Print", "Web"]);
    assert_eq!(ada.logged("team.member_added", "expires_at").await, [json!(end), Value::Null]);
    app.run_jobs_after(DAY).await;
    bo.get("projects/site").expect_error(404, "not_found").await;
}

#[tokio::test]
async fn naming_a_team_takes_team_manage_and_all_that_the_team_holds() {
    let (app, ada, max, print) = max_and_print().await;
    let (leads, rita) = (
        ada.team_in_site("Leads", "owner", &[]).await,
        ada.admit_holding("Rita", &["member:invite", "agent:create"]).await,
    );
    let naming = |team: &str| json!({ "role": "guest", "team_ids": [team] });
    let list = |team: &str| format!("workspaces/acme/invitations/bulk?role=guest&teams={team}");
    let foreign = app.found("Other", "Olga").await.form_team("Theirs", &[]).await;

    rita.invite(naming(&print.id)).expect_lacking("team:manage").await;
    max.invite(naming(&leads.id)).expect_error(403, "insufficient_role").await;
    max.request("POST", &list(&leads.id))
        .body("text/csv", "cy@example.com")
        .expect_error(403, "insufficient_role")
        .await;
    ada.invite(naming(&foreign.id)).expect_invalid(&["team_ids"]).await;
    ada.post("projects/site/invitations", json!({ "team_ids": [print.id] })).expect_invalid(&["team_ids"]).await;

    let (above, within) =
        (ada.invite(naming(&leads.id)).expect(201).await, max.invite(naming(&print.id)).expect(201).await);
    max.resend(&above).expect_error(403, "insufficient_role").await;
    for (invitation, team_ids) in [(&above, json!([])), (&within, json!([leads.id]))] {
        change(&max, "workspaces/acme", invitation, json!({ "team_ids": team_ids }))
            .expect_error(403, "insufficient_role")
            .await;
    }
    let seen = &rita.read("invitations").await["items"][0];
    assert_eq!((&seen["team_ids"], &seen["teams"]), (&json!([print.id]), &json!([])));
    rita.resend(&within).expect_lacking("team:manage").await;
    rita.revoke(&within).expect(204).await;
}

#[tokio::test]
async fn an_invitation_ends_as_previewed_when_its_sender_no_longer_holds_what_its_team_does() {
    let (app, ada, max, print) = max_and_print().await;
    let invitation =
        max.invite(json!({ "role": "guest", "email": "bo@example.com", "team_ids": [print.id] })).expect(201).await;
    app.database.save().await;
    let in_site = "impact?change=project_role&project=site";
    let raise = ada.patch(&format!("projects/site/members/{}", print.id), json!({ "role": "owner" }));
    let fewer = ["member:read", "member:invite", "agent:create"];
    for (question, change, ends) in [
        (format!("{in_site}&member={}&role=viewer", max.id), ada.grant(&max, "viewer"), true),
        (format!("{in_site}&team={}&role=owner", print.id), raise, true),
        (
            format!("impact?change=role_permissions&role=max&permissions={}", fewer.join(",")),
            ada.edit_role("max", &fewer),
            true,
        ),
        (format!("impact?change=delete_team&team={}", print.id), ada.delete(&print.path), false),
    ] {
        assert_eq!(ada.read(&question).await["invitations"][0]["id"] == invitation["id"], ends, "{question}");
        assert!(change.send().await.status < 300, "{question}");
        assert_eq!(ada.logged("invitation.revoked", "reason").await.len(), usize::from(ends), "{question}");
        assert!(!ada.get("projects/site/audit").expect(200).await.to_string().contains("bo@example.com"), "{question}");
        app.anonymous().accept_as("Bo", &invitation).expect(if ends { 410 } else { 201 }).await;
        app.database.restore().await;
    }

    // Acceptance asks again, whatever was revoked.
    app.database.run("UPDATE team_roles SET role = 'owner'").await;
    app.anonymous().accept_as("Bo", &invitation).expect_error(410, GONE).await;
}

#[tokio::test]
async fn a_link_gives_no_place_back_that_was_taken_after_it_was_made() {
    let (_, ada) = TestApp::acme().await;
    let gus = ada.admit("Gus", "guest").await;
    let web = ada.form_team("Web", &[&gus]).await;
    let invitation = ada.invite(json!({ "team_ids": [web.id] })).expect(201).await;
    ada.take_off(&web, &gus).expect(204).await;
    gus.accept(&invitation).expect_error(410, GONE).await;

    ada.put_on(&web, &gus).expect(200).await;
    gus.accept(&ada.resend(&invitation).expect(200).await).expect(200).await;
    assert_eq!(ada.logged("team.member_added", "team").await.len(), 2);
}

#[tokio::test]
async fn a_changed_invitation_keeps_its_link_and_rests_on_whoever_changed_it() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (al, web, acme) = (ada.admit("Al", "admin").await, ada.form_team("Web", &[]).await, "workspaces/acme");
    let (owner, viewer) = (
        ada.invite(json!({ "role": "owner" })).expect(201).await,
        ada.invite(json!({ "role": "viewer" })).expect(201).await,
    );
    change(&al, acme, &owner, json!({ "role": "viewer" })).expect_error(403, "insufficient_role").await;
    change(&al, acme, &viewer, json!({ "role": "owner" })).expect_error(403, "insufficient_role").await;
    change(&al, acme, &viewer, json!({ "role": "wizard" })).expect_invalid(&["role"]).await;
    change(&*ada.sponsor("admin").await, acme, &viewer, json!({ "role": "member" })).expect(403).await;
    assert_eq!(change(&al, acme, &viewer, json!({ "role": "viewer" })).expect(200).await["invited_by"], "Ada");

    let changed = change(&al, acme, &viewer, json!({ "role": "admin", "team_ids": [web.id] })).expect(200).await;
    assert_eq!(
        [&changed["invited_by"], &changed["teams"][0]["name"], &changed["token"]],
        [&json!("Al"), &json!("Web"), &Value::Null]
    );
    assert_eq!(ada.logged("invitation.updated", "role").await, ["admin"]);
    ada.set_status(&al, "suspended").expect(200).await;
    app.anonymous().accept_as("Bo", &viewer).expect_error(410, GONE).await;
    ada.set_status(&al, "active").expect(200).await;
    assert_eq!(app.anonymous().accept_as("Bo", &viewer).expect(201).await["role"], "admin");
    assert_eq!(ada.get(&web.path).expect(200).await["member_count"], 1);
    change(&al, acme, &viewer, json!({ "role": "member" })).expect_error(410, GONE).await;

    let to_site = ada.post("projects/site/invitations", json!({ "role": "viewer" })).expect(201).await;
    change(&ada, "projects/site", &to_site, json!({ "team_ids": [web.id] })).expect_invalid(&["team_ids"]).await;
    change(&ada, "projects/site", &to_site, json!({ "role": "editor" })).expect(200).await;
    assert_eq!(app.anonymous().accept_as("Cy", &to_site).expect(201).await["project_role"], "editor");
}

#[tokio::test]
async fn a_letter_that_still_waits_names_the_new_role_and_none_follows_one_that_was_sent() {
    let office = Office::new().await;
    let invitation = office.ada.invite(json!({ "email": address_of("Bo"), "role": "viewer" })).expect(201).await;
    change(&office.ada, "workspaces/acme", &invitation, json!({ "role": "admin" })).expect(200).await;
    let mail = office.only_mail_to("Bo").await;
    assert!(mail.text().contains("Admin") && mail.token() == text(&invitation["token"]), "{}", mail.text());
    change(&office.ada, "workspaces/acme", &invitation, json!({ "role": "member" })).expect(200).await;
    assert!(office.mails().await.is_empty());
}
