//! Slow, greedy and deaf clients, against a server whose memory is capped. Others are served meanwhile.

use futures::future::join_all;
use muster_model::limits::{REQUEST_BODY_BYTES, SOCKETS_PER_MEMBER};
use tokio::task::JoinSet;
use tokio_tungstenite::tungstenite::Message;

use super::installation::Installation;
use super::server::{WITH_METRICS, rest_of, send, task_headers};
use super::{LIVE, TASKS, eventually};
use crate::support::{Client, PASSWORD};

const IMPATIENT: (&str, &str) = ("MUSTER_CLIENT_TIMEOUT", "1");

async fn expect_service(client: &Client) {
    let task = client.add_task("Meanwhile").await;
    assert_eq!(client.reload(&task).await["title"], "Meanwhile");
}

#[tokio::test]
async fn headers_and_bodies_that_do_not_arrive_in_time_are_given_up() {
    let (installation, ada) = Installation::acme().await;
    let headers = task_headers(&ada.sponsor("member").await, 100);
    let server = installation.serve_with(&[IMPATIENT]).await;
    let half_a_body = format!("{headers}\r\n{{\"title\":\"Slow\"}}");
    for (start, expected) in [("", None), (&*headers, None), (&*half_a_body, Some("408"))] {
        for stream in join_all((0..30).map(|_| send(&server.wire, start))).await {
            let answer = rest_of(stream).await;
            assert_eq!(answer.split(' ').nth(1), expected, "{answer}");
        }
    }
    assert!(server.carry(&ada).listed(TASKS, "title").await.is_empty());
}

#[tokio::test]
async fn headers_beyond_the_limit_are_refused() {
    let (installation, _) = Installation::acme().await;
    let server = installation.serve().await;
    for (kibibytes, status) in [(60, "200"), (65, "431"), (100, "431"), (200, "431")] {
        let request = format!("GET /healthz HTTP/1.0\r\nPadding: {}\r\n\r\n", "x".repeat(kibibytes * 1024));
        let answer = rest_of(send(&server.wire, &request).await).await;
        assert_eq!(answer.split(' ').nth(1), Some(status), "{answer}");
    }
}

#[tokio::test]
async fn a_member_has_only_so_many_sockets_and_gets_a_closed_one_back() {
    let (installation, ada) = Installation::acme().await;
    let (agent, server) = (ada.sponsor("member").await, installation.serve().await);
    let mut sockets = Vec::new();
    for _ in 0..SOCKETS_PER_MEMBER {
        sockets.push(agent.try_listen_over(&server.wire, LIVE).await.unwrap());
    }
    assert_eq!(agent.try_listen_over(&server.wire, LIVE).await.err(), Some(429));
    server.carry(&agent).claim_next(1).send().await.expect_error(429, "rate_limited");
    assert!(ada.try_listen_over(&server.wire, LIVE).await.is_ok());

    sockets.pop();
    eventually("there is room again", async || agent.try_listen_over(&server.wire, LIVE).await.is_ok()).await;
}

#[tokio::test]
async fn a_frame_beyond_the_limit_ends_its_socket_only() {
    let (installation, ada) = Installation::acme().await;
    let server = installation.serve().await;
    let mut modest = ada.try_listen_over(&server.wire, LIVE).await.unwrap();
    let mut greedy = ada.try_listen_over(&server.wire, LIVE).await.unwrap();
    modest.say([Message::text("x".repeat(1024))]).await;
    greedy.say([Message::text("x".repeat(1025))]).await;
    greedy.expect_end().await;
    expect_service(&server.carry(&ada)).await;
    assert_eq!(modest.frame().await["type"], "task.created");
}

#[tokio::test]
async fn a_socket_that_does_not_read_is_dropped_while_another_keeps_receiving() {
    let (installation, ada) = Installation::acme().await;
    let server = installation.serve_with(&[IMPATIENT, WITH_METRICS]).await;
    let mut deaf = ada.try_listen_over(&server.wire, LIVE).await.unwrap();
    let mut reading = ada.try_listen_over(&server.wire, LIVE).await.unwrap();
    server.wait_for_listeners(2).await;

    // The answers to pings fill the system's buffers, megabytes of them, far sooner than events would.
    let ada = server.carry(&ada);
    for _ in 0..50 {
        deaf.say(std::iter::repeat_n(Message::Ping(vec![0; 125].into()), 8000)).await;
        let task = ada.add_task("Heard").await;
        assert_eq!(reading.frame().await["data"]["task_id"], task["id"]);
        if server.read_metrics().await.contains("muster_live_listeners 1\n") {
            break;
        }
    }
    server.wait_for_listeners(1).await;
    expect_service(&ada).await;
    assert_eq!(reading.frame().await["type"], "task.created");
}

#[tokio::test]
async fn a_flood_of_sign_ins_stays_under_the_cap_and_others_are_answered() {
    let (installation, ada) = Installation::acme().await;
    let server = installation.serve().await;
    let (anyone, ada) = (server.carry(&ada.app.anonymous()), server.carry(&ada));
    // If all these passwords were hashed at once, they would take over 2 GiB.
    let mut flood: JoinSet<_> = (0..120).map(|n| anyone.sign_in(&format!("nobody{n}"), PASSWORD).send()).collect();
    flood.join_next().await.unwrap().unwrap().expect(401);
    expect_service(&ada).await;
    for answer in flood.join_all().await {
        assert!([401, 429, 503].contains(&answer.status), "{answer:?}");
    }
    server.process.stop().await;
}

#[tokio::test]
async fn a_flood_of_large_bodies_stays_under_the_cap_and_others_are_answered() {
    let (installation, ada) = Installation::acme().await;
    let headers = task_headers(&ada.sponsor("member").await, REQUEST_BODY_BYTES);
    let server = installation.serve_with(&[("MUSTER_CLIENT_TIMEOUT", "4")]).await;
    // Each lacks its last byte, so that the server would have to hold all 300 MiB at once.
    let request = format!("{headers}\r\n{}", " ".repeat(REQUEST_BODY_BYTES - 1));
    let streams = join_all((0..300).map(|_| send(&server.wire, &request))).await;
    expect_service(&server.carry(&ada)).await;

    let answers = join_all(streams.into_iter().map(rest_of)).await;
    // A refusal of a body that was not read can be overtaken by the connection's reset.
    let statuses: Vec<_> = answers.iter().filter_map(|answer| answer.split(' ').nth(1)).collect();
    assert!(statuses.contains(&"408") && statuses.iter().all(|status| ["408", "503"].contains(status)), "{statuses:?}");
    let large = serde_json::json!({ "title": "Large", "description": "x".repeat(100_000) });
    server.carry(&ada).add_task_with(large).await;
}

#[tokio::test]
async fn a_connection_whose_answers_are_not_read_is_closed() {
    use tokio::io::AsyncWriteExt;

    let (installation, _) = Installation::acme().await;
    let server = installation.serve_with(&[IMPATIENT]).await;
    // Together, the answers are far more than the system's buffers hold.
    let request = "GET /api/v1/openapi.json HTTP/1.1\r\nHost: muster.example.com\r\n\r\n";
    let mut stream = send(&server.wire, &request.repeat(200)).await;
    eventually("the server hangs up", async || stream.write_all(request.as_bytes()).await.is_err()).await;
}
