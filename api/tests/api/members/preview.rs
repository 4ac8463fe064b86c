//! What a change is said to take with it, against what it then takes.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, text};

fn listed<'a>(impact: &'a Value, part: &str, field: &str) -> Vec<&'a str> {
    impact[part].as_array().expect("a list").iter().map(|item| text(&item[field])).collect()
}

/// Bo is an admin, who alone owns Site and has no role in Ada's private Vault. In each, Bo and Bo's agent hold a task
/// and Bo has sent an invitation. Returns Bo, the tasks and the invitations.
async fn bo_with_work_and_invitations(ada: &Person) -> (Person, Vec<Value>, Vec<Value>) {
    let bo = ada.admit("Bo", "admin").await;
    bo.admit("Cy", "viewer").await;
    bo.start_project(json!({ "name": "Site" })).expect(201).await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let robin = bo.sponsor("inherit").await;
    let (mut tasks, mut invitations) = (Vec::new(), vec![bo.invite(json!({})).expect(201).await]);
    for project in ["site", "vault"] {
        for holder in [&bo, &robin] {
            let task = ada.post(&format!("projects/{project}/tasks"), json!({ "title": "Held" })).expect(201).await;
            tasks.push(holder.drive(&task, &["claim"]).await);
        }
        invitations.push(bo.post(&format!("projects/{project}/invitations"), json!({})).expect(201).await);
    }
    (bo, tasks, invitations)
}

#[tokio::test]
async fn the_preview_names_exactly_the_tasks_and_invitations_that_the_change_then_ends() {
    let (app, ada) = TestApp::acme().await;
    let (bo, tasks, invitations) = bo_with_work_and_invitations(&ada).await;
    app.database.save().await;
    for (proposal, change, counts, projects) in [
        ("role=owner", ada.set_role(&bo, "owner"), (0, 0), &[][..]),
        ("role=member", ada.set_role(&bo, "member"), (2, 2), &[]),
        ("status=suspended", ada.set_status(&bo, "suspended"), (4, 3), &["Site"]),
        ("", ada.remove(&bo), (4, 3), &["Site"]),
    ] {
        let impact = ada.get(&format!("{}/impact?{proposal}", bo.path)).send_in_vain().await.expect(200).json();
        assert!(change.send().await.status < 300, "{proposal}");
        let (mut freed, mut dead) = (Vec::new(), Vec::new());
        for task in &tasks {
            freed.extend((ada.reload(task).await["status"] == "todo").then(|| text(&task["id"])));
        }
        for invitation in &invitations {
            let is_dead = app.anonymous().preview(invitation).send().await.status == 410;
            dead.extend(is_dead.then(|| text(&invitation["id"])));
        }
        assert_eq!((freed.len(), dead.len()), counts, "{proposal}");
        assert_eq!((listed(&impact, "tasks", "id"), listed(&impact, "invitations", "id")), (freed, dead), "{proposal}");
        assert_eq!(listed(&impact, "projects", "name"), projects, "{proposal}");
        assert_eq!(["agents", "invited_members"].map(|part| listed(&impact, part, "name")), [["Robin"], ["Cy"]]);
        app.database.restore().await;
    }
}

#[tokio::test]
async fn the_preview_holds_nothing_of_a_project_that_its_reader_cannot_read() {
    let (_, ada) = TestApp::acme().await;
    let (bo, ..) = bo_with_work_and_invitations(&ada).await;
    ada.post("projects/vault/members", json!({ "member_id": bo.id, "role": "owner" })).expect(201).await;
    ada.set_role(&bo, &ada.define_role("Reader", &["project:read"]).await).expect(200).await;
    let max = ada.admit_holding("Max", &["member:read", "member:manage", "project:read"]).await;

    for (reader, counts) in [(&ada, [4, 2]), (&max, [2, 1])] {
        let impact = reader.get(&format!("{}/impact", bo.path)).expect(200).await;
        assert_eq!(["tasks", "invitations"].map(|part| listed(&impact, part, "id").len()), counts);
    }
}

#[tokio::test]
async fn a_member_previews_their_own_leaving_and_an_admin_no_owners() {
    let (_, ada) = TestApp::acme().await;
    let (al, gus) = (ada.admit("Al", "admin").await, ada.admit("Gus", "guest").await);
    gus.sponsor("agent").await;
    assert_eq!(listed(&gus.read("members/me/impact").await, "agents", "name"), ["Robin"]);
    al.get(&format!("{}/impact", ada.path)).expect_error(403, "insufficient_role").await;
}
