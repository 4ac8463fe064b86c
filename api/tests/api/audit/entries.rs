//! What the log holds, and reading it.

use muster_model::time::{DAY, MINUTE};
use serde_json::json;

use crate::support::{TestApp, column, tally, text};

#[tokio::test]
async fn an_entry_says_who_changed_what_and_from_where() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    ada.at_address("192.0.2.44").patch(&bo.path, json!({ "role": "viewer" })).expect(200).await;

    let entry = &ada.read("audit").await["items"][0];
    assert_eq!([&entry["action"], &entry["address"]], ["membership.role_changed", "192.0.2.44"]);
    assert_eq!([&entry["actor"]["id"], &entry["actor"]["display_name"]], [&ada.id, "Ada"]);
    assert_eq!(entry["target"], json!({ "type": "member", "id": bo.id, "name": "Bo" }));
    assert_eq!(entry["changes"], json!({ "role": { "from": "member", "to": "viewer" } }));
    let verdict = json!({
        "ok": true, "entries": 4, "pruned_through": 0, "head": entry["hmac"], "first_bad_seq": null, "problem": null,
        "history_since": ada.get("workspaces/acme").expect(200).await["created_at"],
    });
    assert_eq!(ada.read("audit/verify").await, verdict);
}

#[tokio::test]
async fn the_log_is_filtered_and_paged_newest_first() {
    let (app, ada) = TestApp::acme().await;
    app.found("Elsewhere", "Eve").await;
    app.clock.advance(2 * DAY);
    let bo = ada.admit("Bo", "member").await;
    app.clock.advance(2 * DAY);
    ada.remove(&bo).expect(204).await;
    let log = ada.read("audit").await;
    let (last, first) = (text(&log["items"][0]["at"]), text(&log["items"][3]["at"]));

    let cases: [(&str, &[i64]); 8] = [
        ("limit=3", &[4, 3, 2, 1]),
        ("action=membership.removed", &[4]),
        ("action=membership&limit=1", &[4, 3, 2]),
        (&format!("actor={}", bo.id), &[3]),
        ("actor=me&action=membership", &[4, 2]),
        (&format!("from={last}"), &[4]),
        (&format!("to={first}"), &[1]),
        (&format!("from={0}&to={0}", &first[..10]), &[1]),
    ];
    for (query, expected) in cases {
        let pages = ada.pages(&format!("workspaces/acme/audit?{query}")).await;
        assert_eq!(pages.iter().flat_map(|page| column(page, "seq")).collect::<Vec<_>>(), expected, "{query}");
    }
    ada.get("workspaces/acme/audit?action=%00&from=soon&to=2030-02-30").expect_invalid(&["action", "from", "to"]).await;
}

#[tokio::test]
async fn refusals_of_members_are_logged_at_a_bounded_rate_and_those_of_outsiders_never() {
    let (app, ada) = TestApp::acme().await;
    let (viewer, outsider) = (ada.admit("Bo", "viewer").await, app.found("Elsewhere", "Eve").await);
    outsider.get("workspaces/acme/audit").expect(404).await;
    assert_eq!(tally((0..25).map(|_| viewer.invite(json!({})))).await, ["25 × 403 insufficient_role"]);

    let refusals = ada.read("audit?action=access.denied").await;
    assert_eq!(column(&refusals, "seq").len(), 20);
    let newest = &refusals["items"][0];
    assert_eq!([&newest["actor"]["id"], &newest["target"]["id"]], [&viewer.id, "member:invite"]);

    app.clock.advance(15 * MINUTE);
    viewer.invite(json!({})).expect(403).await;
    assert_eq!(column(&ada.read("audit?action=access.denied").await, "seq").len(), 21);
}

#[tokio::test]
async fn many_writers_on_two_servers_make_one_unbroken_chain() {
    let (app, ada) = TestApp::acme().await;
    let writers = [ada.on_server(&app), ada.on_server(&app.another_server().await)];
    let writes = (0..60).map(|n| match n % 3 {
        0 => writers[n % 2].post("workspaces/acme/invitations", json!({})),
        1 => writers[n % 2].patch("workspaces/acme", json!({ "name": format!("Acme {n}") })),
        _ => writers[n % 2].patch("me", json!({ "display_name": format!("Ada {n}") })),
    });
    assert_eq!(tally(writes).await, ["40 × 200", "20 × 201"]);

    let verdict = ada.read("audit/verify").await;
    assert_eq!((&verdict["ok"], &verdict["entries"]), (&json!(true), &json!(61)));
}

#[tokio::test]
async fn a_change_whose_entry_cannot_be_written_does_not_happen() {
    let (app, ada) = TestApp::acme().await;
    app.database.run("CREATE UNIQUE INDEX only_one_entry ON events (workspace_id)").await;
    let error = ada.patch("workspaces/acme", json!({ "name": "Apex" })).expect_error(500, "internal").await;
    assert!(!error.to_string().contains("events"), "{error}");
}
