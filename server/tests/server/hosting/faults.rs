//! Crashes, a full disk, clients that vanish, and an orderly stop.

use rustix::process::{Pid, Resource, Rlimit, prlimit};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::installation::Installation;
use super::load::Load;
use super::server::{Server, WITH_METRICS, rest_of, send, task_headers};
use super::{LIVE, TASKS, eventually};
use crate::support::{Client, text};

const TASK: &str = r#"{"title":"Sweep"}"#;
/// Browsers come back after any code but 4403.
const TRY_AGAIN_LATER: u16 = 1013;

#[tokio::test]
async fn twenty_kills_under_write_load_lose_no_acknowledged_write() {
    let (installation, ada) = Installation::acme().await;
    // With no other connection open, each start has to recover SQLite's log.
    ada.app.muster.close().await;
    let mut acknowledged = Vec::new();
    for round in 0..20 {
        let server = installation.serve().await;
        let load = Load::start(&server.carry(&ada));
        load.reach(1 + round % 7).await;
        server.process.kill().await;
        acknowledged.extend(load.end().await);
    }
    installation.expect_whole_tasks(&acknowledged).await;
}

/// SQLite's server may write no byte to any file, its log included. PostgreSQL is made to give its error for a full disk.
async fn set_disk(installation: &Installation, server: &Server, is_full: bool) {
    if installation.database().is_sqlite() {
        let limit = Rlimit { current: is_full.then_some(0), maximum: None };
        prlimit(Pid::from_raw(server.process.id().cast_signed()), Resource::Fsize, limit).expect("the limit is set");
        return;
    }
    let fill = "CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END';
        CREATE TRIGGER no_room BEFORE INSERT ON events EXECUTE FUNCTION no_room();
        CREATE TRIGGER no_room BEFORE INSERT ON settings EXECUTE FUNCTION no_room()";
    installation.database().run(if is_full { fill } else { "DROP FUNCTION no_room CASCADE" }).await;
}

pub async fn expect_an_outage(client: &Client) {
    for _ in 0..3 {
        client.post(TASKS, json!({ "title": "Lost" })).expect_error(503, "unavailable").await;
        client.get("/readyz").expect_error(503, "unavailable").await;
    }
    client.get("/healthz").expect(200).await;
}

/// Returns the id of a task that it created.
pub async fn expect_recovery(client: &Client) -> String {
    eventually("the server is ready", async || client.get("/readyz").send().await.status == 200).await;
    text(&client.add_task("Kept").await["id"]).to_owned()
}

#[tokio::test]
async fn a_full_disk_refuses_writes_but_not_reads_and_the_server_recovers_by_itself() {
    let (installation, ada) = Installation::acme().await;
    let server = installation.serve().await;
    let ada = server.carry(&ada);
    let mut kept = vec![expect_recovery(&ada).await];
    for _ in 0..2 {
        set_disk(&installation, &server, true).await;
        expect_an_outage(&ada).await;
        assert_eq!(ada.listed(TASKS, "id").await.len(), kept.len());
        set_disk(&installation, &server, false).await;
        kept.push(expect_recovery(&ada).await);
    }
    installation.expect_whole_tasks(&kept).await;
}

#[tokio::test]
async fn clients_that_hang_up_leave_no_transaction_or_lock_behind() {
    let (installation, ada) = Installation::acme().await;
    let request = format!("{}\r\n{TASK}", task_headers(&ada.sponsor("member").await, TASK.len()));
    let (server, database) = (installation.serve().await, installation.database());
    let ada = server.carry(&ada);
    let connections = async |condition| installation.count(&format!("{} AND {condition}", server.connections)).await;

    // The client hangs up first while its write is blocked, and then at ever later points in the write.
    database.run(if database.is_sqlite() { "BEGIN IMMEDIATE" } else { "BEGIN; LOCK events IN SHARE MODE" }).await;
    let held_up = send(&server.wire, &request).await;
    ada.get(TASKS).expect(200).await;
    if !database.is_sqlite() {
        let waiting = "pg_locks WHERE relation = 'events'::regclass AND NOT granted
                       AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";
        eventually("the write waits", async || installation.count(waiting).await == 1).await;
    }
    drop(held_up);
    ada.get(TASKS).expect(200).await;
    database.run("ROLLBACK").await;
    for round in 0..60 {
        let _hangs_up = send(&server.wire, &request).await;
        for _ in 0..round % 12 {
            ada.get("/healthz").expect(200).await;
        }
    }

    let last = expect_recovery(&ada).await;
    if database.is_sqlite() {
        database.run("BEGIN IMMEDIATE; ROLLBACK").await;
    } else {
        assert!(connections("TRUE").await > 0);
        let is_holding = "(xact_start IS NOT NULL OR pid IN (SELECT pid FROM pg_locks))";
        eventually("nothing is held", async || connections(is_holding).await == 0).await;
    }
    server.process.stop().await;
    installation.expect_whole_tasks(&[last]).await;
}

#[tokio::test]
async fn sigterm_closes_sockets_for_a_reconnect_ends_waiting_calls_and_finishes_a_request_under_way() {
    let (installation, ada) = Installation::acme().await;
    let agent = ada.sponsor("member").await;
    let server = installation.serve_with(&[WITH_METRICS]).await;
    let mut socket = ada.try_listen_over(&server.wire, LIVE).await.unwrap();
    let waiting = tokio::spawn(server.carry(&agent).claim_next(60).send());
    server.wait_for_listeners(2).await;
    let headers = format!("{}Expect: 100-continue\r\n\r\n", task_headers(&agent, TASK.len()));
    let (mut under_way, mut go_on) = (send(&server.wire, &headers).await, [0; 25]);
    under_way.read_exact(&mut go_on).await.unwrap();
    assert_eq!(&go_on, b"HTTP/1.1 100 Continue\r\n\r\n");

    let clients = async move {
        assert_eq!(socket.close_code().await, TRY_AGAIN_LATER);
        drop(socket);
        waiting.await.unwrap().expect(204);
        under_way.write_all(TASK.as_bytes()).await.unwrap();
        rest_of(under_way).await
    };
    let (_, answer) = tokio::join!(server.process.stop(), clients);
    assert!(answer.starts_with("HTTP/1.1 201"), "{answer}");
    assert_eq!(ada.listed(TASKS, "title").await, ["Sweep"]);
}
