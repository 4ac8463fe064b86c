//! Who may ask for the past, and what they are told.

use muster_model::time::HOUR;
use serde_json::json;

use super::{items, members_at, roster_at};
use crate::support::{TestApp, column, text};

#[tokio::test]
async fn the_past_takes_an_audit_key_as_it_is_held_now_and_shows_no_more_than_that_key_does() {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (bo, olga) = (ada.admit("Bo", "admin").await, ada.bring_in("Olga", "owner").await);
    let rex = ada.admit_holding("Rex", &["audit:read", "project:read"]).await;
    let gus = ada.admit("Gus", "guest").await;
    ada.team_in_site("Crew", "editor", &[&gus]).await;
    let at = app.clock.now();
    ada.set_role(&bo, "member").expect(200).await;
    let paths = [
        format!("projects/site/members?at={at}"),
        "projects/site/access-changes".to_owned(),
        format!("{}/access?project=site&at={at}", gus.path),
        format!("{}/access?at={at}", gus.path),
        format!("{}/access-changes", gus.path),
        format!("workspaces/acme/access/export?at={at}"),
        format!("projects/vault/members?at={at}"),
        "projects/vault/access-changes".to_owned(),
    ];
    for (name, reader, expected) in [
        ("an owner", &ada, [200; 8]),
        ("one who was an admin then", &bo, [403, 403, 403, 403, 403, 403, 404, 404]),
        ("the project's owner, a guest", &olga, [200, 200, 200, 403, 403, 403, 404, 404]),
        ("the member themself", &gus, [403, 403, 403, 403, 403, 403, 404, 404]),
    ] {
        for (path, status) in paths.iter().zip(expected) {
            assert_eq!(reader.get(path).send_in_vain().await.status, status, "{name}: {path}");
        }
    }
    for path in &paths[..5] {
        rex.get(path).expect(200).await;
    }
    rex.get(&paths[5]).expect_lacking("member:read").await;
    for path in paths[6..].iter().chain([&format!("{}/access?project=vault&at={at}", rex.path)]) {
        rex.get(path).expect_error(404, "not_found").await;
    }
    ada.edit_role("rex", &["audit:read", "member:read", "project:read"]).expect(200).await;
    for path in [&paths[5], &format!("{}/access-changes", ada.path)] {
        let told = rex.get(path).send().await.expect(200).body;
        assert!(told.contains("Site") && !told.contains("Vault"), "{told}");
    }

    for path in &paths[..2] {
        let told = olga.get(path).send().await.body;
        assert!(told.contains("Gus") && !told.contains("gus@example.com"), "{told}");
    }
    let explained = olga.get(&paths[2]).expect(200).await["permissions"].to_string();
    assert!(explained.contains("task:create") && !explained.contains("agent:create"), "{explained}");
    let eve = app.found("Rival", "Eve").await;
    for path in &paths {
        eve.get(path).expect_error(404, "not_found").await;
    }
    ada.get(&format!("workspaces/acme/members/{}/access?at={at}", eve.id)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn an_editor_through_a_team_is_still_found_once_they_the_team_and_the_project_are_gone() {
    let (app, ada) = TestApp::acme().await;
    let site = ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let (before_joining, gus) = (app.clock.now(), ada.admit("Gus", "guest").await);
    let crew = ada.team_in_site("Crew", "editor", &[&gus]).await;
    ada.configure(json!({ "is_public": true })).expect(200).await;
    let tuesday = app.clock.now();
    app.clock.advance(HOUR);
    gus.patch("me", json!({ "display_name": "Gustav" })).expect(200).await;
    ada.configure(json!({ "is_public": false })).expect(200).await;
    ada.delete(&crew.path).expect(204).await;
    ada.remove(&gus).expect(204).await;

    assert_eq!(roster_at(&ada, tuesday).await, ["Ada owner administers", "Gus editor team"]);
    let list = members_at(&ada, tuesday).expect(200).await;
    assert_eq!((&list["is_public"], &items(&list)[1]["team"]), (&json!(true), &json!("Crew")));
    assert_eq!(column(&list, "version"), [0, 0]);
    assert_eq!(roster_at(&ada, app.clock.now()).await, ["Ada owner administers"]);

    ada.delete("projects/site").expect(204).await;
    app.run_jobs().await;
    let why = async |at| {
        let access = ada.get(&format!("{}/access?project={}&at={at}", gus.path, text(&site["id"]))).expect(200).await;
        let mut answers = access["permissions"].as_array().unwrap().iter();
        text(&answers.find(|answer| answer["key"] == "task:create").unwrap()["because"]).to_owned()
    };
    assert_eq!(why(tuesday).await, "The team Crew holds the project role Editor.");
    assert!(why(before_joining).await.contains("not active"));
}
