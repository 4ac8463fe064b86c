//! An encoded member list is reused, but never when it could be stale or is meant for someone else.

use std::time::Duration;

use muster_model::time::{DAY, HOUR};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::support::{Person, TestApp, column, statements_of};

const LIST: &str = "workspaces/acme/members";

async fn names(reader: &Person) -> Vec<Value> {
    column(&reader.get(LIST).expect(200).await, "display_name").into_iter().cloned().collect()
}

#[tokio::test]
async fn a_repeated_list_takes_only_the_statement_that_reads_the_callers_rights_even_amid_work() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, agent) = (ada.admit("Bo", "viewer").await, ada.sponsor("agent").await);
    ada.get(LIST).expect(200).await;
    ada.add_task("Paint").await;
    for reader in [&ada, &bo, &agent] {
        let statements = statements_of(reader.get(LIST)).await;
        assert!(matches!(&statements[..], [only] if only.contains("secret_hash")), "{statements:#?}");
    }
}

#[tokio::test]
async fn a_list_that_was_just_served_is_not_given_to_anyone_who_may_not_read_it() {
    let (app, ada) = TestApp::acme().await;
    let (bo, gus) = (ada.admit("Bo", "member").await, ada.admit("Gus", "guest").await);
    let agent = ada.sponsor("admin").await;
    let narrow = agent.with_token_from(ada.mint(&agent, json!({ "permissions": ["project:read"] }))).await;
    let eve = app.found("Elsewhere", "Eve").await;
    assert_eq!(names(&bo).await, ["Ada", "Bo", "Gus", "Robin"]);

    gus.get(LIST).expect_lacking("member:read").await;
    narrow.get(LIST).expect_lacking("member:read").await;
    app.anonymous().get(LIST).expect(401).await;
    eve.get(LIST).expect(404).await;
    assert_eq!(column(&eve.read("members").await, "display_name"), ["Eve"]);
}

#[tokio::test]
async fn the_passing_of_time_alone_changes_the_list_and_so_does_a_clock_that_is_set_back() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    ada.set_expiry(&bo, HOUR).expect(200).await;
    ada.invite(json!({ "ttl_days": 1 })).expect(201).await;
    let counts = async || {
        let list = ada.get(LIST).expect(200).await;
        json!([column(&list, "id").len(), list["counts"]["humans"], list["counts"]["pending_invitations"]])
    };

    assert_eq!(counts().await, json!([2, 2, 1]));
    app.clock.advance(HOUR);
    assert_eq!(counts().await, json!([1, 1, 1]));
    app.clock.advance(DAY);
    assert_eq!(counts().await, json!([1, 1, 0]));
    app.clock.rewind(DAY + HOUR / 2);
    assert_eq!(counts().await, json!([2, 2, 1]));
}

/// The other server also stands for a command such as `muster bootstrap`: both share only the database with this one.
#[tokio::test]
async fn after_any_changes_on_another_server_the_list_is_what_a_new_server_reads() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "admin").await);
    let (agent, team) = (bo.sponsor("agent").await, ada.form_team("Crew", &[]).await);
    let role = ada.define_role("Reader", &["member:read"]).await;
    let reader = ada.on_server(&app.another_server().await);
    let queries = ["", "?assignable=true", "?status=inactive", "?role=viewer", "?q=bo", &format!("?team={}", team.id)]
        .map(str::to_owned);

    let steps = prop::collection::vec((0..13u8, any::<bool>()), 40).new_tree(&mut TestRunner::deterministic()).unwrap();
    let mut seen = std::collections::BTreeSet::new();
    for (number, (step, flip)) in steps.current().into_iter().enumerate() {
        let member = if flip { &bo } else { &*agent };
        let change = match step {
            0 => ada.set_role(member, "viewer"),
            1 => ada.set_role(member, &role),
            2 => ada.set_status(member, "suspended"),
            3 => ada.set_status(member, "active"),
            4 => ada.set_expiry(&cy, Duration::from_secs(90)),
            5 => bo.patch("me", json!({ "display_name": format!("Bo {number}") })),
            6 => ada.patch(&agent.profile(), json!({ "display_name": format!("Robin {number}") })),
            7 => cy.invite(json!({})),
            8 => ada.put_on(&team, member),
            9 => ada.take_off(&team, member),
            10 => ada.take_over(&agent),
            11 => ada.replace_role(&role, "member"),
            _ => {
                app.clock.advance(Duration::from_secs(60));
                ada.get("me")
            }
        };
        assert!(change.send().await.status < 500);
        let fresh = ada.on_server(&app.another_server().await);
        for query in &queries {
            let reused = reader.get(&format!("{LIST}{query}")).expect(200).await;
            assert_eq!(reused, fresh.get(&format!("{LIST}{query}")).expect(200).await, "step {number}: {step}");
            seen.insert(reused.to_string());
        }
        fresh.app.muster.close().await;
    }
    assert!(seen.len() > 20, "the steps changed too little: {}", seen.len());
}
