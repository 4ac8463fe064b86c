//! What becomes of each row.

use std::collections::BTreeSet;

use muster_model::bulk::BulkInvitations;
use serde_json::json;

use super::{numbered, rows, summary};
use crate::support::{Office, TestApp, column, text, token_in};

#[tokio::test]
async fn a_dry_run_foretells_every_outcome_and_changes_and_mails_nothing() {
    let office = Office::new().await;
    let bo = office.ada.admit("Bo", "admin").await;
    bo.invite(json!({ "email": "cy@example.com" })).expect(201).await;
    office.mails().await;
    let file = "Email,Role\ndi@example.com,viewer\nADA@example.com,\ncy@example.com,\nDi@example.com,admin\n\
                eli,\nfen@example.com,king\ngil@example.com,inherit\nhal@example.com,owner";
    let outcomes = [
        "di viewer invited",
        "ada member already_member",
        "cy member already_invited",
        "di admin duplicate",
        "eli member invalid",
        "fen king invalid",
        "gil inherit invalid",
        "hal owner not_allowed",
    ];

    let before = office.app.database.contents().await;
    let preview = bo.preview_list(file).await;
    assert_eq!(office.app.database.contents().await, before);
    assert_eq!(summary(&preview), outcomes);
    assert!(!preview.to_string().contains("/join/") && office.mails().await.is_empty());

    let report = bo.upload_list("", file).expect(201).await;
    assert_eq!(summary(&report), outcomes);
    assert_eq!(column(&bo.read("invitations").await, "email"), ["di@example.com", "cy@example.com"]);
    let link = text(&rows(&report)[0]["invite_url"]);
    assert_eq!(office.mails().await.iter().map(|mail| mail.link()).collect::<Vec<_>>(), [link]);
    bo.upload_list("", file).send_in_vain().await.expect(200);
    let di = office.app.anonymous().accept_as("Di", &json!({ "token": token_in(link) })).expect(201).await;
    assert_eq!(di["role"], "viewer");
}

#[tokio::test]
async fn a_custom_role_goes_by_its_key_or_name_and_meets_the_ceiling() {
    let (_, ada) = TestApp::acme().await;
    let role = json!({ "key": "keeper", "name": "Log keeper", "permissions": ["audit:read", "audit:retain"] });
    ada.post("workspaces/acme/roles", role).expect(201).await;
    let file = "cy@example.com,KEEPER\ndi@example.com,log  keeper";

    let refused = ada.admit("Bo", "admin").await.upload_list("", file).send_in_vain().await.expect(200).json();
    assert_eq!(summary(&refused), ["cy keeper not_allowed", "di keeper not_allowed"]);
    assert_eq!(summary(&ada.upload_list("", file).expect(201).await), ["cy keeper invited", "di keeper invited"]);
}

#[tokio::test]
async fn each_row_counts_towards_the_hourly_limit_and_a_dry_run_does_not() {
    let (app, ada) = TestApp::acme().await;
    ada.invite(json!({})).expect(201).await;
    let leave_room_for_two =
        "INSERT INTO rate_hits WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n WHERE i < 1998)
                              SELECT id || i, bucket, expires_at FROM n, rate_hits";
    app.database.run(leave_room_for_two).await;

    for (query, status) in [("dry_run=true", 200), ("", 201)] {
        let report = ada.upload_list(query, numbered(3)).expect(status).await;
        assert_eq!(summary(&report), ["p0 member invited", "p1 member invited", "p2 member not_allowed"]);
        assert!(text(&rows(&report)[2]["message"]).starts_with("Too many invitations"), "{report}");
    }
    ada.invite(json!({})).expect_error(429, "rate_limited").await;
}

#[tokio::test]
async fn an_agent_invites_but_gets_no_links() {
    let (_, ada) = TestApp::acme().await;
    let report = ada.sponsor("admin").await.upload_list("", "bo@example.com").expect(201).await;
    assert_eq!(summary(&report), ["bo member invited"]);
    assert!(!report.to_string().contains("/join/"), "{report}");
}

#[tokio::test]
async fn three_hundred_people_each_get_a_link_and_an_entry_in_the_log() {
    let (_, ada) = TestApp::acme().await;
    let before = ada.read("audit/verify").await["entries"].as_u64().unwrap();
    let report = ada.upload_list("", numbered(300)).expect(201).await;

    assert_eq!(rows(&report).iter().map(|row| text(&row["invite_url"])).collect::<BTreeSet<_>>().len(), 300);
    assert_eq!(ada.read("members").await["counts"]["pending_invitations"], 300);
    let log = ada.read("audit/verify").await;
    assert_eq!([&log["ok"], &log["entries"]], [&json!(true), &json!(before + 300)]);
}

#[tokio::test]
async fn the_result_file_has_the_links_and_no_live_formula() {
    let (_, ada) = TestApp::acme().await;
    let report = ada.upload_list("", "Email,Role\n+bo@example.com,\n=1+1,@SUM(A1)").expect(201).await;
    let link = text(&rows(&report)[0]["invite_url"]).to_owned();
    let csv = serde_json::from_value::<BulkInvitations>(report).unwrap().to_csv();

    let lines: Vec<_> = csv.lines().collect();
    assert_eq!(lines[0], "\u{feff}line,email,role,outcome,message,link");
    assert!(lines[1].starts_with("2,'+bo@example.com,member,invited,") && lines[1].ends_with(&link), "{csv}");
    assert!(lines[2].starts_with("3,'=1+1,'@SUM(A1),invalid,"), "{csv}");
}
