//! A file lasts as long as its task.

use muster_model::time::DAY;
use serde_json::json;

use super::stored;
use crate::support::{TestApp, task_path, text};

#[tokio::test]
async fn a_file_returns_with_its_task_and_goes_with_retention_its_project_and_its_workspace() {
    let (app, ada) = TestApp::acme_with_site().await;
    let eve = app.found("Elsewhere", "Eve").await;
    eve.start_project(json!({ "name": "Site" })).expect(201).await;
    let hers = eve.attach(&eve.add_task("Paint").await, "notes", "hers").expect(201).await;
    let (mistake, finished, open) =
        (ada.add_task("Sand").await, ada.add_task("Prime").await, ada.add_task("Paint").await);
    let file = ada.attach(&mistake, "notes", "coarse").expect(201).await;
    for task in [&finished, &open] {
        ada.attach(task, "notes", "coarse").expect(201).await;
    }

    ada.delete(&task_path(&mistake)).expect(204).await;
    app.run_jobs_after(DAY * 6).await;
    ada.get(text(&file["url"])).expect_error(404, "not_found").await;
    ada.act(&mistake, "restore").expect(200).await;
    assert_eq!(ada.get(text(&file["url"])).send().await.expect(200).body, "coarse");
    ada.delete(&task_path(&mistake)).expect(204).await;
    app.run_jobs_after(DAY * 8).await;
    assert_eq!(stored(&app).await, (3, 3));

    ada.drive(&finished, &["claim", "complete"]).await;
    ada.configure(json!({ "retention_days": 1 })).expect(200).await;
    app.run_jobs_after(DAY * 2).await;
    assert_eq!(stored(&app).await, (2, 2));

    ada.delete("projects/site").expect(204).await;
    app.run_jobs().await;
    assert_eq!(stored(&app).await, (1, 1));
    assert_eq!(eve.get(text(&hers["url"])).send().await.expect(200).body, "hers");

    eve.delete("workspaces/elsewhere").expect(204).await;
    app.run_jobs().await;
    assert_eq!(stored(&app).await, (0, 0));
}
