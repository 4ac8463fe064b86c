//! `muster serve` and `muster demo`.

use serde_json::json;

use super::host::{Host, fails, start, succeeds};
use crate::support::PASSWORD;

#[tokio::test]
async fn only_the_first_start_prints_a_link_and_a_restart_keeps_everything() {
    let host = Host::new().await;
    host.serve_acme().await.stop().await;

    let server = start(&mut host.muster("serve")).await;
    assert_eq!(server.sign_in("ada@example.com", PASSWORD).await, 200);
    assert!(!server.stop().await.contains("/setup/"));
}

#[tokio::test]
async fn the_first_account_ends_the_links_that_starts_printed_but_not_those_of_bootstrap() {
    let host = Host::new().await;
    let mut first = start(&mut host.muster("serve")).await;
    let left_in_a_log = first.line_with("/setup/").await;
    let asked_for = succeeds(&mut host.muster("bootstrap")).await;
    first.stop().await;

    let server = host.serve_acme().await;
    let late = server.set_up(&left_in_a_log, "Late", "Bo");
    assert_eq!(host.database.unchanged_by("a dead link", late).await, 404);
    let link = asked_for.split_whitespace().find(|word| word.contains("/setup/")).unwrap();
    assert_eq!(server.set_up(link, "Side", "Bo").await, 201);
}

#[tokio::test]
async fn sign_up_is_open_from_the_first_start_if_the_host_says_so() {
    let host = Host::new().await;
    let server = start(&mut host.muster("serve --signup open")).await;
    let account = json!({ "email": "bo@example.com", "display_name": "Bo", "password": PASSWORD });
    assert_eq!(server.post("auth/signup", account).await, 201);
}

#[tokio::test]
async fn a_port_that_is_taken_stops_the_start_and_names_the_setting() {
    let host = Host::new().await;
    let first = start(&mut host.muster("serve")).await;
    let complaint = fails(host.muster("serve").env("MUSTER_LISTEN", first.url.trim_start_matches("http://"))).await;
    assert!(complaint.contains("MUSTER_LISTEN"), "{complaint}");
}

#[cfg(unix)]
#[tokio::test]
async fn only_its_owner_can_read_the_data_folder() {
    use std::os::unix::fs::PermissionsExt;

    let host = Host::new().await;
    let _server = start(host.muster("serve").env_remove("MUSTER_DATABASE_URL")).await;
    for (file, mode) in [("", 0o700), ("secret.key", 0o600), ("muster.db", 0o600), ("muster.db-wal", 0o600)] {
        assert_eq!(host.data_dir().join(file).metadata().unwrap().permissions().mode() & 0o777, mode, "{file}");
    }
}

#[tokio::test]
async fn the_demo_prints_a_working_sign_in_for_each_role_and_leaves_real_data_alone() {
    let host = Host::new().await;
    let mut demo = start(&mut host.muster("demo")).await;
    let line = demo.line_with("password").await;
    let password = line.split(' ').skip_while(|word| *word != "password").nth(1).unwrap();

    for role in ["owner", "admin", "member", "viewer", "guest", "operator"] {
        let line = demo.line_with(role).await;
        assert_eq!(demo.sign_in(line.rsplit(' ').next().unwrap(), password).await, 200, "{line}");
    }
    demo.stop().await;
    assert_eq!(host.data_dir().parent().unwrap().read_dir().unwrap().count(), 0);
    assert!(host.database.contents().await.is_empty());
}
