//! Whatever takes access away holds for codes and refreshes too.

use muster_model::oauth::ConsentChoice;
use muster_model::time::MINUTE;
use serde_json::json;

use super::{assistant_behind, expect_ended, expect_refusal, profile_of};
use crate::support::{Office, TestApp, everything_in, text};

#[tokio::test]
async fn each_loss_for_good_ends_the_connection_and_a_code_that_is_on_its_way() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (host, bo) = (app.oauth_host().await, ada.admit("Bo", "member").await);
    let in_site = || ConsentChoice { project_id: Some("site".to_owned()), ..everything_in("acme") };
    let (tokens, code) = (host.connect(&bo, in_site()).await, host.code_from(&bo, in_site()).await);
    let assistant = assistant_behind(&app, &tokens).await;
    let member = format!("workspaces/acme/members/{}", text(&assistant["id"]));
    let connections = format!("{}/connections", profile_of(&assistant));
    app.database.save().await;

    for loss in [
        ada.remove(&bo),
        ada.delete(&member),
        ada.patch(&member, json!({ "sponsor_id": "me" })),
        ada.delete("projects/site"),
        ada.delete("workspaces/acme"),
    ] {
        let answer = loss.send().await;
        assert!(answer.status < 300, "{answer:?}");
        expect_ended(&host, &tokens).await;
        expect_refusal(host.exchange(&code, &[]), "invalid_grant").await;
        app.database.restore().await;
    }

    let tokens = host.refresh(&tokens, &[]).expect(200).await;
    for id in ada.listed(&connections, "id").await {
        ada.delete(&format!("{connections}/{id}")).expect(204).await;
    }
    expect_ended(&host, &tokens).await;
    expect_refusal(host.exchange(&code, &[]), "invalid_grant").await;
}

#[tokio::test]
async fn a_suspension_or_a_hold_stops_refreshes_while_it_lasts_and_an_expiry_before_any_job_has_run() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (host, bo) = (app.oauth_host().await, ada.admit("Bo", "member").await);
    let mut tokens = host.connect(&bo, everything_in("acme")).await;
    let assistant = format!("workspaces/acme/members/{}", text(&assistant_behind(&app, &tokens).await["id"]));
    let expect_stopped = async |tokens: &serde_json::Value| {
        app.with_access(tokens).tool("projects_list", json!({})).send().await.expect_error(403, "suspended");
        expect_refusal(host.refresh(tokens, &[]), "invalid_grant").await;
    };
    for member in [&bo.path, &assistant] {
        ada.patch(member, json!({ "status": "suspended" })).expect(200).await;
        expect_stopped(&tokens).await;
        ada.patch(member, json!({ "status": "active" })).expect(200).await;
        tokens = host.refresh(&tokens, &[]).expect(200).await;
    }

    let shortfall = |value: &str| format!("UPDATE members SET shortfall = {value} WHERE id = '{}'", bo.id);
    app.database.run(&shortfall("'no_second_factor'")).await;
    expect_stopped(&tokens).await;
    let refusal = bo.grant_consent(&host.query(&[]), everything_in("acme")).await.unwrap_err();
    assert_eq!(refusal.code, muster_model::ErrorCode::SignInTooWeak);
    app.database.run(&shortfall("NULL")).await;
    tokens = host.refresh(&tokens, &[]).expect(200).await;

    ada.set_expiry(&bo, MINUTE).expect(200).await;
    app.clock.advance(MINUTE * 2);
    expect_refusal(host.refresh(&tokens, &[]), "invalid_grant").await;
}

#[tokio::test]
async fn a_connection_ends_when_the_holder_of_an_unverified_address_takes_the_account_back() {
    let office = Office::new().await;
    let host = office.app.oauth_host().await;
    let tokens = host.connect(&office.ada, everything_in("acme")).await;
    office.app.anonymous().reset_by(&office.reset_mail("Ada").await).expect(200).await;
    expect_ended(&host, &tokens).await;
}
