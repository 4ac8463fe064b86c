//! `muster backup` and `muster restore`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use super::installation::Installation;
use super::load::Load;
use super::scene::{self, every_row};
use crate::commands::host::{fails, finish, succeeds};
use crate::support::files::files_in;
use crate::support::{Database, Manner, Options, Receiver, TestApp};

pub async fn expect_a_backup_to_carry_everything(from: Database, to: Database) {
    let (app, secrets) = scene::fill(from).await;
    let (original, copy) = (Installation::of(&app), Installation::empty(to));
    let (_, progress) = finish(&mut copy.restore(&original.back_up().await), true).await;
    assert!(progress.contains("Restoring tasks, at row"), "{progress}");
    assert_eq!(files_in(&copy.host.data_dir().join("files")), app.database.stored_files());
    secrets.expect_to_work_on_a_copy(&app, &copy).await;
}

#[tokio::test]
async fn a_backup_carries_every_row_of_every_table_and_every_secret_works_afterwards() {
    expect_a_backup_to_carry_everything(Database::create().await, Database::create().await).await;
}

#[tokio::test]
async fn a_restored_server_sends_what_a_webhook_still_owed() {
    let (app, receiver) = (TestApp::with(Options::with_loopback()).await, Receiver::start(Manner::Accept).await);
    let ada = app.found("Acme", "Ada").await;
    let webhook = json!({ "url": receiver.url, "events": ["project.created"] });
    ada.post("workspaces/acme/webhooks", webhook).expect(201).await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let (original, copy) = (Installation::of(&app), Installation::empty(Database::create().await));
    succeeds(&mut copy.restore(&original.back_up().await)).await;
    assert!(receiver.take().is_empty());

    let _server = copy.serve_with(&[("MUSTER_OUTBOUND_ALLOW", "127.0.0.1")]).await;
    receiver.wait_for(1).await;
    let sent = receiver.take().remove(0);
    assert!(sent.path == Receiver::PATH && sent.header("webhook-signature").starts_with("v1,"), "{sent:?}");
}

#[tokio::test]
async fn a_backup_under_write_load_is_of_one_moment_and_fails_no_write() {
    let (original, ada) = Installation::acme().await;
    let server = original.serve().await;
    let load = Load::start(&server.carry(&ada));
    // More than a restore writes in one statement.
    let before = load.reach(110).await;
    let file = original.back_up().await;
    assert!(load.end().await.len() > before.len());

    let copy = Installation::empty(Database::create().await);
    succeeds(&mut copy.restore(&file)).await;
    copy.expect_whole_tasks(&before).await;
    for secret in [file, copy.host.data_dir().join("secret.key")] {
        assert_eq!(secret.metadata().unwrap().permissions().mode() & 0o777, 0o600, "{secret:?}");
    }
}

#[tokio::test]
async fn a_cut_or_damaged_file_is_refused_before_anything_is_written() {
    let (original, _) = Installation::acme().await;
    let file = original.back_up().await;
    let whole = fs::read(&file).unwrap();
    let cut = [0, 1, 20, whole.len() / 2, whole.len() - 8, whole.len() - 1].map(|length| whole[..length].to_vec());
    let flipped = [0, 40, whole.len() / 2, whole.len() - 6, whole.len() - 1].map(|at| {
        let mut bytes = whole.clone();
        bytes[at] ^= 0x10;
        bytes
    });
    let others = [whole.repeat(2), [&whole[..], b"and more"].concat(), b"A shopping list\n".to_vec()];

    let target = Installation::empty(Database::create().await);
    for (case, bytes) in cut.into_iter().chain(flipped).chain(others).enumerate() {
        fs::write(&file, bytes).unwrap();
        let complaint = fails(&mut target.restore(&file)).await;
        assert!(complaint.contains("damaged"), "case {case}: {complaint}");
    }
    assert!(target.database().tables().await.is_empty() && !target.host.data_dir().exists());
}

#[tokio::test]
async fn a_target_that_holds_data_or_has_another_key_is_refused_and_left_as_it_is() {
    let ((original, _), (other, _)) = (Installation::acme().await, Installation::acme().await);
    let (file, before) = (original.back_up().await, every_row(other.database()).await);
    assert!(fails(&mut other.restore(&file)).await.contains("MUSTER_SECRET_KEY"));
    for target in [&original, &other] {
        let complaint = fails(target.restore(&file).env_remove("MUSTER_SECRET_KEY")).await;
        assert!(complaint.contains("already holds data"), "{complaint}");
        assert!(!target.host.data_dir().exists());
    }
    assert_eq!(every_row(other.database()).await, before);
}

#[tokio::test]
async fn a_backup_replaces_an_earlier_one_but_no_other_file() {
    let (original, ada) = Installation::acme().await;
    let earlier = fs::read(original.back_up().await).unwrap();
    ada.add_task("Later").await;
    let file = original.back_up().await;
    assert_ne!(fs::read(&file).unwrap(), earlier);

    let another_archive = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x03\0\0\0\0\0\0\0\0\0";
    for other in [&b"A shopping list"[..], another_archive] {
        fs::write(&file, other).unwrap();
        assert!(fails(original.muster("backup").arg(&file)).await.contains("is no backup"));
        assert_eq!(fs::read(&file).unwrap(), other);
    }
}

#[tokio::test]
async fn a_database_on_which_muster_never_ran_is_neither_backed_up_nor_verified_nor_touched() {
    let stranger = Installation::empty(Database::create().await);
    let file = stranger.host.file("backup");
    for command in [stranger.muster("backup").arg(&file), &mut stranger.muster("audit verify")] {
        assert!(fails(command).await.contains("never run"));
    }
    assert!(stranger.database().tables().await.is_empty() && !file.exists() && !stranger.host.data_dir().exists());
}
