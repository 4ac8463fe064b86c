//! A public project with a marker in every private field, and all the places that the marker must not reach.

use serde_json::{Value, json};

use crate::support::{Client, Person, TestApp, task_path, text};

const MARKER: &str = "zebra";

/// What anyone may open, and a public text that it must show, so that an empty answer cannot pass.
const PUBLIC_PATHS: &[(&str, &str)] = &[
    ("projects/site/public", "Open description"),
    ("projects/site/public/tasks", "Open title"),
    ("projects/site/public/knowledge", "Open content"),
];

struct Planted {
    app: TestApp,
    owner: Person,
    /// A member of the workspace, who was given the task and mentioned, and then removed from the project.
    dismissed: Person,
    task: Value,
    /// The marker, and the private values that cannot carry it.
    secrets: Vec<String>,
}

impl Planted {
    async fn new() -> Self {
        let (app, owner) = TestApp::acme_with_site().await;
        let (insider, dismissed) = (owner.bring_in("Zebra", "editor").await, owner.admit("Bo", "member").await);
        owner.configure(json!({ "is_public": true, "description": "Open description" })).expect(200).await;
        owner.post("projects/site/invitations", json!({ "email": "zebra.invitee@example.com" })).expect(201).await;
        owner.start_project(json!({ "name": MARKER, "description": MARKER, "access": "private" })).expect(201).await;
        owner.post("projects/zebra/tasks", json!({ "title": MARKER })).expect(201).await;
        let elsewhere = json!({ "title": MARKER, "content": MARKER, "public": true });
        owner.request("PUT", "projects/zebra/knowledge/guide").json(&elsewhere).expect(200).await;

        let goal = json!({ "title": MARKER, "description": MARKER, "lead_id": insider.id });
        let goal = insider.post("projects/site/goals", goal).expect(201).await;
        let task = json!({
            "title": "Open title", "description": MARKER, "labels": [MARKER], "due_date": "2041-03-17",
            "goal_id": goal["id"], "assignee_id": dismissed.id,
        });
        let task = insider.add_task_with(task).await;
        insider.comment_on(&task, "@Bo zebra").expect(201).await;
        assert_eq!(dismissed.listed("me/inbox", "kind").await, ["mention", "assignment"]);
        insider.assign(&task, &insider).expect(200).await;
        insider.drive(&task, &["claim"]).await;
        insider.act_with(&task, "submit-review", json!({ "comment": MARKER })).expect(200).await;
        insider.drive(&task, &["start-review"]).await;
        for (key, entry) in [
            (MARKER, json!({ "title": MARKER, "content": MARKER, "tags": [MARKER] })),
            ("withdrawn", json!({ "title": MARKER, "content": MARKER, "public": true })),
            ("withdrawn", json!({ "title": MARKER, "content": MARKER, "public": false })),
            ("guide", json!({ "title": "Guide", "content": "Open content", "public": true })),
        ] {
            insider.write_knowledge(key, entry).expect(200).await;
        }
        assert_eq!(dismissed.listed("me/inbox", "kind").await, ["mention"]);
        owner.dismiss(&dismissed).expect(204).await;

        let secrets = [MARKER, "2041-03-17", text(&task["id"]), text(&goal["id"])].map(str::to_owned).to_vec();
        Self { app, owner, dismissed, task, secrets }
    }

    /// Someone who is not signed in, someone of another workspace, and someone of this one.
    async fn visitors(&self) -> [Client; 3] {
        [
            self.app.anonymous(),
            Client::clone(&*self.app.found("Elsewhere", "Eve").await),
            Client::clone(&self.dismissed),
        ]
    }

    #[track_caller]
    fn assert_absent_from(&self, shown: &str) {
        for secret in &self.secrets {
            assert!(!shown.to_lowercase().contains(&secret.to_lowercase()), "{secret} is in {shown}");
        }
    }
}

#[tokio::test]
async fn the_public_paths_show_what_is_public_and_nothing_else_and_only_while_the_project_is_public() {
    let planted = Planted::new().await;
    let visitors = planted.visitors().await;
    for (path, public_text) in PUBLIC_PATHS {
        for visitor in &visitors {
            let shown = visitor.get(path).send().await.expect(200).body;
            assert!(shown.contains(public_text) && !shown.contains(&planted.owner.id), "{path}: {shown}");
            planted.assert_absent_from(&shown);
        }
    }
    let tasks = visitors[0].get("projects/site/public/tasks").expect(200).await;
    assert_eq!(tasks["items"], json!([{ "title": "Open title", "status": "review", "priority": "medium" }]));

    let open_but_not_public = json!({ "is_public": false, "join_mode": "open", "cta_enabled": true });
    planted.owner.configure(open_but_not_public).expect(200).await;
    for (path, public_text) in PUBLIC_PATHS {
        for visitor in &visitors {
            assert!(!visitor.get(path).send().await.expect(404).body.contains(public_text), "{path}");
        }
    }
}

#[tokio::test]
async fn a_visitor_can_neither_read_the_members_routes_nor_write() {
    let planted = Planted::new().await;
    let task = task_path(&planted.task);
    let of_project = ["tasks", "members", "labels", "goals", "events", "audit", "invitations", "knowledge/zebra"];
    let mut paths = of_project.map(|part| format!("projects/site/{part}")).to_vec();
    paths.extend(["", "/comments", "/events"].map(|part| format!("{task}{part}")));

    for (visitor, hidden) in planted.visitors().await.iter().zip([401, 404, 404]) {
        for path in &paths {
            assert!(planted.owner.get(path).send().await.body.to_lowercase().contains(MARKER), "{path}");
            planted.assert_absent_from(&visitor.get(path).send().await.expect(hidden).body);
        }
        for write in [
            visitor.post("projects/site/tasks", json!({ "title": "Spam" })),
            visitor.post("projects/site/tasks", json!({ "not": "a task" })),
            visitor.comment_on(&planted.task, "Spam"),
            visitor.act(&planted.task, "approve"),
            visitor.write_knowledge("guide", json!({ "title": "Spam", "content": "" })),
            visitor.delete("projects/site"),
        ] {
            write.expect_error(403, "insufficient_role").await;
        }
    }
}

#[tokio::test]
async fn nothing_private_reaches_an_outsiders_search_inbox_or_socket() {
    let planted = Planted::new().await;
    let (owner, guest) = (&planted.owner, planted.owner.admit("Gus", "guest").await);
    owner.patch("workspaces/acme", json!({ "name": "Apex" })).expect(200).await;
    let search = format!("workspaces/acme/search?q={MARKER}");
    let found = owner.listed(&search, "kind").await;
    assert_eq!(found, ["project", "task", "task", "goal", "knowledge", "knowledge", "knowledge", "member"]);

    // A member of the workspace may know who else is in it.
    for (outsider, may_find) in [(&planted.dismissed, &["member"][..]), (&guest, &[])] {
        assert_eq!(outsider.listed(&search, "kind").await, may_find);
        let inbox = outsider.get("me/inbox").expect(200).await;
        assert_eq!(inbox, json!({ "items": [], "next_cursor": null, "unread": 0 }));
        let replay = outsider.listen("workspaces/acme/live?after=0").await.frames_until("workspace.updated").await;
        assert!(replay.iter().all(|frame| frame["project_id"].is_null()), "{replay:?}");
        planted.assert_absent_from(&json!([replay, outsider.read("projects").await]).to_string());
    }
}
