//! Saved views, and the list of tasks across projects.

use serde_json::{Value, json};

use crate::support::{Client, Options, Person, TestApp, column, text};

const VIEWS: &str = "workspaces/acme/views";

fn path(view: &Value) -> String {
    format!("views/{}", text(&view["id"]))
}

async fn save(person: &Client, view: Value) -> Value {
    person.post(VIEWS, view).expect(201).await
}

async fn titles(reader: &Client, view: &Value) -> Vec<String> {
    reader.listed(&format!("{}/tasks", path(view)), "title").await
}

/// Ada's workspace with the open project `site` and the private `vault`, and the member Bo.
async fn two_projects() -> (TestApp, Person, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.start_project(json!({ "name": "Vault", "access": "private" })).expect(201).await;
    let bo = ada.admit("Bo", "member").await;
    (app, ada, bo)
}

#[tokio::test]
async fn the_list_across_projects_holds_what_its_reader_may_see_in_every_order_and_grouping() {
    let (_, ada, bo) = two_projects().await;
    let mut keys = Vec::new();
    for (project, task) in [
        ("site", json!({ "title": "A", "priority": "low", "labels": ["Bug"], "assignee_id": bo.id })),
        ("vault", json!({ "title": "B", "priority": "high", "labels": ["bug"], "due_date": "2040-02-01" })),
        ("site", json!({ "title": "C", "status": "backlog", "due_date": "2040-01-01" })),
        ("vault", json!({ "title": "D", "priority": "critical", "assignee_id": "me" })),
    ] {
        keys.push(text(&ada.post(&format!("projects/{project}/tasks"), task).expect(201).await["key"]).to_owned());
    }
    let of_b = format!("q={}", keys[1]);
    for (reader, query, expected) in [
        (&ada, "", "DCBA"),
        (&ada, "order=oldest", "ABCD"),
        (&ada, "order=updated", "DCBA"),
        (&ada, "order=queue", "DBCA"),
        (&ada, "order=due", "CBDA"),
        (&ada, "group=status", "CDBA"),
        (&ada, "group=priority", "DBCA"),
        (&ada, "group=assignee&order=oldest", "DABC"),
        (&ada, "group=goal", "DCBA"),
        (&ada, "label=BUG", "BA"),
        (&ada, "assignee=me", "D"),
        (&ada, "q=%231", "BA"),
        (&ada, of_b.as_str(), "B"),
        (&bo, "", "CA"),
        (&bo, "assignee=me", "A"),
        (&bo, of_b.as_str(), ""),
    ] {
        let pages = reader.pages(&format!("workspaces/acme/tasks?limit=1&{query}")).await;
        assert_eq!(
            pages.iter().flat_map(|page| column(page, "title")).map(text).collect::<String>(),
            expected,
            "{query}"
        );
    }
}

#[tokio::test]
async fn a_shared_view_tells_nothing_of_a_project_that_its_reader_cannot_see() {
    let (_, ada, bo) = two_projects().await;
    let goal = ada.post("projects/vault/goals", json!({ "title": "Buy them" })).expect(201).await;
    let secret = json!({ "title": "Offer", "labels": ["merger"], "goal_id": goal["id"], "assignee_id": "me" });
    ada.post("projects/vault/tasks", secret).expect(201).await;
    ada.add_task_with(json!({ "title": "Crash", "labels": ["bug"], "assignee_id": bo.id })).await;
    let mut socket = bo.listen("workspaces/acme/live").await;

    let share = async |name: &str, project: Option<&str>, filter: Value| {
        save(&ada, json!({ "name": name, "shared": true, "project_id": project, "filter": filter })).await
    };
    let in_vault = share("In the vault", Some("vault"), json!({})).await;
    let mixed = share("Mixed", None, json!({ "label": "merger,bug", "assignee": "me" })).await;
    assert_eq!(socket.frame().await["data"], json!({ "view_id": mixed["id"] }));
    let by_label = share("Merger", None, json!({ "label": "merger" })).await;
    let by_goal = share("Buying", None, json!({ "goal": goal["id"] })).await;

    assert_eq!([titles(&ada, &mixed).await, titles(&bo, &mixed).await], [["Offer"], ["Crash"]]);
    assert_eq!(ada.listed(VIEWS, "name").await, ["Buying", "In the vault", "Merger", "Mixed"]);
    assert_eq!(bo.listed(VIEWS, "name").await, ["Mixed"]);
    assert_eq!(bo.get(&path(&mixed)).expect(200).await["filter"]["label"], "bug,_hidden");
    for hidden in [&in_vault, &by_label, &by_goal] {
        for request in [bo.get(&path(hidden)), bo.get(&format!("{}/tasks", path(hidden))), bo.delete(&path(hidden))] {
            request.expect_error(404, "not_found").await;
        }
    }
    bo.post(VIEWS, json!({ "name": "Peek", "project_id": "vault" })).expect_invalid(&["project_id"]).await;

    // Someone who may change the view sends back what they were shown, and takes nothing from the others.
    let clerk = ada.admit_holding("Cy", &["workspace:update", "project:read"]).await;
    let mut filter = clerk.get(&path(&mixed)).expect(200).await["filter"].clone();
    filter["order"] = json!("due");
    let changed = clerk.patch(&path(&mixed), json!({ "filter": filter })).expect(200).await;
    assert_eq!(json!([changed["filter"]["label"], changed["filter"]["order"]]), json!(["bug,_hidden", "due"]));
    assert_eq!(titles(&ada, &mixed).await, ["Offer"]);
}

#[tokio::test]
async fn a_view_across_projects_finds_parents_by_key_and_hides_those_of_a_private_project() {
    let (_, ada, bo) = two_projects().await;
    let secret = ada.post("projects/vault/tasks", json!({ "title": "Merger" })).expect(201).await;
    ada.post("projects/vault/tasks", json!({ "title": "Offer", "parent_id": "#1" })).expect(201).await;
    let house = ada.add_task("House").await;
    ada.add_task_with(json!({ "title": "Roof", "parent_id": "#1" })).await;
    let share = async |parents: String| {
        save(&ada, json!({ "name": "Parts", "shared": true, "filter": { "parent_id": parents } })).await
    };
    let clerk = ada.admit_holding("Cy", &["workspace:update", "project:read"]).await;

    for name in ["id", "key"] {
        let (secret, house) = (text(&secret[name]), text(&house[name]));
        bo.get(&path(&share(secret.to_owned()).await)).expect_error(404, "not_found").await;
        let mixed = share(format!("{secret},{house}")).await;
        let filter = bo.get(&path(&mixed)).expect(200).await["filter"].clone();
        assert_eq!(filter["parent_id"], format!("{house},_hidden"));
        clerk.patch(&path(&mixed), json!({ "filter": filter })).expect(200).await;
        assert_eq!(titles(&ada, &mixed).await, ["Roof", "Offer"]);
        assert_eq!(titles(&bo, &mixed).await, ["Roof"]);
    }
}

#[tokio::test]
async fn a_private_view_leaves_no_trace_and_goes_with_its_owner_while_a_shared_one_stays() {
    let (app, ada, bo) = two_projects().await;
    let log = async || ada.get("workspaces/acme/audit").expect(200).await;
    let before = log().await;
    let once = bo.with_header("idempotency-key", "once");
    let mine = save(&once, json!({ "name": "Job hunt" })).await;
    assert_eq!(save(&once, json!({ "name": "Job hunt" })).await, mine);
    bo.patch(&path(&mine), json!({ "name": "Side hunt" })).expect(200).await;
    assert_eq!(log().await, before);
    assert_eq!(bo.listed(VIEWS, "name").await, ["Side hunt"]);
    assert!(ada.listed(VIEWS, "name").await.is_empty());
    for request in [ada.get(&path(&mine)), ada.patch(&path(&mine), json!({ "shared": true })), ada.delete(&path(&mine))]
    {
        request.expect_error(404, "not_found").await;
    }

    for shared in [true, false] {
        bo.patch(&path(&mine), json!({ "shared": shared })).expect(200).await;
        assert_eq!(ada.listed(VIEWS, "name").await.len(), usize::from(shared));
    }
    let entries = log().await;
    assert_eq!(column(&entries, "action")[..2], ["view.unshared", "view.shared"]);
    assert!(!entries.to_string().contains("hunt"), "{entries}");

    let ours = save(&bo, json!({ "name": "Ours", "shared": true })).await;
    ada.remove(&bo).expect(204).await;
    assert_eq!(app.database.run("SELECT name FROM task_views").await, ["Ours"]);
    ada.delete(&path(&ours)).expect(204).await;
}

#[tokio::test]
async fn sharing_and_changing_take_their_keys_and_a_stale_change_is_refused() {
    let (_, ada, bo) = two_projects().await;
    let (viewer, owner) = (ada.bring_in("Gus", "viewer").await, ada.bring_in("Olu", "owner").await);
    let in_site = |shared: bool| json!({ "name": "Triage", "project_id": "site", "shared": shared });
    viewer.post(VIEWS, in_site(true)).expect_lacking("label:manage").await;
    let own = save(&viewer, in_site(false)).await;
    viewer.patch(&path(&own), json!({ "shared": true })).expect_lacking("label:manage").await;

    let view = save(&bo, in_site(true)).await;
    let rename =
        |person: &Client, version: i64| person.patch(&path(&view), json!({ "name": "New", "version": version }));
    assert_eq!(viewer.get(&path(&view)).expect(200).await["can_edit"], false);
    rename(&viewer, 1).expect_lacking("project:update").await;
    assert_eq!(rename(&owner, 1).expect(200).await["version"], 2);
    rename(&bo, 1).expect_error(409, "stale_version").await;
    owner.patch(&path(&view), json!({ "shared": false })).expect_invalid(&["shared"]).await;
    bo.patch(&path(&view), json!({ "filter": { "status": "soon" } })).expect_invalid(&["status"]).await;
    let long = json!({ "label": "some label,".repeat(150), "goal": "some goal,".repeat(150) });
    bo.patch(&path(&view), json!({ "filter": long })).expect_invalid(&["filter"]).await;

    ada.grant(&bo, "viewer").expect(200).await;
    rename(&bo, 2).expect_lacking("label:manage").await;
    bo.patch(&path(&view), json!({ "shared": false })).expect(200).await;
    viewer.get(&path(&view)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_view_follows_a_renamed_label_never_widens_and_goes_with_its_project() {
    let app = TestApp::with(Options { limits: "private_views=1,shared_views=1", ..Options::default() }).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    ada.add_task_with(json!({ "title": "Crash", "labels": ["bug"] })).await;
    ada.add_task("Other").await;
    let view = save(&ada, json!({ "name": "Bugs", "project_id": "site", "filter": { "label": "Bug" } })).await;
    let spanning = save(&ada, json!({ "name": "All bugs", "shared": true, "filter": { "label": "bug" } })).await;
    for shared in [true, false] {
        ada.post(VIEWS, json!({ "name": "One more", "shared": shared })).expect_invalid(&["name"]).await;
    }

    let label = format!("projects/site/labels/{}", text(&view["filter"]["label"]));
    ada.patch(&label, json!({ "name": "defect" })).expect(200).await;
    assert_eq!(titles(&ada, &view).await, ["Crash"]);
    ada.delete(&label).expect(204).await;
    assert!(titles(&ada, &view).await.is_empty() && titles(&ada, &spanning).await.is_empty());
    ada.delete("projects/site").expect(204).await;
    assert_eq!(app.database.run("SELECT name FROM task_views").await, ["All bugs"]);
}
