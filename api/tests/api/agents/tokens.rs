//! A token's life: shown once, kept as a hash, expired, rotated.

use muster_model::limits;
use muster_model::time::{DAY, HOUR, MINUTE};
use serde_json::json;

use super::bo_with_a_worker;
use crate::support::{column, text};

#[tokio::test]
async fn a_bad_expired_or_revoked_token_is_unauthenticated_even_where_a_visitor_is_welcome() {
    let (app, ada, bo, revoked) = bo_with_a_worker().await;
    ada.configure(json!({ "is_public": true })).expect(200).await;
    let expired = revoked.with_token_from(bo.mint(&revoked, json!({ "expires_at": app.clock.now() + HOUR }))).await;
    let good = revoked.with_token_from(bo.mint(&revoked, json!({}))).await;
    bo.revoke_token(&revoked).expect(204).await;
    app.clock.advance(HOUR);

    for token in ["mst_", &format!("{}x", good.token), &expired.token, &revoked.token] {
        for path in ["me", "workspaces", "projects/site/tasks", "projects/site/public", "permissions"] {
            app.bearer(token).get(path).expect_error(401, "unauthenticated").await;
        }
        assert_eq!(app.bearer(token).try_listen("workspaces/acme/live").await.err(), Some(401));
    }
    // What is no token of Muster's may be meant for a proxy, so its sender is a visitor.
    for path in ["me", "workspaces", "projects/site/tasks"] {
        app.bearer(&good.token_id).get(path).expect_error(401, "unauthenticated").await;
    }
    app.bearer(&good.token_id).get("projects/site/public").expect(200).await;
    app.cookie(&good.token).get("me").expect_error(401, "unauthenticated").await;
    good.get("me").expect(200).await;
    assert_eq!(bo.listed(&good.tokens(), "id").await, [good.token_id.as_str()]);
}

#[tokio::test]
async fn a_token_is_shown_once_and_is_in_no_column_and_no_audit_entry() {
    let (app, ada, bo, first) = bo_with_a_worker().await;
    let minted = first.with_token_from(bo.mint(&first, json!({}))).await;
    let rotated = first.with_token_from(bo.rotate(&first, json!({}))).await;
    rotated.drive(&ada.add_task("Paint").await, &["claim"]).await;
    minted.invite(json!({})).expect(403).await;

    let mut seen = Vec::from_iter(app.database.contents().await);
    for path in [first.tokens(), first.profile(), "workspaces/acme/agents".into(), "workspaces/acme/audit".into()] {
        seen.push(ada.get(&path).expect(200).await.to_string());
    }
    seen.push(first.get("me").expect(200).await.to_string());
    for agent in [first, minted, rotated] {
        let secret = agent.token.strip_prefix("mst_").unwrap();
        assert!(seen.iter().any(|line| line.contains(&agent.token_id)));
        assert_eq!(seen.iter().find(|line| line.contains(secret)), None);
    }
}

#[tokio::test]
async fn a_rotated_token_works_until_the_overlap_ends_and_its_successor_keeps_its_limits() {
    let (app, _, bo, worker) = bo_with_a_worker().await;
    let limits = json!({ "project_id": "site", "permissions": ["project:read"], "expires_at": app.clock.now() + DAY });
    let old = worker.with_token_from(bo.mint(&worker, limits)).await;
    let before = bo.get(&old.tokens()).expect(200).await["items"][0].clone();
    let after = bo.rotate(&old, json!({})).expect(201).await;
    for limit in ["project_id", "permissions", "expires_at"] {
        assert!(!after[limit].is_null() && after[limit] == before[limit], "{limit} of {after}");
    }

    app.clock.advance(HOUR - MINUTE * 5);
    old.get("projects/site").expect(200).await;
    app.clock.advance(MINUTE * 5);
    old.get("projects/site").expect_error(401, "unauthenticated").await;
    bo.rotate(&old, json!({})).send().await.expect_error(404, "not_found");
    app.bearer(text(&after["token"])).get("projects/site").expect(200).await;
}

#[tokio::test]
async fn an_overlap_never_lengthens_a_tokens_life() {
    let (app, _, bo, worker) = bo_with_a_worker().await;
    let brief = worker.with_token_from(bo.mint(&worker, json!({ "expires_at": app.clock.now() + HOUR }))).await;
    bo.rotate(&brief, json!({ "overlap_seconds": (DAY * 8).as_secs() })).expect_invalid(&["overlap_seconds"]).await;
    bo.rotate(&brief, json!({ "overlap_seconds": DAY.as_secs() })).expect(201).await;
    app.clock.advance(HOUR);
    brief.get("me").expect_error(401, "unauthenticated").await;
}

#[tokio::test]
async fn a_token_in_its_overlap_counts_towards_the_most_that_an_agent_has() {
    let (_, _, bo, worker) = bo_with_a_worker().await;
    for _ in 1..limits::TOKENS_PER_AGENT {
        bo.mint(&worker, json!({})).expect(201).await;
    }
    bo.mint(&worker, json!({})).expect_invalid(&["tokens"]).await;
    bo.rotate(&worker, json!({})).expect_invalid(&["tokens"]).await;
    assert!(column(&bo.get(&worker.tokens()).expect(200).await, "expires_at").into_iter().all(|end| end.is_null()));
    bo.rotate(&worker, json!({ "overlap_seconds": 0 })).expect(201).await;
}

#[tokio::test]
async fn a_token_with_limits_cannot_make_its_agent_leave() {
    let (_, _, bo, worker) = bo_with_a_worker().await;
    let reader = worker.with_token_from(bo.mint(&worker, json!({ "permissions": ["project:read"] }))).await;
    let local = worker.with_token_from(bo.mint(&worker, json!({ "project_id": "site" }))).await;
    reader.delete("projects/site/members/me").expect_error(403, "insufficient_role").await;
    for narrow in [reader, local] {
        narrow.delete("workspaces/acme/members/me").expect_error(403, "insufficient_role").await;
        narrow.get("projects/site").expect(200).await;
    }
    worker.delete("workspaces/acme/members/me").expect(204).await;
}

#[tokio::test]
async fn a_limit_that_cannot_be_kept_is_refused_rather_than_dropped() {
    let (app, _, bo, worker) = bo_with_a_worker().await;
    for (field, value) in [
        ("project_id", json!("")),
        ("permissions", json!([])),
        ("permissions", json!(["task:claim", "task:paint"])),
        ("expires_at", json!(app.clock.now() - MINUTE)),
    ] {
        bo.mint(&worker, json!({ field: value })).expect_invalid(&[field]).await;
    }
}

#[tokio::test]
async fn only_a_token_that_was_used_has_a_last_use() {
    let (_, _, bo, worker) = bo_with_a_worker().await;
    bo.mint(&worker, json!({})).expect(201).await;
    let tokens = bo.get(&worker.tokens()).expect(200).await;
    let used: Vec<_> = column(&tokens, "last_used_at").into_iter().map(|at| at.is_string()).collect();
    assert_eq!(used, [false, true]);
    assert!(bo.get(&worker.profile()).expect(200).await["last_seen_at"].is_string());
}
