//! Something stale never undoes a later decision.

use muster_model::time::DAY;
use serde_json::{Value, json};

use crate::support::{TestApp, rows, task_path, text};

fn based_on(change: &Value, version: &Value) -> Value {
    let mut change = change.clone();
    change["version"] = version.clone();
    change
}

#[tokio::test]
async fn everything_that_can_be_edited_refuses_an_edit_of_an_older_version() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (bo, agent, task) =
        (ada.bring_in("Bo", "editor").await, ada.sponsor("agent").await, ada.add_task("Plan").await);
    let make = async |list: &str, body: Value| {
        let made = ada.post(list, body).expect(201).await;
        (format!("{list}/{}", text(&made["id"])), made["version"].clone())
    };
    let read = async |path: &str| (path.to_owned(), ada.get(path).expect(200).await["version"].clone());
    let (template, team) = (json!({ "title": "Sweep" }), ada.form_team("Print", &[]).await);
    let team_role = ada.post("projects/site/members", json!({ "team_id": team.id, "role": "owner" })).expect(201).await;
    let in_project = ada.get("projects/site/members?q=Bo").expect(200).await["items"][0]["version"].clone();
    let names = ["One", "Two", "Three"].map(Value::from);
    let roles = ["viewer", "contributor", "operator"].map(Value::from);
    let cases = [
        (read("workspaces/acme").await, "name", &names),
        (read("projects/site").await, "name", &names),
        (read(&bo.path).await, "role", &["admin", "viewer", "member"].map(Value::from)),
        (read(&agent.profile()).await, "description", &names),
        (read("me").await, "display_name", &names),
        (read(&task_path(&task)).await, "title", &names),
        ((format!("projects/site/members/{}", bo.id), in_project), "role", &roles),
        ((format!("projects/site/members/{}", team.id), team_role["version"].clone()), "role", &roles),
        (make("workspaces/acme/roles", json!({ "name": "Clerk", "permissions": [] })).await, "name", &names),
        (make("workspaces/acme/teams", json!({ "name": "Design" })).await, "name", &names),
        (make("projects/site/goals", template.clone()).await, "title", &names),
        (make("projects/site/labels", json!({ "name": "wood" })).await, "name", &names),
        (make(&format!("{}/comments", task_path(&task)), json!({ "body": "First" })).await, "body", &names),
        (
            make("projects/site/schedules", json!({ "name": "S", "cron": "0 9 * * *", "task": template })).await,
            "name",
            &names,
        ),
        (make("projects/site/triggers", json!({ "name": "T", "task": template })).await, "name", &names),
        (
            make("projects/site/rate-limits", json!({ "requests": 9, "per_seconds": 9 })).await,
            "requests",
            &[1, 2, 3].map(Value::from),
        ),
    ];
    for ((path, first), field, values) in cases {
        let [one, two, three] = values.each_ref().map(|value| json!({ field: value }));
        let second = ada.patch(&path, based_on(&one, &first)).expect(200).await["version"].clone();
        assert!(second.as_i64() > first.as_i64() && first.is_i64(), "{path}: {first}, then {second}");
        ada.patch(&path, based_on(&two, &first)).expect_error(409, "stale_version").await;
        let third = ada.patch(&path, based_on(&two, &second)).expect(200).await["version"].clone();
        ada.patch(&path, three).expect(200).await;
        ada.patch(&path, based_on(&one, &third)).expect_error(409, "stale_version").await;
    }
}

#[tokio::test]
async fn the_retention_of_the_log_has_a_version_and_its_own_key_is_enough_to_read_it() {
    let (_app, ada) = TestApp::acme().await;
    let (path, keeper) = ("workspaces/acme/audit/retention", ada.admit_holding("Bo", &["audit:retain"]).await);
    let first = keeper.get(path).expect(200).await["version"].clone();
    let set =
        |days: i64, version: &Value| keeper.request("PUT", path).json(&json!({ "days": days, "version": version }));
    let second = set(400, &first).expect(200).await["version"].clone();
    set(1, &first).expect_error(409, "stale_version").await;
    assert_eq!(keeper.get(path).expect(200).await, json!({ "days": 400, "would_delete": 0, "version": second }));
}

#[tokio::test]
async fn an_action_is_refused_if_the_task_has_moved_on_since_it_was_shown() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (bo, shown) = (ada.admit("Bo", "member").await, ada.add_task("Plan").await);
    bo.drive(&shown, &["claim"]).await;
    for action in ["complete", "assign", "cancel"] {
        ada.act_with(&shown, action, json!({ "version": shown["version"] })).expect_error(409, "stale_version").await;
    }
    ada.act_with(&shown, "complete", json!({ "version": ada.reload(&shown).await["version"] })).expect(200).await;
}

#[tokio::test]
async fn a_purge_is_refused_if_another_task_has_taken_the_place_of_one_that_was_seen() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let first = ada.add_task("Seen").await;
    let purge =
        |seen: &Value| ada.command(json!({ "command": "purge", "expected": 1, "version": seen["waiting"]["version"] }));
    let seen = ada.get("projects/site/queue").expect(200).await;
    ada.drive(&first, &["claim"]).await;
    ada.add_task("Unseen").await;
    purge(&seen).expect_error(409, "stale_version").await;
    assert_eq!(purge(&ada.get("projects/site/queue").expect(200).await).expect(200).await["count"], 1);
}

#[tokio::test]
async fn an_unused_invitation_undoes_no_demotion() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "guest").await, ada.admit("Cy", "guest").await);
    let to_project =
        ada.post("projects/site/invitations", json!({ "email": "bo@example.com", "role": "owner" })).expect(201).await;
    let to_workspace = ada.invite(json!({ "role": "admin" })).expect(201).await;

    ada.grant(&bo, "owner").expect(200).await;
    ada.grant(&bo, "viewer").expect(200).await;
    bo.accept(&to_project).expect_error(410, "invitation_consumed_or_expired").await;
    ada.set_role(&cy, "admin").expect(200).await;
    ada.set_role(&cy, "guest").expect(200).await;
    cy.accept(&to_workspace).expect_error(410, "invitation_consumed_or_expired").await;

    let renewed = ada.resend(&to_workspace).expect(200).await;
    assert_eq!(cy.accept(&renewed).expect(200).await["role"], "admin");
}

#[tokio::test]
async fn a_role_that_was_only_raised_or_changed_elsewhere_leaves_an_invitation_good() {
    let (_app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "guest").await;
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    let invitation = ada.post("projects/site/invitations", json!({ "role": "owner" })).expect(201).await;
    ada.grant(&bo, "viewer").expect(200).await;
    for role in ["owner", "viewer"] {
        ada.patch(&format!("projects/shop/members/{}", bo.id), json!({ "role": role })).expect(200).await;
    }
    assert_eq!(bo.accept(&invitation).expect(200).await["project_role"], "owner");
}

#[tokio::test]
async fn a_row_that_is_sent_again_with_another_role_shows_the_role_that_is_on_offer() {
    let (_app, ada) = TestApp::acme().await;
    let send = |role| {
        ada.request("POST", "workspaces/acme/invitations/bulk").body("text/csv", format!("bo@example.com,{role}"))
    };
    send("admin").expect(201).await;
    let report = send("viewer").expect(200).await;
    assert_eq!(rows(&report)[0]["role"], "admin");
    assert_eq!(
        rows(&report)[0]["message"],
        "That address has a pending invitation as Admin. Revoke it, to invite them as Viewer."
    );
}

#[tokio::test]
async fn a_token_that_is_rotated_twice_gives_two_that_last() {
    let (app, ada) = TestApp::acme().await;
    let agent = ada.sponsor("agent").await;
    ada.rotate(&agent, json!({})).expect(201).await;
    let second = agent.with_token_from(ada.rotate(&agent, json!({}))).await;
    app.clock.advance(DAY);
    second.get("me").expect(200).await;
    agent.get("me").send().await.expect_error(401, "unauthenticated");
}

#[tokio::test]
async fn a_name_leads_to_the_role_that_bears_it_now_and_the_log_keeps_the_name_of_its_time() {
    let (_app, ada) = TestApp::acme().await;
    let (carl, key) = (ada.admit("Carl", "viewer").await, ada.define_role("Contractor", &[]).await);
    ada.set_role(&carl, &key).expect(200).await;
    ada.replace_role(&key, "viewer").expect(204).await;
    assert_eq!(ada.define_role("Contractor", &["member:manage"]).await, key);
    ada.patch(&format!("workspaces/acme/roles/{key}"), json!({ "name": "Super admin" })).expect(200).await;
    ada.set_role(&carl, &key).expect(200).await;

    let entries = ada.read("audit?action=membership.role_changed").await;
    let names: Vec<_> =
        crate::support::column(&entries, "role_names").into_iter().map(|names| text(&names[&key])).collect();
    assert_eq!(names, ["Super admin", "Contractor", "Contractor"]);

    let preview = || {
        ada.request("POST", "workspaces/acme/invitations/bulk?dry_run=true")
            .body("text/csv", "Email,Role\nbo@example.com,Contractor")
    };
    assert_eq!(rows(&preview().expect(200).await)[0]["outcome"], "invalid");
    let new_key = ada.define_role("Contractor", &[]).await;
    assert_eq!(rows(&preview().expect(200).await)[0]["role"], new_key);
}
