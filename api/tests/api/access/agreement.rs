//! In any arrangement, the explanation says what the server then does. The seed is fixed.

use std::collections::BTreeSet;

use muster_model::time::MINUTE;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::support::{Client, Person, Request, Team, TestApp, task_path, text};

const ROUNDS: usize = 32;
const PROJECT_ROLES: &[&str] = &["owner", "maintainer", "editor", "contributor", "operator", "viewer"];

/// A permission key, and a call that needs only that permission.
type Probe = (&'static str, fn(&Client, &Value) -> Request);

const PROBES: [Probe; 10] = [
    ("member:read", |member, _| member.get("workspaces/acme/teams")),
    ("audit:read", |member, _| member.get("workspaces/acme/audit?limit=1")),
    ("project:read", |member, _| member.get("projects/site/labels")),
    ("project:audit", |member, _| member.get("projects/site/audit?limit=1")),
    ("project:members", |member, _| member.get("projects/site/invitations")),
    ("project:update", |member, _| member.configure(json!({ "name": "Site" }))),
    ("task:create", |member, _| member.post("projects/site/tasks", json!({ "title": "New" }))),
    ("task:update", |member, task| member.patch(&task_path(task), json!({ "title": "Renamed" }))),
    ("comment:write", |member, task| member.comment_on(task, "A remark")),
    ("task:cancel", |member, task| member.act(task, "cancel")),
];

#[derive(Debug)]
struct Position {
    role: &'static str,
    direct_role: Option<&'static str>,
    is_on: [bool; 2],
    fate: Option<&'static str>,
}

#[derive(Debug)]
struct Arrangement {
    access: &'static str,
    custom_keys: Vec<&'static str>,
    team_roles: [&'static str; 2],
    token_keys: Option<Vec<&'static str>>,
    sponsor_and_agent: [Position; 2],
}

fn some_keys() -> impl Strategy<Value = Vec<&'static str>> {
    subsequence(PROBES.map(|(key, _)| key).to_vec(), 3..9)
}

prop_compose! {
    fn any_position(roles: &'static [&'static str])(
        role in select(roles),
        direct_role in option::weighted(0.3, select([PROJECT_ROLES, &["none"]].concat())),
        is_on in any::<[bool; 2]>(),
        fate in option::weighted(0.15, select(&["suspended", "expired"][..])),
    ) -> Position {
        Position { role, direct_role, is_on, fate }
    }
}

prop_compose! {
    fn any_arrangement()(
        access in select(&["workspace", "private"][..]),
        custom_keys in some_keys(),
        team_roles in [select(PROJECT_ROLES), select(PROJECT_ROLES)],
        token_keys in option::weighted(0.3, some_keys()),
        sponsor in any_position(&["admin", "member", "viewer", "guest", "custom", "custom"]),
        agent in any_position(&["admin", "agent", "inherit", "guest", "custom"]),
    ) -> Arrangement {
        Arrangement { access, custom_keys, team_roles, token_keys, sponsor_and_agent: [sponsor, agent] }
    }
}

async fn arrange(ada: &Person, members: [&Person; 2], teams: &[Team; 2], case: &Arrangement) {
    ada.configure(json!({ "access": case.access })).expect(200).await;
    ada.define_role("Custom", &case.custom_keys).await;
    for (team, role) in teams.iter().zip(case.team_roles) {
        ada.post("projects/site/members", json!({ "team_id": team.id, "role": role })).expect(201).await;
    }
    for (member, position) in members.into_iter().zip(&case.sponsor_and_agent) {
        ada.set_role(member, position.role).expect(200).await;
        for (team, _) in teams.iter().zip(position.is_on).filter(|(_, is_on)| *is_on) {
            ada.put_on(team, member).expect(200).await;
        }
        match position.direct_role {
            Some("none") => ada.dismiss(member).expect(204).await,
            role => ada.grant(member, role).expect(200).await,
        };
        match position.fate {
            Some("expired") => ada.set_expiry(member, MINUTE).expect(200).await,
            status => ada.set_status(member, status.unwrap_or("active")).expect(200).await,
        };
    }
    ada.app.clock.advance(MINUTE);
}

#[tokio::test]
async fn the_explanation_agrees_with_what_the_server_then_does() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let teams = [ada.form_team("One", &[]).await, ada.form_team("Two", &[]).await];
    let tasks = [ada.add_task("For Bo").await, ada.add_task("For Robin").await];
    app.database.save().await;

    let (mut runner, mut outcomes, mut reasons) = (TestRunner::deterministic(), BTreeSet::new(), String::new());
    for _ in 0..ROUNDS {
        let case = any_arrangement().new_tree(&mut runner).unwrap().current();
        let robin = bo.sponsor_with(json!({ "display_name": "Robin", "permissions": case.token_keys })).await;
        arrange(&ada, [&bo, &robin], &teams, &case).await;
        for ((member, token), task) in [(&bo, ""), (&robin, &robin.token_id)].into_iter().zip(&tasks) {
            let access = ada.get(&format!("{}/access?project=site&token={token}", member.path)).expect(200).await;
            for (key, probe) in PROBES {
                let said = access["permissions"].as_array().unwrap().iter().find(|said| said["key"] == key).unwrap();
                let answer = probe(member, task).send().await;
                let agreeing: &[u16] = if said["allowed"] == true { &[200, 201] } else { &[401, 403, 404] };
                assert!(agreeing.contains(&answer.status), "{said}, but {answer:?} in {case:#?}");
                outcomes.insert((key, said["allowed"] == true));
                reasons += &said["because"].to_string();
            }
        }
        app.database.restore().await;
    }
    assert_eq!(outcomes.len(), 2 * PROBES.len(), "each key is both allowed and refused: {outcomes:?}");
    for reason in ["The team", "role Custom", "The project role", "is private", "not active", "sponsor", "token"] {
        assert!(reasons.contains(reason), "no arrangement had “{reason}” for a reason");
    }
}

/// The keys that the explanation gives the member in the project.
async fn explained(owner: &Person, member: &Person, token: &str) -> BTreeSet<String> {
    let access = owner.get(&format!("{}/access?project=site&token={token}", member.path)).expect(200).await;
    let allowed = access["permissions"].as_array().expect("a list").iter().filter(|said| said["allowed"] == true);
    allowed.map(|said| text(&said["key"]).to_owned()).collect()
}

#[tokio::test]
async fn a_runs_token_has_what_is_explained_for_its_agent_and_beyond_a_contributors_keys_for_its_requester_too() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "admin").await);
    let teams = [ada.form_team("One", &[]).await, ada.form_team("Two", &[]).await];
    let probed = ada.add_task_with(json!({ "title": "For the probes", "status": "backlog" })).await;
    let task = cy.add_task("For Robin").await;
    let robin = bo.sponsor("admin").await;
    let started = robin.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    let (holder, run) = (app.bearer(text(&started["token"])), format!("runs/{}", text(&started["run"]["id"])));
    app.database.save().await;

    let (mut runner, mut outcomes) = (TestRunner::deterministic(), BTreeSet::new());
    for round in 0..ROUNDS {
        // Cy, the requester, takes the sponsor's position. Every other time, the agent keeps all of its rights.
        let mut case = any_arrangement().new_tree(&mut runner).unwrap().current();
        if round % 2 == 0 {
            case.sponsor_and_agent[1] = Position { role: "admin", direct_role: None, is_on: [false; 2], fate: None };
        }
        arrange(&ada, [&cy, &robin], &teams, &case).await;
        let has_foreign_text = round % 5 == 4;
        if has_foreign_text {
            ada.patch(&task_path(&task), json!({ "title": "Reworded" })).expect(200).await;
        }
        let (own, requesters) = (explained(&ada, &robin, &robin.token_id).await, explained(&ada, &cy, "").await);
        let is_open = own.contains("task:claim") && ada.get(&run).expect(200).await["status"] == "running";
        for (key, probe) in PROBES {
            let is_left = match key {
                "audit:read" => false,
                "member:read" | "project:read" | "task:update" | "comment:write" => true,
                _ => requesters.contains(key) && !has_foreign_text,
            };
            let is_allowed = is_open && own.contains(key) && is_left;
            let answer = probe(&holder, &probed).send().await;
            let agreeing: &[u16] = if is_allowed { &[200, 201] } else { &[401, 403, 404] };
            assert!(agreeing.contains(&answer.status), "{key}: {answer:?} in {case:#?}");
            outcomes.insert((key, is_allowed));
        }
        app.database.restore().await;
        app.clock.rewind(MINUTE);
    }
    assert_eq!(outcomes.len(), 2 * PROBES.len() - 1, "each key but one is both allowed and refused: {outcomes:?}");
}
