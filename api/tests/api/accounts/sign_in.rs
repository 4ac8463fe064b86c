//! Signing in, and the limits on failing to.

use muster_model::time::MINUTE;

use crate::support::{Client, PASSWORD, TestApp, tally};

async fn fail(client: &Client, name: &str, times: usize) {
    for _ in 0..times {
        client.sign_in(name, "not the password").expect(401).await;
    }
}

#[tokio::test]
async fn a_known_and_an_unknown_address_get_the_same_answers_and_the_same_limit() {
    let visitor = TestApp::acme().await.0.anonymous();
    let attempt = |name| visitor.sign_in(name, "not the password");
    let known = attempt("Ada").expect_error(401, "unauthenticated").await;
    assert_eq!(attempt("Nobody").expect_error(401, "unauthenticated").await, known);

    for name in ["Ada", "Nobody"] {
        fail(&visitor, name, 9).await;
        attempt(name).expect_error(429, "rate_limited").await;
    }
}

#[tokio::test]
async fn ten_failures_shut_out_that_client_for_a_quarter_of_an_hour_on_every_server() {
    let (app, _) = TestApp::acme().await;
    fail(&app.anonymous(), "Ada", 10).await;

    let guesser = app.another_server().await.anonymous();
    let answer = guesser.sign_in("Ada", PASSWORD).send_in_vain().await.expect_error(429, "rate_limited");
    assert!((1..=901).contains(&answer.header("retry-after").unwrap().parse::<u32>().unwrap()));
    app.anonymous().at_address("192.0.2.99").sign_in("Ada", PASSWORD).expect(200).await;

    app.clock.advance(10 * MINUTE);
    guesser.sign_in("Ada", PASSWORD).expect_error(429, "rate_limited").await;
    app.clock.advance(5 * MINUTE);
    guesser.sign_in("Ada", PASSWORD).expect(200).await;
}

#[tokio::test]
async fn parallel_guesses_never_exceed_the_limit() {
    let (app, _) = TestApp::acme().await;
    let servers = [app.another_server().await, app];
    let guesses = (0..24).map(|guess| servers[guess % 2].anonymous().sign_in("Ada", "not the password"));
    assert_eq!(tally(guesses).await, ["10 × 401 unauthenticated", "14 × 429 rate_limited"]);
}

#[tokio::test]
async fn right_passwords_do_not_count_towards_the_limit() {
    let visitor = TestApp::acme().await.0.anonymous();
    assert_eq!(tally((0..12).map(|_| visitor.sign_in("Ada", PASSWORD))).await, ["12 × 200"]);
}

#[tokio::test]
async fn one_client_cannot_guess_at_endless_accounts() {
    let (app, _) = TestApp::acme().await;
    fail(&app.anonymous(), "Nobody", 1).await;
    // Copying the one failure until it counts 99 times spares as many password hashes. Ada's own count stays at zero.
    let copies = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 98)
                  INSERT INTO rate_hits SELECT id || i, bucket, expires_at FROM rate_hits, n";
    app.database.run(copies).await;

    fail(&app.anonymous(), "Somebody", 1).await;
    app.anonymous().sign_in("Ada", PASSWORD).expect_error(429, "rate_limited").await;
}

#[tokio::test]
async fn an_ipv6_client_cannot_escape_the_limit_within_its_own_network() {
    let visitor = TestApp::acme().await.0.anonymous();
    fail(&visitor.at_address("2001:db8::1"), "Ada", 10).await;

    visitor.at_address("2001:db8::2").sign_in("Ada", PASSWORD).expect_error(429, "rate_limited").await;
    visitor.at_address("2001:db8:0:1::1").sign_in("Ada", PASSWORD).expect(200).await;
}
