//! The time that history answers for. Outside it, it refuses and never guesses.

use std::time::Duration;

use hmac::{Hmac, KeyInit, Mac};
use muster_model::Timestamp;
use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::json;
use sha2::{Digest, Sha256, Sha512};

use super::{items, members_at, roster_at, time};
use crate::support::{Person, TestApp, text};

const TICK: Duration = Duration::from_micros(1);

async fn since(owner: &Person) -> Timestamp {
    let verdict = owner.read("audit/verify").await;
    assert_eq!(verdict["ok"], true, "{verdict}");
    time(&verdict["history_since"])
}

#[tokio::test]
async fn a_time_that_is_malformed_still_to_come_or_before_the_workspace_is_refused() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (robin, start, now) = (ada.sponsor("agent").await, since(&ada).await, app.clock.now());
    assert_eq!(start, time(&ada.get("workspaces/acme").expect(200).await["created_at"]));
    let (access, timeline) = (format!("{}/access", robin.path), format!("{}/access-changes", ada.path));
    for (path, field) in [
        ("projects/site/members", "at"),
        (&access, "at"),
        ("workspaces/acme/access/export", "at"),
        ("projects/site/access-changes", "from"),
        ("projects/site/access-changes", "to"),
        (&timeline, "from"),
    ] {
        let ask = |value: &str| ada.get(&format!("{path}?{field}={value}"));
        ask("last-tuesday").expect_invalid(&[field]).await;
        let refusal = ask(&(start - TICK).to_string()).expect_error(422, "invalid").await;
        assert!(text(&refusal["details"]["fields"][field]).contains(&start.to_string()), "{refusal}");
        ask(&now.to_string()).expect(200).await;
        ask(&(now + HOUR).to_string()).expect(if field == "at" { 422 } else { 200 }).await;
    }
    ada.get(&format!("{}/access?at={start}", ada.path)).expect(200).await;
    ada.get(&format!("{access}?at={now}&token={}", robin.token_id)).expect_error(422, "invalid").await;

    let in_samoa = (now + 13 * HOUR).to_string().replace('Z', "%2B13:00");
    let list = ada.get(&format!("projects/site/members?at={in_samoa}")).expect(200).await;
    assert_eq!(list, members_at(&ada, now).expect(200).await);
}

#[tokio::test]
async fn retention_forgets_what_was_superseded_and_keeps_what_still_held() {
    let (app, ada) = TestApp::acme_with_site().await;
    let gus = ada.bring_in("Gus", "operator").await;
    let crew = ada.team_in_site("Forgotten", "editor", &[&gus]).await;
    let long_ago = app.clock.now();
    ada.delete(&crew.path).expect(204).await;
    ada.grant(&gus, "viewer").expect(200).await;
    app.clock.advance(8 * DAY);
    let lately = app.clock.now();
    ada.grant(&gus, "editor").expect(200).await;
    ada.request("PUT", "workspaces/acme/audit/retention").json(&json!({ "days": 7 })).expect(200).await;
    assert_eq!(roster_at(&ada, long_ago).await[1], "Gus operator direct");

    app.run_jobs().await;
    let start = since(&ada).await;
    assert!((lately - 7 * DAY..app.clock.now() - 7 * DAY).contains(&start), "{start}");
    members_at(&ada, long_ago).expect_invalid(&["at"]).await;
    for at in [start, lately] {
        assert_eq!(roster_at(&ada, at).await, ["Ada owner administers", "Gus viewer direct"]);
    }
    let changes = ada.get("projects/site/access-changes").expect(200).await;
    assert_eq!(items(&changes)[0]["role_before"]["id"], "viewer");
    assert_eq!(items(&changes).len(), 1, "{changes}");
    let kept = app.database.run("SELECT COALESCE(value, '') FROM access_history").await.concat();
    assert!(kept.contains("viewer") && !kept.contains("operator") && !kept.contains("Forgotten"), "{kept}");

    // A fact whose audit entry is gone is still sealed, and pruning does not remove the evidence.
    app.database.run("UPDATE access_history SET value = REPLACE(value, 'viewer', 'owner')").await;
    app.run_jobs_after(8 * DAY).await;
    assert_eq!(ada.read("audit/verify").await["ok"], false);
}

/// Leaves what a server of 0.1.0 would: the changed row and a sound entry, but no history.
async fn demote_as_an_earlier_server(owner: &Person, member: &Person) {
    let TestApp { database, secret_key, clock, .. } = &owner.app;
    let sign = |parts: &[&str]| {
        let mut mac = Hmac::<Sha256>::new(&Sha512::digest(secret_key));
        for part in parts {
            mac.update(&(part.len() as u64).to_be_bytes());
            mac.update(part.as_bytes());
        }
        hex::encode(mac.finalize().into_bytes())
    };
    let head = async |column| database.run(&format!("SELECT {column} FROM audit_heads")).await.concat();
    let (workspace, seq, previous) = (head("workspace_id").await, head("seq + 1").await, head("hmac").await);
    let (at, action, actor, id) = (clock.now().micros().to_string(), "membership.role_changed", &owner.id, &member.id);
    let place = ["audit entry", &previous, &workspace, &seq, &at];
    let hmac = sign(&[&place[..], &[action, actor, "human", "Ada"], &[""; 5], &["member", id, "Bo", "{}"]].concat());
    let seal = sign(&["audit head", &workspace, &seq, &hmac]);
    let change = format!(
        "UPDATE members SET role = 'viewer' WHERE id = '{id}';
         INSERT INTO events (workspace_id, seq, at, action, actor_id, actor_kind, actor_name, target_type, target_id,
                             target_name, changes, hmac)
         VALUES ('{workspace}', {seq}, {at}, '{action}', '{actor}', 'human', 'Ada', 'member', '{id}', 'Bo', '{{}}', '{hmac}');
         UPDATE audit_heads SET seq = {seq}, hmac = '{hmac}', seal = '{seal}'"
    );
    database.run(&change).await;
}

#[tokio::test]
async fn the_time_after_a_change_by_an_earlier_server_is_refused_until_this_one_has_recorded_again() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let before = app.clock.now();
    app.database.save().await;
    for recovery in ["a change", "the poller", "a start"] {
        demote_as_an_earlier_server(&ada, &bo).await;
        app.clock.advance(MINUTE);
        let unknown = app.clock.now();
        members_at(&ada, unknown).expect_invalid(&["at"]).await;

        match recovery {
            "a change" => drop(ada.grant(&cy, "editor").expect(200).await),
            "the poller" => app.run_jobs().await,
            _ => drop(app.another_server().await),
        }
        assert_eq!(roster_at(&ada, before).await[1], "Bo editor workspace", "{recovery}");
        members_at(&ada, unknown).expect_invalid(&["at"]).await;
        assert_eq!(roster_at(&ada, app.clock.now()).await[1], "Bo viewer workspace", "{recovery}");
        assert!(since(&ada).await < before, "{recovery}");
        let changes = ada.get("projects/site/access-changes").expect(200).await;
        let demotion = items(&changes).iter().find(|change| change["change"] == "lost").unwrap();
        assert!(demotion["member"]["id"] == *bo.id && demotion["by"].is_null(), "{recovery}: {demotion}");
        app.database.restore().await;
    }
}
