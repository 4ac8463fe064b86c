//! Who sets, sees and deletes approval rules, and what becomes of them. What they hold is tested with approvals.

use serde_json::{Value, json};

use crate::support::{Client, Options, Person, Request, TestApp, column, tally, text};

const RULES: &str = "workspaces/acme/approval-rules";

fn set(client: &Client, permission: &str, agent: Option<&Person>, project: Option<&str>) -> Request {
    let member_id = agent.map(|agent| &agent.id);
    client.post(RULES, json!({ "permission": permission, "member_id": member_id, "project_id": project }))
}

fn delete(client: &Client, rule: &Value) -> Request {
    client.delete(&format!("{RULES}/{}", text(&rule["id"])))
}

async fn ruled(client: &Client, query: &str) -> Vec<String> {
    let mut keys = client.listed(&format!("{RULES}{query}"), "permission").await;
    keys.sort();
    keys
}

#[tokio::test]
async fn sponsors_and_project_owners_set_their_own_rules_and_cannot_lift_anyone_elses() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.bring_in("Cy", "owner").await);
    let (robin, wren) = (bo.sponsor("agent").await, ada.sponsor("admin").await);
    set(&bo, "task:delete", None, None).expect_lacking("agent:manage").await;
    set(&bo, "task:delete", None, Some("site")).expect_lacking("agent:manage").await;
    set(&bo, "task:delete", Some(&wren), None).expect_lacking("agent:manage").await;
    set(&cy, "task:delete", Some(&robin), None).expect_lacking("agent:manage").await;

    let by_sponsor = set(&bo, "task:delete", Some(&robin), Some("site")).expect(201).await;
    let by_owner = set(&cy, "task:delete", Some(&robin), Some("site")).expect(201).await;
    let by_admin = set(&ada, "task:delete", Some(&robin), Some("site")).expect(201).await;
    assert_eq!((&by_owner["member_id"], &by_owner["set_by"]["id"]), (&json!(robin.id), &json!(cy.id)));
    assert_eq!(column(&bo.get(RULES).expect(200).await, "can_delete"), [true, false, false]);
    for (person, rule) in [(&bo, &by_owner), (&bo, &by_admin), (&cy, &by_sponsor), (&cy, &by_admin)] {
        delete(person, rule).expect_lacking("agent:manage").await;
    }
    for request in [wren.get(RULES), set(&wren, "task:create", None, None), delete(&wren, &by_admin)] {
        request.expect_error(403, "person_required").await;
    }

    delete(&bo, &by_sponsor).expect(204).await;
    delete(&ada, &by_owner).expect(204).await;
    delete(&ada, &by_owner).expect_error(404, "not_found").await;
    assert_eq!(ada.listed(RULES, "id").await, [text(&by_admin["id"])]);
}

#[tokio::test]
async fn a_rule_that_could_hold_nothing_is_refused_the_same_one_happens_once_and_each_person_has_a_limit() {
    let app = TestApp::with(Options { limits: "approval_rules=2", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let bo = ada.admit("Bo", "admin").await;
    for key in ["project:read", "member:read", "run:read", "task:claim", "task:explode", ""] {
        set(&ada, key, None, None).expect_invalid(&["permission"]).await;
    }
    set(&ada, "role:assign", None, Some("site")).expect_invalid(&["permission"]).await;
    set(&ada, "task:delete", Some(&bo), Some("absent")).expect_invalid(&["member_id", "project_id"]).await;

    assert_eq!(tally((0..4).map(|_| set(&ada, "member:invite", None, Some("site")))).await, ["4 × 201"]);
    assert_eq!(ada.listed("workspaces/acme/audit?action=approval_rule.created", "action").await.len(), 1);
    let second = set(&ada, "member:invite", None, None).expect(201).await;
    set(&ada, "task:delete", None, None).expect_invalid(&["permission"]).await;
    assert_eq!(set(&ada, "member:invite", None, None).expect(201).await, second);
    set(&bo, "task:delete", None, None).expect(201).await;
    assert_eq!(ada.pages(&format!("{RULES}?limit=2")).await.len(), 2);
}

#[tokio::test]
async fn a_private_projects_rule_leaves_no_trace_and_a_guest_learns_of_no_stranger() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let (bo, guest) = (ada.admit("Bo", "member").await, ada.bring_in("Cy", "viewer").await);
    let robin = bo.sponsor("agent").await;
    let mut socket = bo.listen("workspaces/acme/live").await;

    let hidden = set(&ada, "task:update", Some(&robin), Some("vault")).expect(201).await;
    let shown = set(&ada, "comment:write", Some(&robin), None).expect(201).await;
    set(&ada, "task:delete", None, None).expect(201).await;
    let frames = socket.frames_until("approval_rule.created").await;
    assert!(json!(frames).to_string().contains(text(&shown["id"])), "{frames:?}");

    assert_eq!(ruled(&bo, "").await, ["comment:write", "task:delete"]);
    assert_eq!(ruled(&bo, &format!("?project={}", text(&hidden["project_id"]))).await, ruled(&bo, "").await);
    delete(&bo, &hidden).expect_error(404, "not_found").await;
    let refusal = set(&bo, "task:update", Some(&robin), Some("vault")).expect(422).await;
    assert_eq!(refusal, set(&bo, "task:update", Some(&robin), Some("absent")).expect(422).await);
    assert_eq!(ruled(&guest, "").await, ["task:delete"]);
    assert_eq!(guest.get(RULES).expect(200).await["items"][0]["set_by"], Value::Null);
}

#[tokio::test]
async fn rules_come_with_a_new_agent_are_explained_outlive_their_setter_and_go_with_their_agent_or_project() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let robin = bo.sponsor_with(json!({ "display_name": "Robin", "role": "inherit", "ask_first": true })).await;
    let ticked = ["knowledge:delete", "member:invite", "project:delete", "task:delete"];
    assert_eq!(ruled(&bo, &format!("?member={}", robin.id)).await, ticked);
    set(&ada, "task:create", None, Some("site")).expect(201).await;

    // A rule on a key that the agent lacks gives nothing, so there is nothing to approve either.
    let marked = async |member: &Person, query: &str| {
        let access = ada.read(&format!("members/{}/access{query}", member.id)).await;
        let held = access["permissions"].as_array().unwrap().iter().filter(|one| one["needs_approval"] == true);
        assert!(held.clone().all(|one| text(&one["because"]).contains("needs approval")));
        held.map(|one| text(&one["key"]).to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(marked(&robin, "").await, ["task:delete"]);
    assert_eq!(marked(&robin, "?project=site").await, ["task:create", "task:delete"]);
    assert!(marked(&bo, "?project=site").await.is_empty());

    ada.take_over(&robin).expect(200).await;
    ada.remove(&bo).expect(204).await;
    assert_eq!(ruled(&ada, "").await.len(), 5);
    ada.remove(&robin).expect(204).await;
    assert_eq!(ruled(&ada, "").await, ["task:create"]);
    ada.delete("projects/site").expect(204).await;
    assert!(ruled(&ada, "").await.is_empty());
}
