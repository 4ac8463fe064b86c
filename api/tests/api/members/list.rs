//! The member list: search, filters, counts, paging and cost.

use std::collections::BTreeSet;

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{Person, TestApp, column, statements_of, text};

const LIST: &str = "workspaces/acme/members";

/// Adds agents that all have one name, far quicker than the API could.
async fn add_agents(sponsor: &Person, count: u32) {
    let sql = format!(
        "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {count})
         INSERT INTO members (id, workspace_id, kind, sponsor_id, display_name, folded_name, role, status, joined_at)
         SELECT id || i, workspace_id, 'agent', id, 'Robot', 'robot', 'agent', 'active', joined_at
         FROM members, n WHERE id = '{}'",
        sponsor.id
    );
    sponsor.app.database.run(&sql).await;
    sponsor.app.database.run(&format!("UPDATE workspaces SET access_version = 'with {count} more'")).await;
}

#[tokio::test]
async fn the_list_is_searched_and_filtered_in_order_of_name() {
    let (app, ada) = TestApp::acme().await;
    app.found("Elsewhere", "Eve").await;
    let emile = ada.admit("Emile", "admin").await;
    emile.patch("me", json!({ "display_name": "Émile 100%" })).expect(200).await;
    let (suspended, removed) = (ada.admit("bo", "viewer").await, ada.admit("Cy", "viewer").await);
    add_agents(&suspended, 1).await;
    ada.set_status(&suspended, "suspended").expect(200).await;
    ada.remove(&removed).expect(204).await;

    let cases: [(&str, &[&str]); 12] = [
        ("", &["Ada", "bo", "Émile 100%", "Robot"]),
        ("q=%C3%89MILE+1", &["Émile 100%"]),
        ("q=emile+1", &["Émile 100%"]),
        ("q=BO@example", &["bo"]),
        ("q=%25", &["Émile 100%"]),
        ("q=_", &[]),
        ("q=%5C", &[]),
        ("kind=agent", &["Robot"]),
        ("role=viewer", &["bo"]),
        ("status=inactive", &["Cy"]),
        ("kind=human&status=active&q=da", &["Ada"]),
        ("assignable=true", &["Ada", "Émile 100%"]),
    ];
    for (query, names) in cases {
        assert_eq!(column(&ada.read(&format!("members?{query}")).await, "display_name"), names, "{query}");
    }
}

#[tokio::test]
async fn a_filter_that_means_nothing_is_refused_rather_than_ignored() {
    let (_, ada) = TestApp::acme().await;
    for (field, value) in [("kind", "robot"), ("status", "gone"), ("role", "king"), ("q", "a%00b")] {
        ada.get(&format!("{LIST}?{field}={value}")).expect_invalid(&[field]).await;
    }
    ada.get(&format!("{LIST}?assignable=perhaps")).expect_error(400, "malformed").await;
}

#[tokio::test]
async fn the_counts_ignore_the_filter_former_members_and_finished_invitations() {
    let (app, ada) = TestApp::acme().await;
    add_agents(&ada, 3).await;
    ada.set_status(&ada.admit("Bo", "member").await, "suspended").expect(200).await;
    ada.remove(&ada.admit("Cy", "member").await).expect(204).await;
    ada.revoke(&ada.invite(json!({})).expect(201).await).expect(204).await;
    for days in [1, 2] {
        ada.invite(json!({ "ttl_days": days })).expect(201).await;
    }
    app.clock.advance(DAY);

    let counts = &ada.read("members?q=nobody").await["counts"];
    assert_eq!(*counts, json!({ "humans": 2, "agents": 3, "pending_invitations": 1 }));
}

#[tokio::test]
async fn pages_hold_50_by_default_and_200_at_most_and_miss_no_namesake() {
    let (_, ada) = TestApp::acme().await;
    add_agents(&ada, 229).await;
    for (query, sizes) in [("", &[50, 50, 50, 50, 30][..]), ("limit=1000", &[200, 30]), ("limit=115", &[115, 115])] {
        let pages = ada.pages(&format!("{LIST}?{query}")).await;
        let ids: Vec<_> = pages.iter().map(|page| column(page, "id")).collect();
        assert_eq!(ids.iter().map(Vec::len).collect::<Vec<_>>(), sizes);
        assert_eq!(ids.into_iter().flatten().map(text).collect::<BTreeSet<_>>().len(), 230);
    }
}

#[tokio::test]
async fn the_list_takes_three_indexed_statements_whatever_its_size() {
    let (app, ada) = TestApp::acme().await;
    let alone = statements_of(ada.get(&format!("{LIST}?limit=200"))).await;
    add_agents(&ada, 2000).await;
    assert_eq!(statements_of(ada.get(&format!("{LIST}?limit=200"))).await, alone);
    assert_eq!(alone.len(), 3, "{alone:#?}");

    // PostgreSQL's plans follow its statistics, so only SQLite's say what the indexes allow.
    if app.database.is_sqlite() {
        for statement in alone {
            let plan = app.database.run(&format!("EXPLAIN QUERY PLAN {statement}")).await;
            // The two scans that are allowed are the subqueries for the counts, which have one row each.
            let is_slow = |step: &String| {
                step.contains("TEMP B-TREE")
                    || step.starts_with("SCAN") && !["SCAN present", "SCAN invited"].contains(&step.as_str())
            };
            assert!(!plan.is_empty() && !plan.iter().any(is_slow), "{statement}\n{plan:#?}");
        }
    }
}
