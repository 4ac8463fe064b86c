//! Which command takes which settings, and those that must stop the start.

use super::host::{Host, fails, succeeds};

#[tokio::test]
async fn a_bad_value_stops_the_start_and_names_its_variable_without_showing_a_secret() {
    let host = Host::new().await;
    let cases = [
        ("MUSTER_LISTEN", "127.0.0.1:99999"),
        ("MUSTER_PUBLIC_URL", "muster.example.com"),
        ("MUSTER_PUBLIC_URL", "https://example.com/muster"),
        ("MUSTER_SIGNUP", "closed"),
        ("MUSTER_TRUSTED_PROXIES", "192.0.2.0/99"),
        ("MUSTER_OUTBOUND_ALLOW", "intranet.example.com"),
        ("MUSTER_METRICS_LISTEN", "9100"),
        ("MUSTER_CLIENT_TIMEOUT", "0"),
        ("MUSTER_S3_BUCKET", "files-without-a-key"),
        ("MUSTER_S3_BUCKET", "s3://hush@files"),
        ("MUSTER_LOG", "muster=loud"),
        ("MUSTER_LOG_FORMAT", "xml"),
        ("MUSTER_SECRET_KEY", "hush-too-short"),
        ("MUSTER_DATABASE_URL", "mysql://muster:hush@example.com/muster"),
        ("MUSTER_DATABASE_URL", "sqlite::memory:"),
        // A file, where a folder should be.
        ("MUSTER_DATA_DIR", env!("CARGO_BIN_EXE_muster")),
    ];
    for (variable, value) in cases {
        let complaint = fails(host.muster("serve").env(variable, value)).await;
        assert!(complaint.contains(variable) && !complaint.contains("hush"), "{variable}={value}: {complaint}");
    }
}

#[tokio::test]
async fn the_help_leads_from_the_first_start_to_a_working_agent() {
    let help = succeeds(&mut Host::new().await.muster("--help")).await;
    let (_, steps) = help.split_once("Getting started:").unwrap();
    assert!(["muster serve", "MUSTER_TOKEN", "muster work"].iter().all(|step| steps.contains(*step)), "{help}");
}

#[tokio::test]
async fn a_command_offers_only_the_settings_that_it_uses() {
    let host = Host::new().await;
    let flags = ["--data-dir", "--public-url", "--smtp-url", "--signup"];
    let cases: [(&str, &[&str]); 8] = [
        ("serve", &flags),
        ("bootstrap", &["--data-dir", "--public-url"]),
        ("reset-password", &["--data-dir", "--public-url"]),
        ("audit verify", &["--data-dir"]),
        ("backup", &["--data-dir"]),
        ("restore", &["--data-dir"]),
        ("copy-database", &["--data-dir"]),
        ("mail test", &["--public-url", "--smtp-url"]),
    ];
    for (command, used) in cases {
        let help = succeeds(&mut host.muster(&format!("{command} --help"))).await;
        let offered: Vec<_> = flags.iter().copied().filter(|flag| help.contains(*flag)).collect();
        assert_eq!(offered, used, "{command}");
    }
}

#[tokio::test]
async fn a_wrong_or_lost_key_stops_the_start_and_harms_nothing() {
    let host = Host::new().await;
    succeeds(&mut host.muster("bootstrap")).await;
    let key_file = host.data_dir().join("secret.key");
    let key = std::fs::read_to_string(&key_file).unwrap();
    std::fs::remove_file(&key_file).unwrap();

    for command in [host.muster("serve").env("MUSTER_SECRET_KEY", "k".repeat(32)), &mut host.muster("serve")] {
        let complaint = host.database.unchanged_by("a start with the wrong key", fails(command)).await;
        assert!(complaint.contains("MUSTER_SECRET_KEY"), "{complaint}");
    }
    assert!(!key_file.exists(), "a key that does not fit was left in the place of the lost one");
    succeeds(host.muster("bootstrap").env("MUSTER_SECRET_KEY", key.trim())).await;
}

#[tokio::test]
async fn a_wrong_key_is_found_before_any_migration_is_begun() {
    let host = Host::new().await;
    succeeds(&mut host.muster("bootstrap")).await;
    host.database.run("DELETE FROM _sqlx_migrations").await;
    let complaint = fails(host.muster("serve").env("MUSTER_SECRET_KEY", "k".repeat(32))).await;
    assert!(complaint.contains("MUSTER_SECRET_KEY"), "{complaint}");
    assert!(fails(&mut host.muster("serve")).await.contains("cannot be migrated"));
}

#[tokio::test]
async fn a_database_from_a_newer_version_stops_the_start() {
    let host = Host::new().await;
    succeeds(&mut host.muster("bootstrap")).await;
    host.database.run("UPDATE _sqlx_migrations SET version = 9999 WHERE version = 1").await;
    let complaint = host.database.unchanged_by("a start of an older version", fails(&mut host.muster("serve"))).await;
    assert!(complaint.contains("newer version"), "{complaint}");
}
