//! A server that is killed while it owes deliveries to a webhook.

use serde_json::json;

use super::eventually;
use super::installation::Installation;
use super::server::WITH_METRICS;
use crate::support::{Manner, Receiver, text};

const SETTINGS: [(&str, &str); 3] = [("MUSTER_OUTBOUND_ALLOW", "127.0.0.1"), ("MUSTER_LOG", "trace"), WITH_METRICS];

#[tokio::test]
async fn a_kill_loses_no_delivery_and_no_log_holds_an_address_or_a_secret() {
    let (installation, ada) = Installation::acme().await;
    let (hanging, refusing) = (Receiver::start(Manner::Hang).await, Receiver::start(Manner::Refuse(500)).await);
    let killed = installation.serve_with(&SETTINGS).await;
    let (ada, mut hidden) = (killed.carry(&ada), vec![Receiver::PATH.to_owned(), Receiver::ANSWER.to_owned()]);
    for receiver in [&hanging, &refusing] {
        let webhook = json!({ "url": receiver.url, "events": ["task.created"] });
        let secret = ada.post("workspaces/acme/webhooks", webhook).expect(201).await["secret"].clone();
        hidden.push(text(&secret).trim_start_matches("whsec_").to_owned());
    }
    let titles: Vec<_> = (1..=10).map(|number| format!("Task {number}")).collect();
    for title in &titles {
        ada.add_task(title).await;
    }
    hanging.wait_for(1).await;
    eventually("a failure is logged", async || killed.log.text().contains("a delivery failed")).await;
    killed.process.kill().await;
    let cut_off = hanging.take().remove(0);

    hanging.turn(Manner::Accept);
    refusing.turn(Manner::Accept);
    // The dead server's leases run out, and so do the pauses.
    let later = "UPDATE webhooks SET leased_until = 0, rests_until = 0; UPDATE webhook_deliveries SET due_at = 1";
    installation.database().run(later).await;
    let server = installation.serve_with(&SETTINGS).await;
    let all_sent = ["muster_webhook_deliveries_total 20\n", "muster_webhook_waiting 0\n"];
    eventually("all have arrived", async || {
        let metrics = server.read_metrics().await;
        all_sent.iter().all(|line| metrics.contains(line))
    })
    .await;

    let arrived = hanging.take();
    assert_eq!(arrived[0].header("webhook-id"), cut_off.header("webhook-id"));
    let refused_at_first = refusing.take();
    for sent in [&arrived[..], &refused_at_first[refused_at_first.len() - titles.len()..]] {
        let sent: Vec<_> = sent.iter().map(|one| text(&one.json()["data"]["target"]["title"]).to_owned()).collect();
        assert_eq!(sent, titles);
    }
    let seen = [server.read_metrics().await, killed.log.text(), server.log.text()].concat();
    for secret in hidden {
        assert_eq!(seen.lines().find(|line| line.contains(&secret)), None);
    }
}
