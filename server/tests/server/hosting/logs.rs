//! The log and the metrics.

use std::fs;

use serde_json::{Value, json};

use super::installation::Installation;
use super::server::{Server, WITH_METRICS};
use super::{LIVE, TASKS, eventually, scene};
use crate::support::{Database, MailServer, PASSWORD, Security};

#[tokio::test]
async fn each_request_has_an_id_that_its_answer_and_its_line_of_json_share() {
    let (installation, ada) = Installation::acme().await;
    let server = installation.serve_with(&[("MUSTER_LOG_FORMAT", "json")]).await;
    for (title, status) in [("Sweep", 201), ("", 422)] {
        let answer = server.carry(&ada).post(TASKS, json!({ "title": title })).send().await.expect(status);
        let (id, log) = (answer.header("x-request-id").unwrap(), server.log.text());
        let lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let lines: Vec<_> = lines.filter(|line| line["span"]["request_id"] == id && line["status"].is_u64()).collect();
        let told = |line: &Value| json!([line["method"], line["route"], line["status"], line["client"]]);
        let expected = json!(["POST", "/api/v1/projects/{project}/tasks", status, "127.0.0.1"]);
        assert_eq!(lines.iter().map(told).collect::<Vec<_>>(), [expected], "{log}");
    }
}

#[tokio::test]
async fn neither_the_fullest_log_nor_the_metrics_hold_a_token_a_link_a_cookie_or_a_password() {
    let (app, secrets) = scene::fill(Database::create().await).await;
    let (installation, smtp) = (Installation::of(&app), MailServer::start(Security::Plain).await);
    let smtp_url = format!("smtp://127.0.0.1:{}", smtp.port);
    let mail = [("MUSTER_SMTP_URL", &*smtp_url), ("MUSTER_MAIL_FROM", "muster@example.com")];
    let server = installation.serve_with(&[("MUSTER_LOG", "trace"), WITH_METRICS, mail[0], mail[1]]).await;
    let anyone = server.carry(&app.anonymous());
    let (ada, agent) = (anyone.app.cookie(&secrets.cookie), anyone.app.bearer(&secrets.token));

    let link = &secrets.invitation;
    for path in [format!("/join/{link}"), format!("/login?next=/join/{link}"), format!("invitations/{link}")] {
        anyone.get(&path).expect(200).await;
    }
    anyone.get(&format!("/reset/{}", secrets.reset)).expect(200).await;
    anyone.get(&format!("/{link}/mistyped")).expect(404).await;
    anyone.submit("/login", &[("email", "ada@example.com"), ("password", PASSWORD)]).expect(400).await;
    anyone.post("auth/login", json!({ "email": PASSWORD, "password": PASSWORD })).expect(401).await;
    agent.tool("me_get", json!({})).expect(200).await;
    for listener in [&ada, &agent] {
        listener.try_listen_over(&server.wire, LIVE).await.unwrap();
    }
    let minted = ada.post("workspaces/acme/agents", json!({ "display_name": "Lark" })).expect(201).await;
    secrets.expect_to_work(&anyone.app).await;
    eventually("all mail is sent", async || installation.count("jobs").await == 0).await;
    let mut hidden: Vec<_> = smtp.take().iter().map(|mail| mail.token()).collect();
    assert!(!hidden.is_empty());

    let metrics = server.read_metrics().await;
    let seen = [metrics, server.process.stop().await, server.log.text()].concat();
    assert!(seen.contains("DEBUG") && seen.contains("/api/v1/invitations/{token}"));
    hidden.extend([PASSWORD, "correct+horse", minted["token"].as_str().unwrap()].map(str::to_owned));
    hidden.extend([secrets.key, secrets.cookie, secrets.token, secrets.hook_secret, secrets.invitation, secrets.reset]);
    for secret in hidden {
        assert_eq!(seen.lines().find(|line| line.contains(&secret)), None);
    }
}

/// How many ports the process listens on.
fn listeners_of(server: &Server) -> usize {
    const LISTENING: &str = "0A";
    let folder = format!("/proc/{}", server.process.id());
    let files = fs::read_dir(format!("{folder}/fd")).expect("its files").flatten();
    let files: Vec<_> = files.filter_map(|file| fs::read_link(file.path()).ok()).collect();
    let sockets = ["tcp", "tcp6"].map(|kind| fs::read_to_string(format!("{folder}/net/{kind}")).unwrap_or_default());
    let rows = sockets.iter().flat_map(|table| table.lines()).map(|row| row.split_whitespace().collect::<Vec<_>>());
    let listening = rows.filter(|row| row[3] == LISTENING).map(|row| format!("socket:[{}]", row[9]).into());
    listening
        .collect::<std::collections::HashSet<std::path::PathBuf>>()
        .iter()
        .filter(|name| files.contains(name))
        .count()
}

#[tokio::test]
async fn metrics_are_off_unless_asked_for_and_then_on_a_listener_of_their_own() {
    let (installation, ada) = Installation::acme().await;
    let (usual, watched) = (installation.serve().await, installation.serve_with(&[WITH_METRICS]).await);
    assert_eq!((listeners_of(&usual), listeners_of(&watched)), (1, 2));
    for server in [&usual, &watched] {
        server.carry(&ada).get("/metrics").expect(404).await;
    }
    watched.metrics.as_ref().unwrap().carry(&ada).get("me").expect(404).await;

    watched.carry(&ada).add_task("Counted").await;
    let metrics = watched.read_metrics().await;
    let counted =
        r#"muster_http_requests_total{method="POST",route="/api/v1/projects/{project}/tasks",status="201"} 1"#;
    assert!(metrics.contains(counted) && metrics.contains("muster_database_up 1"), "{metrics}");
}
