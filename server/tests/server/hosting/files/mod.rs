//! Attached files in the data folder and in a bucket: over real sockets, through a kill, and in backups.

mod s3;

use s3::S3;
use serde_json::Value;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;

use super::eventually;
use super::installation::Installation;
use super::server::{Server, rest_of, send};
use crate::commands::host::{fails, succeeds};
use crate::support::files::files_in;
use crate::support::{Agent, Client, Database, task_path, text};

const MEBIBYTE: usize = 1024 * 1024;
const CHUNKED: &str = "Transfer-Encoding: chunked";

/// Text in which no stretch repeats, so that a part in the wrong place shows.
fn numbers(length: usize) -> String {
    (0..length / 1000).map(|line| format!("{line:<999}\n")).collect()
}

async fn begin_upload(server: &Server, agent: &Agent, task: &Value, framing: &str) -> TcpStream {
    let (path, token) = (task_path(task), &agent.token);
    let head = format!(
        "POST /api/v1/{path}/attachments?name=raw HTTP/1.1\r\nHost: muster.example.com\r\nConnection: close\r\n\
         Authorization: Bearer {token}\r\n{framing}\r\n\r\n"
    );
    send(&server.wire, &head).await
}

/// An empty one ends the body.
async fn send_chunk(upload: &mut TcpStream, chunk: &str) {
    upload.write_all(format!("{:x}\r\n{chunk}\r\n", chunk.len()).as_bytes()).await.expect("the server reads on");
}

async fn expect_file(reader: &Client, file: &Value, bytes: &str) {
    assert!(reader.get(text(&file["url"])).send().await.expect(200).body == bytes, "{file} has changed");
}

/// Lets the lease of whatever a killed server was receiving run out, and starts a server that sweeps.
async fn serve_after_a_kill(installation: &Installation, settings: &[(&str, &str)]) -> Server {
    installation.database().run("UPDATE blobs SET expires_at = 1 WHERE owner_id IS NULL").await;
    let server = installation.serve_with(settings).await;
    eventually("the row is swept", async || installation.count("blobs WHERE owner_id IS NULL").await == 0).await;
    server
}

#[tokio::test]
async fn on_disk_a_refusal_reaches_a_client_that_is_still_sending_and_a_kill_leaves_no_orphan() {
    let (installation, ada) = Installation::acme().await;
    let (task, agent) = (ada.add_task("Paint").await, ada.sponsor("agent").await);
    let folder = installation.host.data_dir().join("files");
    let server = installation.serve_with(&[("MUSTER_LIMITS", "file_megabytes=1")]).await;
    let kept = server.carry(&ada).attach(&task, "kept", "whole").expect(201).await;

    server.carry(&ada).attach(&task, "large", vec![0; 16 * MEBIBYTE]).expect_error(413, "too_large").await;
    let asking = begin_upload(&server, &agent, &task, "Content-Length: 9000000000\r\nExpect: 100-continue").await;
    assert!(rest_of(asking).await.starts_with("HTTP/1.1 413"));

    let mut cut_off = begin_upload(&server, &agent, &task, CHUNKED).await;
    send_chunk(&mut cut_off, &numbers(100_000)).await;
    eventually("a draft is written", async || files_in(&folder).values().any(|bytes| bytes.len() > 1000)).await;
    server.process.kill().await;
    let server = serve_after_a_kill(&installation, &[("MUSTER_CLIENT_TIMEOUT", "1")]).await;
    assert_eq!(Vec::from_iter(files_in(&folder).into_values()), [b"whole"]);
    let silent = begin_upload(&server, &agent, &task, CHUNKED).await;
    assert!(rest_of(silent).await.starts_with("HTTP/1.1 408"));
    server.process.stop().await;

    let server = installation.serve().await;
    expect_file(&server.carry(&ada), &kept, "whole").await;
    let mut elsewhere = installation.muster("backup");
    elsewhere.arg(installation.host.file("partial")).env("MUSTER_DATA_DIR", installation.host.file("mistyped"));
    assert!(fails(&mut elsewhere).await.contains("lacks 1 of the attached files"));
}

#[tokio::test]
async fn files_move_by_backup_into_a_bucket_that_two_servers_share_survive_a_kill_there_and_move_back() {
    let (app, ada) = crate::support::TestApp::acme_with_site().await;
    let (task, agent, small) = (ada.add_task("Paint").await, ada.sponsor("agent").await, numbers(200_000));
    let first = ada.attach(&task, "first", small.clone()).expect(201).await;
    let (s3, hosted) = (S3::start(&app.anonymous()).await, Installation::empty(Database::create().await));
    let (original, settings) = (Installation::of(&app), s3.settings());
    let backup = original.back_up().await;
    assert!(succeeds(hosted.restore(&backup).envs(settings)).await.contains("and 1 file."));
    let (one, other) = (hosted.serve_with(&settings).await, hosted.serve_with(&settings).await);
    let (here, there) = (one.carry(&ada), other.carry(&ada));
    expect_file(&there, &first, &small).await;
    let piece = serde_json::json!({ "attachment": first["id"], "offset": 199_000 });
    let piece = other.carry(&agent).with_header("host", "muster.example.com").tool("attachments_read", piece);
    assert_eq!(piece.expect(200).await["text"], small[199_000..]);

    let large = numbers(6 * MEBIBYTE);
    let in_parts = here.attach(&task, "large", large.clone()).expect(201).await;
    expect_file(&there, &in_parts, &large).await;
    for chunks in [&["Of unknown length", ""][..], &[""]] {
        let mut upload = begin_upload(&one, &agent, &task, CHUNKED).await;
        for chunk in chunks {
            send_chunk(&mut upload, chunk).await;
        }
        assert!(rest_of(upload).await.starts_with("HTTP/1.1 201"));
    }
    assert_eq!(s3.holds().await, (4, 0));
    there.delete(text(&in_parts["url"])).expect(204).await;

    let mut cut_off = begin_upload(&one, &agent, &task, CHUNKED).await;
    send_chunk(&mut cut_off, &large).await;
    eventually("it is well under way", async || {
        hosted.count("blobs WHERE upload_id IS NOT NULL AND size > 5242880").await == 1
    })
    .await;
    assert_eq!(s3.holds().await, (3, 1));
    one.process.kill().await;
    serve_after_a_kill(&hosted, &settings).await;
    assert_eq!(s3.holds().await, (3, 0));
    assert!(!hosted.host.data_dir().join("files").exists());

    let locked_out =
        hosted.serve_with(&[&settings[..], &[("MUSTER_S3_SECRET_ACCESS_KEY", "hush-wrong")]].concat()).await;
    locked_out.carry(&ada).get(text(&first["url"])).send().await.expect_error(503, "unavailable");
    locked_out.carry(&ada).attach(&task, "refused", "no").send().await.expect_error(503, "unavailable");
    eventually("it warns", async || locked_out.log.text().contains("the bucket cannot be written")).await;
    let log = locked_out.log.text();
    assert!(log.contains("SignatureDoesNotMatch") && !log.contains("hush"), "{log}");

    let (backup, home) = (hosted.host.file("backup"), Installation::empty(Database::create().await));
    succeeds(hosted.muster("backup").arg(&backup).envs(settings)).await;
    succeeds(&mut home.restore(&backup)).await;
    let mut files = Vec::from_iter(files_in(&home.host.data_dir().join("files")).into_values());
    files.sort();
    assert!(files == ["", small.as_str(), "Of unknown length"].map(str::as_bytes), "the files have changed");
    let server = home.serve().await;
    expect_file(&server.carry(&ada), &first, &small).await;
}
