//! Whatever the server reuses between pages, each reader gets a page that is current and their own.

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{Person, TestApp, statements_during, text};

async fn rows(reader: &Person) -> String {
    let markup = reader.get("/w/acme/members").send().await.expect(200).markup();
    let (_, rest) = markup.split_once("<tbody>").expect("the table");
    rest.split_once("</tbody>").expect("its end").0.to_owned()
}

#[tokio::test]
async fn each_reader_gets_their_own_controls_whoever_came_before() {
    let (_, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "admin").await, ada.admit("Cy", "viewer").await);
    let expected = [(&ada, "Ada", [true, true]), (&bo, "Bo", [false, true]), (&cy, "Cy", [false, false])];
    for (reader, name, controls) in expected.iter().cycle().take(6) {
        let rows = rows(reader).await;
        assert_eq!(["Role of Ada", "Role of Cy"].map(|control| rows.contains(control)), *controls, "for {name}");
        let own: Vec<_> = rows.split("<tr").filter(|row| row.contains(">You<")).collect();
        assert!(matches!(own[..], [only] if only.contains(&reader.id)), "for {name}: {own:#?}");
    }
}

#[tokio::test]
async fn a_row_follows_the_time_and_changes_on_another_server() {
    let (app, ada) = TestApp::acme().await;
    let (bo, other) = (ada.admit("Bo", "member").await, app.another_server().await);
    let elsewhere = ada.on_server(&other);
    let role = json!({ "key": "scribe", "name": "Scribe", "permissions": ["member:read"] });
    elsewhere.post("workspaces/acme/roles", role).expect(201).await;
    assert!(rows(&ada).await.contains("just now"));

    app.clock.advance(2 * DAY);
    assert!(rows(&ada).await.contains("2 days ago"));
    elsewhere.patch(&bo.path, json!({ "role": "scribe" })).expect(200).await;
    assert!(rows(&ada).await.contains("Role of Bo: Scribe"));
    elsewhere.patch("workspaces/acme/roles/scribe", json!({ "name": "Clerk" })).expect(200).await;
    assert!(rows(&ada).await.contains("Role of Bo: Clerk"));
}

#[tokio::test]
async fn a_page_that_was_just_served_is_refused_once_the_right_is_gone() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    assert!(rows(&bo).await.contains("ada@"));
    ada.set_role(&bo, "guest").expect(200).await;
    assert!(!bo.get("/w/acme/members").send().await.expect(403).body.contains("ada@"));
}

#[tokio::test]
async fn a_page_reads_its_readers_rights_once_and_the_next_page_reads_them_again() {
    let (_, ada) = TestApp::acme().await;
    for _ in 0..2 {
        let statements = statements_during(rows(&ada)).await;
        let readings = statements.iter().filter(|sql| sql.contains("c.secret_hash, w.access_version"));
        assert_eq!(readings.count(), 1, "{statements:#?}");
    }
}

#[tokio::test]
async fn the_roles_projects_and_teams_on_a_page_are_read_once_and_follow_changes_on_another_server() {
    let (app, ada) = TestApp::acme().await;
    let (bo, elsewhere) = (ada.admit("Bo", "admin").await, ada.on_server(&app.another_server().await));
    let page = async || bo.get("/w/acme/members").send().await.expect(200).markup();
    let role = json!({ "name": "Heron", "permissions": ["member:read"] });
    for (list, new) in
        [("roles", role), ("projects", json!({ "name": "Heron" })), ("teams", json!({ "name": "Heron" }))]
    {
        assert!(!page().await.contains("Heron"));
        let made = elsewhere.post(&format!("workspaces/acme/{list}"), new).expect(201).await;
        let id = text(&made["id"]);
        let path = if list == "projects" { format!("projects/{id}") } else { format!("workspaces/acme/{list}/{id}") };
        assert!(page().await.contains("Heron"), "{list}");
        let statements = statements_during(page()).await;
        // The unread count looks up the name of an item's own subject, which is no list.
        let reads_the_list =
            |statement: &String| statement.contains(&format!("FROM {list}")) && !statement.contains("FROM inbox");
        assert!(!statements.iter().any(reads_the_list), "{statements:#?}");

        elsewhere.patch(&path, json!({ "name": "Egret" })).expect(200).await;
        assert!(page().await.contains("Egret"), "{list}");
        elsewhere.delete(&path).expect(204).await;
        assert!(!page().await.contains("Egret"), "{list}");
    }
}

#[tokio::test]
async fn a_reader_gets_none_of_the_projects_and_teams_that_were_read_for_another() {
    let (_, ada) = TestApp::acme().await;
    let gus = ada.admit("Gus", "guest").await;
    ada.start_project(json!({ "name": "Heron" })).expect(201).await;
    ada.form_team("Heron", &[]).await;
    assert!(ada.get("/w/acme").send().await.expect(200).body.contains("Heron"));
    assert!(!gus.get("/w/acme").send().await.expect(200).body.contains("Heron"));
}

#[tokio::test]
async fn a_page_names_the_newest_event_for_its_socket_to_resume_from() {
    let (_, ada) = TestApp::acme_with_site().await;
    for _ in 0..2 {
        ada.add_task("Paint").await;
        let seq = &ada.read("audit").await["items"][0]["seq"];
        let page = ada.get("/w/acme/members").send().await.expect(200).body;
        assert!(page.contains(&format!(r#"\"seq\":{seq}}}"#)), "{seq} in {page}");
    }
}
