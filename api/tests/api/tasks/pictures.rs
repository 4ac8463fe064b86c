//! Attachments in rendered texts.

use serde_json::json;

use crate::support::{Person, TestApp, task_path, text};

#[tokio::test]
async fn a_comment_shows_each_reader_only_the_files_that_they_can_download() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (gus, task) = (ada.bring_in("Gus", "viewer").await, ada.add_task("Draw").await);
    ada.start_project(json!({ "name": "Hiring", "access": "private" })).expect(201).await;
    let hidden = ada.post("projects/hiring/tasks", json!({ "title": "Advert" })).expect(201).await;
    let (mut files, mut body) = (Vec::new(), String::new());
    for (on, name, bytes) in [(&task, "near", "GIF89a"), (&hidden, "far", "GIF89a"), (&task, "svg", "<svg/>")] {
        let file = ada.attach(on, name, bytes).expect(201).await;
        body += &format!("![{name}]({}) ", text(&file["url"]));
        files.push(file);
    }
    ada.comment_on(&task, &body).expect(201).await;
    let shown = async |reader: &Person| {
        let html = reader.listed(&format!("{}/comments", task_path(&task)), "body_html").await.remove(0);
        ["<img ", "<a ", "absent-file"].map(|part| html.matches(part).count())
    };
    assert_eq!((shown(&ada).await, shown(&gus).await), ([2, 3, 0], [1, 2, 1]));
    ada.delete(text(&files[0]["url"])).expect(204).await;
    assert_eq!(shown(&gus).await, [0, 1, 2]);
}
