//! When members were last active, and the access that deserves a look.

use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::{Value, json};

use crate::support::{Person, TestApp, column, statements_of, text};

#[tokio::test]
async fn activity_is_recorded_rarely_for_each_workspace_and_shown_to_those_who_see_addresses() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, gus) = (ada.admit("Bo", "member").await, ada.bring_in("Gus", "viewer").await);
    bo.accept(&app.found("Elsewhere", "Eve").await.invite(json!({})).expect(201).await).expect(200).await;
    let listed = async || ada.read("members?q=bo").await["items"][0].clone();
    let joined = listed().await;
    assert_eq!(joined["last_active_at"], joined["joined_at"]);

    app.clock.advance(HOUR);
    bo.get("workspaces/elsewhere").expect(200).await;
    bo.get("me/inbox").expect(200).await;
    assert_eq!(listed().await, joined, "activity elsewhere does not show");
    let (before, mut writes) = (app.clock.now(), Vec::new());
    for _ in 0..2 {
        let statements = statements_of(bo.get("projects/site")).await;
        writes.push(statements.iter().filter(|sql| sql.starts_with("UPDATE members")).count());
    }
    assert_eq!(writes, [1, 0]);
    app.clock.advance(MINUTE);
    let active = listed().await;
    assert!(Timestamp::parse(text(&active["last_active_at"])) >= Some(before), "{active}");
    assert_eq!(active["version"], joined["version"]);

    assert_eq!(gus.get(&bo.path).expect(200).await["last_active_at"], Value::Null);
    assert!(gus.get(&gus.path).expect(200).await["last_active_at"].is_string());
    let unused = ada.post("workspaces/acme/agents", json!({ "display_name": "Unused" })).expect(201).await;
    assert_eq!(unused["last_active_at"], Value::Null);
    assert!(ada.get(&ada.sponsor("agent").await.path).expect(200).await["last_active_at"].is_string());
}

/// The names in each list, in the order of the fields.
async fn findings(reader: &Person, query: &str) -> Value {
    let review = reader.read(&format!("access-review{query}")).await;
    let names = |list: &str| match list.contains("tokens") {
        true => json!(Vec::from_iter(column(&review[list], "agent").iter().map(|agent| &agent["display_name"]))),
        false => json!(column(&review[list], "display_name")),
    };
    json!(["unused_people", "unused_tokens", "tokens_without_expiry", "guests", "agents_without_sponsor"].map(names))
}

#[tokio::test]
async fn the_review_lists_what_deserves_a_look_until_its_remedy_is_applied() {
    let (app, ada) = TestApp::acme().await;
    assert_eq!(findings(&ada, "").await, json!([[], [], [], [], []]));
    let (bo, gus) = (ada.admit("Bo", "member").await, ada.admit("Gus", "guest").await);
    let manager = ada.admit_holding("Mo", &["member:read", "member:manage", "agent:create"]).await;
    let blind = ada.admit_holding("Bea", &["member:manage"]).await;
    let busy = manager.sponsor_with(json!({ "display_name": "Busy" })).await;
    let idle = bo.sponsor_with(json!({ "display_name": "Idle" })).await;
    ada.sponsor_with(json!({ "display_name": "Brief", "expires_at": app.clock.now() + DAY })).await;
    let pass = async |days: u32| {
        app.clock.advance(DAY * days);
        for active in [&ada, &manager, &blind, &busy] {
            active.read("members/me").await;
        }
    };
    for days in [29, 29, 29, 2] {
        pass(days).await;
    }
    assert_eq!(findings(&ada, "").await, json!([[], [], ["Busy", "Idle"], ["Gus"], []]));
    pass(1).await;
    assert_eq!(findings(&ada, "").await, json!([["Bo", "Gus"], ["Idle"], ["Busy", "Idle"], ["Gus"], []]));
    assert_eq!(findings(&manager, "").await, json!([["Bo", "Gus"], [], ["Busy"], ["Gus"], []]));
    assert_eq!(findings(&blind, "").await, json!([[], [], [], [], []]));

    let first = ada.read("access-review?limit=1").await;
    let rest =
        async |list: &str| findings(&ada, &format!("?limit=1&cursor={}", text(&first[list]["next_cursor"]))).await;
    assert_eq!(rest("unused_people").await, json!([["Gus"], [], [], [], []]));
    assert_eq!(rest("tokens_without_expiry").await, json!([[], [], ["Idle"], [], []]));

    let end_at =
        |at: Timestamp| ada.patch(&format!("{}/{}", busy.tokens(), busy.token_id), json!({ "expires_at": at }));
    let end = app.clock.now() + DAY;
    assert_eq!(end_at(end).expect(200).await["expires_at"], json!(end));
    for refused in [end + HOUR, app.clock.now()] {
        end_at(refused).expect_invalid(&["expires_at"]).await;
    }
    ada.set_status(&bo, "suspended").expect(200).await;
    ada.remove(&gus).expect(204).await;
    assert_eq!(findings(&ada, "").await, json!([[], ["Idle"], ["Idle"], [], ["Idle"]]));
    ada.take_over(&idle).expect(200).await;
    assert_eq!(findings(&ada, "").await, json!([[], [], [], [], []]));
    app.clock.advance(DAY);
    busy.get("me").expect(401).await;
}
