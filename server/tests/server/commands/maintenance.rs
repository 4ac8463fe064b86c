//! `bootstrap`, `reset-password` and `audit verify`, beside a running server.

use serde_json::json;

use super::host::{Host, fails, succeeds};
use crate::support::{PASSWORD, TestApp, token_in};

#[tokio::test]
async fn bootstrap_prints_another_first_run_link_under_the_public_url() {
    let host = Host::new().await;
    let server = host.serve_acme().await;
    let link = succeeds(&mut host.muster("bootstrap --public-url https://muster.example.com")).await;

    assert!(link.starts_with("https://muster.example.com/setup/"), "{link}");
    assert_eq!(server.set_up(&link, "Elsewhere", "Eve").await, 201);
}

#[tokio::test]
async fn reset_password_prints_a_working_link_for_a_known_address_only() {
    let host = Host::new().await;
    let server = host.serve_acme().await;
    assert!(fails(&mut host.muster("reset-password nobody@example.com")).await.contains("No account"));

    let link = succeeds(&mut host.muster("reset-password ADA@example.com")).await;
    let password = "a new and long password";
    assert_eq!(server.post("auth/reset", json!({ "token": token_in(&link), "password": password })).await, 200);
    assert_eq!(server.sign_in("ada@example.com", password).await, 200);
}

#[tokio::test]
async fn reset_password_clears_second_factors_only_when_asked() {
    let (app, ada) = TestApp::acme().await;
    let (host, anyone) = (Host::on(app.database.clone()), app.anonymous());
    ada.enrol_authenticator().await;
    for (flag, status) in [("", 401), (" --second-factor", 200)] {
        let mut command = host.muster(&format!("reset-password ada@example.com{flag}"));
        let link = succeeds(command.env("MUSTER_SECRET_KEY", &app.secret_key)).await;
        anyone.post("auth/reset", json!({ "token": token_in(&link), "password": PASSWORD })).expect(200).await;
        anyone.sign_in("Ada", PASSWORD).expect(status).await;
    }
    let ada = anyone.sign_in("Ada", PASSWORD).expect_sign_in(200).await;
    assert!(ada.listed("me/events", "kind").await.contains(&"factors_cleared".to_owned()));
    assert_eq!(ada.get("me/second-factors").expect(200).await["recovery_codes_left"], 0);
}

#[tokio::test]
async fn audit_verify_prints_the_head_of_a_sound_log_and_fails_on_the_first_bad_entry() {
    let host = Host::new().await;
    let _server = host.serve_acme().await;
    let head = host.database.run("SELECT hmac FROM events").await.concat();
    assert_eq!(succeeds(&mut host.muster("audit verify")).await, format!("acme: ok, 1 entries, head {head}"));

    host.database.run("UPDATE events SET actor_name = 'Eve'").await;
    let complaint = fails(&mut host.muster("audit verify")).await;
    assert!(complaint.contains("acme is broken at entry 1"), "{complaint}");
}

#[tokio::test]
async fn audit_verify_does_not_pass_on_a_mistyped_folder() {
    let host = Host::new().await;
    assert!(fails(host.muster("audit verify").env_remove("MUSTER_DATABASE_URL")).await.contains("no database"));
    assert!(!host.data_dir().exists());
}
