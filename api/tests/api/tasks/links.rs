//! Links to tasks, which differ by who reads.

use serde_json::json;

use crate::support::{Client, TestApp, task_path, text};

async fn links_seen_by(reader: &Client, comments: &str) -> Vec<String> {
    let html = reader.listed(comments, "body_html").await.concat();
    html.split("href=\"").skip(1).filter_map(|rest| Some(rest.split_once('"')?.0.to_owned())).collect()
}

#[tokio::test]
async fn a_reference_is_a_link_only_for_those_who_may_read_its_project() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let secret = ada.start_project(json!({ "name": "Merger", "access": "private" })).expect(201).await;
    ada.post("projects/merger/tasks", json!({ "title": "Sign" })).expect(201).await;
    let (site, task) = (ada.get("projects/site").expect(200).await, ada.add_task("Door").await);
    let (own, other) = (text(&site["key"]), text(&secret["key"]));
    let body = format!("See #1, {own}-1 and {other}-1, but not #2, {other}-2 or NONE-1");
    let (here, there) = ("/w/acme/p/site/tasks/1", "/w/acme/p/merger/tasks/1");

    let posted = bo.comment_on(&task, &body).expect(201).await;
    let previewed = bo.post("projects/site/markdown/preview", json!({ "body": body })).expect(200).await;
    assert_eq!(previewed["body_html"], posted["body_html"]);
    assert!(
        text(&posted["body_html"]).ends_with(&format!("</a> and {other}-1, but not #2, {other}-2 or NONE-1</p>\n"))
    );
    let comments = format!("{}/comments", task_path(&task));
    assert_eq!(links_seen_by(&bo, &comments).await, [here, here]);
    assert_eq!(links_seen_by(&ada, &comments).await, [here, here, there]);

    let bound = ada.sponsor_at("projects/site/agents", json!({ "display_name": "Resident" })).await;
    assert_eq!(links_seen_by(&bound, &comments).await, [here, here]);
}
