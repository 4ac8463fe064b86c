//! Two servers on one database, with no sticky routing.

use muster_model::live::ACCESS_LOST;
use serde_json::json;

use super::postgres;
use crate::hosting::installation::Installation;
use crate::hosting::server::Server;
use crate::hosting::{LIVE, eventually};
use crate::support::{MailServer, Person, Security, address_of, tally, text};

/// Starts two servers at the same moment on an empty schema, so that both try to migrate it.
async fn pair(settings: &[(&str, &str)]) -> (Installation, [Server; 2], Person) {
    let installation = Installation::with_key(postgres().await.into(), &"k".repeat(32));
    let servers = tokio::join!(installation.serve_with(settings), installation.serve_with(settings));
    let ada = installation.found_acme().await;
    (installation, servers.into(), ada)
}

#[tokio::test]
async fn a_change_on_either_reaches_the_sockets_of_the_other() {
    let (installation, [one, other], ada) = pair(&[]).await;
    for (writing, listening) in [(&one, &other), (&other, &one)] {
        let mut socket = ada.try_listen_over(&listening.wire, LIVE).await.unwrap();
        let task = writing.carry(&ada).add_task("News").await;
        assert_eq!(socket.frame().await["data"]["task_id"], task["id"]);
    }
    installation.expect_a_sound_chain().await;
}

#[tokio::test]
async fn a_step_and_a_stop_on_either_reach_the_runs_socket_on_the_other() {
    let (_installation, [one, other], ada) = pair(&[]).await;
    let agent = ada.sponsor("agent").await;
    for (writing, listening) in [(&one, &other), (&other, &one)] {
        let worker = writing.carry(&agent);
        let run = format!("runs/{}", text(&worker.drive(&ada.add_task("Watched").await, &["claim"]).await["run_id"]));
        let mut socket = ada.try_listen_over(&listening.wire, &format!("{run}/live")).await.unwrap();
        assert_eq!(socket.frame().await["steps"], json!([]));
        for n in 1..=3 {
            let steps = json!({ "steps": [{ "n": n, "kind": "message", "text": "News" }] });
            worker.post(&format!("{run}/steps"), steps).expect(200).await;
            assert_eq!(socket.frame().await["steps"][0]["n"], n);
        }
        writing.carry(&ada).request("POST", &format!("{run}/stop")).expect(200).await;
        assert_eq!(socket.frame().await["status"], "stopped");
        assert_eq!(socket.close_code().await, 1000);
    }
}

#[tokio::test]
async fn a_revocation_and_a_sign_out_hold_on_the_next_request_to_the_other_and_close_its_sockets() {
    let (_installation, [one, other], ada) = pair(&[]).await;
    let (agent, here) = (ada.sponsor("member").await, one.carry(&ada));
    for (holder, ending) in [(&*agent, here.revoke_token(&agent)), (&ada, here.request("POST", "auth/logout"))] {
        let (there, mut socket) = (other.carry(holder), holder.try_listen_over(&other.wire, LIVE).await.unwrap());
        there.get("me").expect(200).await;
        assert!(ending.send().await.status < 300);
        there.get("me").send().await.expect_error(401, "unauthenticated");
        assert_eq!(socket.close_code().await, ACCESS_LOST);
    }
}

#[tokio::test]
async fn a_limit_is_shared_and_a_task_is_claimed_once() {
    let (_installation, servers, ada) = pair(&[]).await;
    let clients = servers.each_ref().map(|server| server.carry(&ada));
    let invitations = (0..16).map(|n| clients[n % 2].post("projects/site/invitations", json!({ "role": "viewer" })));
    assert_eq!(tally(invitations).await, ["10 × 201", "6 × 429 rate_limited"]);
    ada.add_task("Only one").await;
    assert_eq!(tally((0..8).map(|n| clients[n % 2].claim_next(0))).await, ["1 × 200", "7 × 204"]);
}

#[tokio::test]
async fn schedules_leases_and_mail_act_once() {
    const EACH: usize = 8;
    let smtp = MailServer::start(Security::Plain).await;
    let smtp_url = format!("smtp://127.0.0.1:{}", smtp.port);
    let (installation, servers, ada) =
        pair(&[("MUSTER_SMTP_URL", &smtp_url), ("MUSTER_MAIL_FROM", "muster@example.com")]).await;
    let (agent, database) = (ada.sponsor("member").await, installation.database());
    let addresses: Vec<_> = (0..EACH).map(|n| address_of(&format!("guest{n}"))).collect();
    for n in 0..EACH {
        let schedule = json!({ "name": format!("Leap {n}"), "cron": "0 9 29 2 *", "task": { "title": "Due" } });
        ada.post("projects/site/schedules", schedule).expect(201).await;
        agent.act(&ada.add_task("Leased").await, "claim").expect(200).await;
    }

    // The lock holds both servers' jobs after they have seen the same things due, and before either has acted.
    let due = "UPDATE automations SET next_run_at = 1; UPDATE tasks SET lease_expires_at = 1";
    let workspace_lock = |verb| format!("SELECT pg_advisory_{verb}(hashtextextended(id, 0)) FROM workspaces");
    let entries = installation.count("events WHERE target_type = 'task'").await;
    database.run(&workspace_lock("lock")).await;
    database.run(due).await;
    for server in &servers {
        let waiting = format!("{} AND wait_event = 'advisory'", server.connections);
        eventually("both jobs wait", async || installation.count(&waiting).await >= 2).await;
    }
    database.run(&workspace_lock("unlock")).await;
    let clients = servers.each_ref().map(|server| server.carry(&ada));
    let invite = |n: usize| clients[n % 2].post("workspaces/acme/invitations", json!({ "email": addresses[n] }));
    assert_eq!(tally((0..EACH).map(invite)).await, [format!("{EACH} × 201")]);

    for left in ["jobs", "automations WHERE next_run_at = 1", "tasks WHERE lease_expires_at = 1"] {
        eventually(&format!("none is left in {left}"), async || installation.count(left).await == 0).await;
    }
    for server in servers {
        server.process.stop().await;
    }
    assert_eq!(installation.count("tasks WHERE title = 'Due'").await, EACH);
    assert_eq!(installation.count("events WHERE target_type = 'task'").await, entries + 2 * EACH);
    let mut recipients: Vec<_> = smtp.take().into_iter().flat_map(|mail| mail.recipients).collect();
    recipients.sort();
    assert_eq!(recipients, addresses);
}

#[tokio::test]
async fn the_listening_connection_comes_back_after_a_cut_and_no_event_is_missed() {
    let (installation, [one, other], ada) = pair(&[]).await;
    let (here, mut socket) = (one.carry(&ada), ada.try_listen_over(&other.wire, LIVE).await.unwrap());
    let listening = format!("{} AND query LIKE 'LISTEN%'", other.connections);
    let cut = async || {
        eventually("it listens", async || installation.count(&listening).await == 1).await;
        installation.database().run(&format!("SELECT pg_terminate_backend(pid, 10000) FROM {listening}")).await;
    };
    for _ in 0..3 {
        cut().await;
        for task in [here.add_task("In the gap").await, here.add_task("And another").await] {
            assert_eq!(text(&socket.frame().await["data"]["task_id"]), task["id"]);
        }
    }
    // A sign-out has no entry in the log, so polling the log would not find it.
    cut().await;
    assert!(here.request("POST", "auth/logout").send().await.status < 300);
    assert_eq!(socket.close_code().await, ACCESS_LOST);
}
