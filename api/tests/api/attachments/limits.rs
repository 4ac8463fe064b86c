//! The limit for a file, the workspace's quota, and uploads that do not get to their end.

use muster_model::time::MINUTE;
use serde_json::json;

use super::{MEBIBYTE, Upload, stored};
use crate::support::{Options, TestApp, tally, task_path, text};

#[tokio::test]
async fn uploads_on_two_servers_cannot_pass_the_quota_and_too_much_is_refused_before_its_end() {
    let options = || Options { limits: "file_megabytes=1,storage_megabytes=3,attachments=4", ..Options::default() };
    let app = TestApp::with(options()).await;
    let ada = app.found("Acme", "Ada").await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let (task, elsewhere) = (ada.add_task("Paint").await, ada.on_server(&app.another_server_with(options()).await));

    let refusal = ada.attach(&task, "large", vec![b'x'; MEBIBYTE + 1]).expect_error(413, "too_large").await;
    assert!(text(&refusal["message"]).contains("1 MiB"), "{refusal}");
    // The body of a refused upload is still open when its answer comes.
    let expect_refusal_after = async |length: usize, words: &str| {
        let mut upload = Upload::begin(ada.attach(&task, "endless", ""));
        upload.send(length).await;
        upload.send(1).await;
        let answer = upload.answer.await.unwrap().expect_error(413, "too_large");
        assert!(answer.body.contains(words), "{answer:?}");
    };
    expect_refusal_after(MEBIBYTE, "1 MiB").await;

    let uploads = [&*ada, &elsewhere].repeat(3).into_iter().map(|one| one.attach(&task, "full", vec![b'x'; MEBIBYTE]));
    assert_eq!(tally(uploads).await, ["3 × 201", "3 × 413 too_large"]);
    let first = ada.listed(&format!("{}/attachments", task_path(&task)), "url").await.remove(0);
    ada.delete(&first).expect(204).await;
    ada.attach(&task, "half", vec![b'x'; MEBIBYTE / 2]).expect(201).await;
    expect_refusal_after(MEBIBYTE / 2, "storage_megabytes").await;

    let mut fitting = Upload::begin(ada.attach(&task, "the rest", ""));
    fitting.send(MEBIBYTE / 2).await;
    assert_eq!(fitting.end().await.expect(201).json()["size"], MEBIBYTE / 2);
    ada.attach(&task, "a fifth", "").expect_invalid(&["name"]).await;

    let eve = app.found("Elsewhere", "Eve").await;
    eve.start_project(json!({ "name": "Site" })).expect(201).await;
    eve.attach(&eve.add_task("Paint").await, "hers", "has room").expect(201).await;
    app.run_jobs_after(MINUTE).await;
    assert_eq!(stored(&app).await, (5, 5));
}

#[tokio::test]
async fn an_upload_holds_up_no_write_and_leaves_nothing_if_its_rights_its_task_or_its_client_go_meanwhile() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (bo, task, doomed) =
        (ada.bring_in("Bo", "editor").await, ada.add_task("Paint").await, ada.add_task("Sand").await);
    let mut uploads = [(&bo, &task), (&ada, &doomed), (&ada, &task), (&ada, &task), (&ada, &task)]
        .map(|(person, task)| Upload::begin(person.attach(task, "slow", "")));
    for upload in &mut uploads {
        upload.send(100).await;
        upload.send(100).await;
    }
    let [demoted, homeless, abandoned, mut slow, stalled] = uploads;
    ada.grant(&bo, "viewer").expect(200).await;
    demoted.end().await.expect_error(403, "insufficient_role");
    ada.delete(&task_path(&doomed)).expect(204).await;
    homeless.end().await.expect_error(404, "not_found");
    abandoned.answer.abort();

    // An upload that keeps coming outlasts any lease.
    for _ in 0..2 {
        app.run_jobs_after(MINUTE * 3).await;
        slow.send(100).await;
        slow.send(100).await;
    }
    assert_eq!(slow.end().await.expect(201).json()["size"], 600);
    assert!(stalled.end().await.status >= 400, "its bytes were swept away");
    app.run_jobs_after(MINUTE * 6).await;
    assert_eq!(stored(&app).await, (1, 1));
}
