//! What the pages say around a new password, and where they lead.

use serde_json::json;

use crate::support::{NEW_PASSWORD, Office, TestApp, text};

#[tokio::test]
async fn a_reset_says_before_and_after_what_it_revokes() {
    let office = Office::new().await;
    let Office { app, ada, .. } = &office;
    ada.sponsor("agent").await;
    ada.invite(json!({})).expect(201).await;
    let token = office.reset_mail("Ada").await.token();
    let (page, what) = (format!("/reset/{token}"), "1 open invitation and 1 token of your agents");
    assert!(app.anonymous().get(&page).send().await.expect(200).markup().contains(&format!("also revokes {what}")));

    let answer = app
        .anonymous()
        .submit(&page, &[("_action", "reset_password"), ("token", &token), ("password", NEW_PASSWORD)])
        .send()
        .await;
    let after = app.cookie(answer.cookie().unwrap()).get(answer.header("location").unwrap()).send().await;
    assert!(after.expect(200).markup().contains(&format!("That revoked {what}")));
}

#[tokio::test]
async fn another_accounts_link_says_that_it_switches_the_browser() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    let page = format!("/reset/{}", app.reset_token("Bo").await);
    let warning = "You are signed in as ada@example.com. Going on switches this browser to bo@example.com.";
    assert!(ada.get(&page).send().await.expect(200).markup().contains(warning));
    assert!(!bo.get(&page).send().await.expect(200).markup().contains("switches"));
}

#[tokio::test]
async fn a_reset_on_the_way_to_an_invitation_leads_back_to_it() {
    let (app, ada) = TestApp::acme().await;
    app.found("Rival", "Eve").await;
    let invitation = format!("/join/{}", text(&ada.invite(json!({})).expect(201).await["token"]));
    let forgot = app.anonymous().get(&format!("/forgot?next={invitation}")).send().await.expect(200);
    let (cookie, _) = forgot.header("set-cookie").unwrap().split_once(';').unwrap();

    let (browser, token) = (app.anonymous().with_header("cookie", cookie), app.reset_token("Eve").await);
    let page = format!("/reset/{token}");
    assert!(browser.get(&page).send().await.expect(200).markup().contains(&format!("value=\"{invitation}\"")));
    let fields = [("_action", "reset_password"), ("token", &token), ("_next", &invitation), ("password", NEW_PASSWORD)];
    browser.submit(&page, &fields).send().await.expect_redirect(&invitation);

    let elsewhere = app.anonymous().get("/forgot?next=/w/acme").send().await.expect(200);
    assert_eq!(elsewhere.header("set-cookie"), None);
}
