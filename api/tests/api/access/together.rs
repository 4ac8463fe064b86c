//! Requests that arrive together share the statement that reads their credentials, and nothing else.

use std::sync::Arc;

use futures::future::join_all;
use muster_core::Clock;
use serde_json::json;

use crate::support::{Database, Options, TestApp, statements_of};

#[tokio::test]
async fn each_caller_in_a_crowd_is_taken_for_themself() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "viewer").await, ada.admit("Cy", "member").await);
    let (gus, eve) = (ada.admit("Gus", "guest").await, app.found("Rival", "Eve").await);
    let (agent, revoked) = (ada.sponsor("agent").await, ada.sponsor("viewer").await);
    ada.revoke_token(&revoked).expect(204).await;
    ada.set_status(&cy, "suspended").expect(200).await;
    let (forger, confused) = (app.cookie("no such sign-in"), app.cookie(&agent.token));
    let crowd = [
        (&*ada, Some(&ada.id), [200, 200]),
        (&bo, Some(&bo.id), [200, 200]),
        (&agent, Some(&agent.id), [200, 200]),
        (&gus, Some(&gus.id), [200, 404]),
        (&cy, None, [403, 403]),
        (&eve, None, [404, 404]),
        (&revoked, None, [401, 401]),
        (&forger, None, [401, 401]),
        (&confused, None, [401, 401]),
    ];
    // These are more requests than one grouped statement can serve.
    let visits = crowd.iter().cycle().take(180).map(async |(client, id, [in_workspace, in_project])| {
        let me = client.get("workspaces/acme/members/me").expect(*in_workspace).await;
        assert_eq!(me["id"].as_str(), id.map(String::as_str));
        client.get("projects/site").expect(*in_project).await;
    });
    join_all(visits).await;
}

/// This test always runs on SQLite, whose query plan does not depend on how many rows there are.
#[tokio::test]
async fn many_credentials_are_looked_up_without_going_through_the_members() {
    let (database, key) = (Arc::new(Database::sqlite().await), "k".repeat(43));
    let app = TestApp::open(Options::default(), database, key, Clock::default()).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let agent = ada.sponsor("agent").await;
    let others: String = (0..100).map(|hash| format!("'{hash}', ")).collect();
    for caller in [&ada, &agent] {
        for place in ["workspaces/acme", "projects/site"] {
            let lookup = statements_of(caller.get(place)).await.remove(0);
            let for_many = lookup.replace("secret_hash IN (", &format!("secret_hash IN ({others}"));
            assert_ne!(for_many, lookup);
            let plan = app.database.run(&format!("EXPLAIN QUERY PLAN {for_many}")).await;
            assert!(plan[0].ends_with("(secret_hash=?)") && !plan.concat().contains("SCAN"), "{plan:#?}");
        }
    }
}
