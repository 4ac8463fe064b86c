//! Rules that cap agents' requests to a project.

use muster_model::time::{HOUR, MINUTE};
use serde_json::{Value, json};

use crate::support::{Client, Person, Request, TestApp, tally, text};

const RULES: &str = "projects/site/rate-limits";

/// Limits one agent, or each agent, to so many requests an hour. Returns the rule's path.
async fn cap(owner: &Person, agent: Option<&Person>, requests: u32) -> String {
    let rule = json!({ "member_id": agent.map(|agent| &agent.id), "requests": requests, "per_seconds": 3600 });
    format!("{RULES}/{}", text(&owner.post(RULES, rule).expect(201).await["id"]))
}

fn look(client: &Client) -> Request {
    client.get("projects/site/tasks")
}

fn look_by_mcp(client: &Client) -> Request {
    client.tool("tasks_list", json!({ "project": "site" }))
}

/// Expects the request to be rate limited, and returns the seconds to wait.
async fn expect_held_back(request: Request) -> u64 {
    let answer = request.send().await.expect_error(429, "rate_limited");
    answer.header("retry-after").and_then(|seconds| seconds.parse().ok()).expect("a number in Retry-After")
}

#[tokio::test]
async fn rest_and_mcp_share_one_count_and_both_say_when_to_come_back() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (robin, task) = (ada.sponsor("agent").await, ada.add_task("Paint").await);
    cap(&ada, None, 2).await;
    look(&robin).expect(200).await;
    look_by_mcp(&robin).expect(200).await;

    app.clock.advance(HOUR / 2);
    expect_held_back(robin.act(&task, "claim")).await;
    assert_eq!(ada.reload(&task).await, task);
    let waits = [expect_held_back(look(&robin)).await, expect_held_back(look_by_mcp(&robin)).await];
    assert!(waits.iter().all(|wait| (1..=1800).contains(wait)), "{waits:?}");

    app.clock.advance(std::time::Duration::from_secs(waits[1]));
    look_by_mcp(&robin).expect(200).await;
}

#[tokio::test]
async fn a_rule_for_each_agent_counts_each_alone_and_never_a_person_another_project_or_the_workspace() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (robin, wren) = (ada.sponsor("agent").await, ada.sponsor("agent").await);
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    cap(&ada, None, 1).await;
    for agent in [&robin, &wren] {
        for path in ["projects/shop/tasks", "workspaces/acme/search?q=paint", "projects/site/tasks", "me"] {
            agent.get(path).expect(200).await;
        }
        expect_held_back(look(agent)).await;
    }
    assert_eq!(tally((0..3).map(|_| look(&ada))).await, ["3 × 200"]);
}

#[tokio::test]
async fn a_rule_for_one_agent_holds_all_its_tokens_and_no_other_agent() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (robin, wren) = (ada.sponsor("agent").await, ada.sponsor("agent").await);
    let second = robin.with_token_from(ada.mint(&robin, json!({}))).await;
    cap(&ada, Some(&robin), 1).await;
    look(&robin).expect(200).await;
    expect_held_back(look(&second)).await;
    assert_eq!(tally((0..3).map(|_| look(&wren))).await, ["3 × 200"]);
}

#[tokio::test]
async fn two_servers_together_let_through_no_more_than_the_rule_allows() {
    let (app, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("agent").await;
    cap(&ada, None, 4).await;
    let clients = [robin.on_server(&app), robin.on_server(&app.another_server().await)];
    assert_eq!(tally((0..10).map(|n| look(&clients[n % 2]))).await, ["4 × 200", "6 × 429 rate_limited"]);
}

#[tokio::test]
async fn an_agent_shows_as_held_back_until_its_wait_is_over_or_the_rule_is_lifted() {
    let (app, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("agent").await;
    let rule = cap(&ada, None, 1).await;
    let is_shown = async || {
        let until = ada.get(&robin.profile()).expect(200).await["held_back_until"].clone();
        assert_eq!(ada.get("projects/site/queue").expect(200).await["agents"][0]["held_back_until"], until);
        until.is_string()
    };
    for spells in [1, 2] {
        app.clock.advance(HOUR);
        look(&robin).expect(200).await;
        assert!(!is_shown().await);
        expect_held_back(look(&robin)).await;
        expect_held_back(look(&robin)).await;
        assert!(is_shown().await);
        assert_eq!(ada.logged("access.rate_limited", "until").await.len(), spells);
    }
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let elsewhere = &ada.get("projects/shop/queue").expect(200).await["agents"][0];
    assert!(elsewhere["member"]["id"] == robin.id && elsewhere["held_back_until"].is_null(), "{elsewhere}");
    ada.delete(&rule).expect(204).await;
    assert!(!is_shown().await);
    look(&robin).expect(200).await;
}

#[tokio::test]
async fn no_agent_changes_or_lifts_a_rule_that_applies_to_itself() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (robin, wren) = (ada.sponsor("admin").await, ada.sponsor("agent").await);
    for rule in [cap(&ada, None, 100).await, cap(&ada, Some(&robin), 100).await] {
        for change in [json!({ "requests": 10_000 }), json!({ "member_id": wren.id })] {
            robin.patch(&rule, change).expect_error(403, "person_required").await;
        }
        robin.delete(&rule).expect_error(403, "person_required").await;
    }
    robin.delete(&cap(&ada, Some(&wren), 100).await).expect(204).await;
}

#[tokio::test]
async fn a_rule_for_a_person_or_with_numbers_out_of_range_is_refused() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.post(RULES, json!({ "member_id": ada.id, "requests": 1, "per_seconds": 1 }))
        .expect_invalid(&["member_id"])
        .await;
    for (requests, seconds) in [(Value::Null, Value::Null), (json!(0), json!(-1)), (json!(10_001), json!(86_401))] {
        let rule = json!({ "requests": requests, "per_seconds": seconds });
        ada.post(RULES, rule).expect_invalid(&["per_seconds", "requests"]).await;
    }
}

#[tokio::test]
async fn an_agent_shows_every_project_that_holds_it_back_and_that_its_reader_can_see() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, robin) = (ada.admit("Bo", "member").await, ada.sponsor("inherit").await);
    let site = ada.get("projects/site").expect(200).await["id"].clone();
    let vault = ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await["id"].clone();
    for (project, seconds) in [("site", 3600), ("vault", 7200)] {
        let rule = json!({ "requests": 1, "per_seconds": seconds });
        ada.post(&format!("projects/{project}/rate-limits"), rule).expect(201).await;
        robin.get(&format!("projects/{project}/tasks")).expect(200).await;
        expect_held_back(robin.get(&format!("projects/{project}/tasks"))).await;
    }
    let shown_to = async |reader: &Person| reader.get(&robin.profile()).expect(200).await["held_back_in"].clone();
    assert_eq!(shown_to(&ada).await, json!([site, vault]));
    assert_eq!(shown_to(&bo).await, json!([site]));
    app.clock.advance(HOUR + MINUTE);
    assert_eq!(shown_to(&ada).await, json!([vault]));
}
