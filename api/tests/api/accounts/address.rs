//! Giving an account another address.

use muster_model::time::{DAY, HOUR};
use serde_json::json;

use crate::support::{Client, NEW_PASSWORD, Office, PASSWORD, Request, TestApp, address_of, column, tally, token_in};

fn ask(client: &Client, name: &str) -> Request {
    client.post("me/email", json!({ "email": address_of(name), "password": PASSWORD }))
}

fn confirm(client: &Client, token: &str) -> Request {
    client.post("auth/confirm-email", json!({ "token": token }))
}

async fn hosts_token(app: &TestApp, name: &str) -> String {
    token_in(app.muster.issue_address_link(&address_of(name)).await.expect("a link").1.expose())
}

#[tokio::test]
async fn the_mailed_link_moves_the_account_and_voids_what_was_sent_to_the_old_address() {
    let office = Office::new().await;
    let (Office { app, ada, .. }, anyone) = (&office, office.app.anonymous());
    let (bo, verification) = office.admit("Bo", "guest").await;
    bo.verify_by(&verification).expect(200).await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let offer = json!({ "email": "bo@example.com", "role": "editor" });
    let invitation = ada.post("projects/site/invitations", offer).expect(201).await;
    office.only_mail_to("Bo").await;
    let (mailed_reset, hosts_reset) = (office.reset_mail("Bo").await, app.reset_token("Bo").await);

    bo.post("me/email", json!({ "email": "robin@example.com" })).expect_invalid(&["password"]).await;
    let guess = json!({ "email": "robin@example.com", "password": NEW_PASSWORD });
    bo.post("me/email", guess).expect_invalid(&["password"]).await;
    ask(&bo, "Bo").expect_invalid(&["email"]).await;
    assert_eq!(ask(&bo, "Robin").expect(200).await["pending"]["email"], "robin@example.com");
    let mail = office.only_mail_to("Robin").await;
    anyone.sign_in("Robin", PASSWORD).expect(401).await;
    confirm(&anyone, &mail.token()).expect_error(401, "unauthenticated").await;
    confirm(ada, &mail.token()).expect_error(403, "wrong_account").await;
    anyone.reset_by(&mail).expect_error(404, "not_found").await;
    bo.verify_by(&mail).expect_error(404, "not_found").await;
    confirm(&bo, &hosts_reset).expect_error(404, "not_found").await;

    // This letter still waits when the address changes.
    anyone.forget("Bo").expect(200).await;
    assert_eq!(tally([1, 2].map(|_| confirm(&bo, &mail.token()))).await, ["1 × 200", "1 × 404 not_found"]);
    assert!(office.only_mail_to("Bo").await.text().contains("now has robin@example.com"));
    assert_eq!(bo.get("me/email").expect(200).await, json!({ "email": "robin@example.com", "pending": null }));
    let member = ada.get(&bo.path).expect(200).await;
    assert_eq!((&member["email"], &member["email_verified"]), (&json!("robin@example.com"), &json!(true)));
    assert_eq!(
        column(&ada.read("audit?limit=2").await, "action"),
        ["membership.address_changed", "invitation.revoked"]
    );
    assert_eq!(bo.listed("me/events", "kind").await[..2], ["address_changed", "address_requested"]);

    anyone.reset_by(&mailed_reset).expect_error(404, "not_found").await;
    let reset = json!({ "token": hosts_reset, "password": NEW_PASSWORD });
    anyone.post("auth/reset", reset).expect_error(404, "not_found").await;
    anyone.accept_as("Bo", &invitation).expect_error(410, "invitation_consumed_or_expired").await;
    anyone.sign_in("Bo", PASSWORD).expect(401).await;
    anyone.sign_in("Robin", PASSWORD).expect(200).await;
}

#[tokio::test]
async fn an_address_that_is_taken_gets_the_same_answer_and_no_link() {
    let office = Office::new().await;
    let (bo, verification) = office.admit("Bo", "member").await;
    let taken = ask(&bo, "Ada").expect(200).await;
    assert_eq!(bo.get("me/email").expect(200).await, taken);
    assert!(office.only_mail_to("Ada").await.link().ends_with("/login"));
    let refusal = office.app.muster.issue_address_link("bo@example.com").await.unwrap_err();
    assert!(refusal.message.contains("another account"), "{refusal}");

    let mut free = ask(&bo, "Cy").expect(200).await;
    assert!(free["pending"]["expires_at"].is_string() && taken["pending"]["expires_at"].is_string());
    free["pending"]["expires_at"] = taken["pending"]["expires_at"].clone();
    assert_eq!(free.to_string().replace("cy@", "ada@"), taken.to_string());
    let mail = office.only_mail_to("Cy").await;
    office.admit("Cy", "member").await;
    confirm(&bo, &mail.token()).expect_error(409, "account_exists").await;

    // The host vouches for the person, and not for the mailbox.
    ask(&bo, "Dee").expect(200).await;
    let me = confirm(&bo, &hosts_token(&office.app, "Bo").await).expect(200).await;
    assert_eq!((&me["email"], &me["email_verified"]), (&json!("dee@example.com"), &json!(false)));
    bo.verify_by(&verification).expect_error(404, "not_found").await;
    let mails = office.mails().await;
    let to = |name| mails.iter().find(|mail| mail.recipients == [address_of(name)]).unwrap();
    assert_eq!(mails.len(), 2);
    assert!(!to("Bo").text().contains("dee@"), "an address that was never verified may be a stranger's");
    bo.verify_by(to("Dee")).expect(200).await;
}

#[tokio::test]
async fn a_link_ends_with_a_later_request_a_cancellation_a_new_password_or_its_day() {
    let (app, ada) = TestApp::acme().await;
    assert!(app.muster.issue_address_link("ada@example.com").await.unwrap_err().message.contains("has not asked"));
    let link = async || {
        ask(&ada, "Robin").expect(200).await;
        hosts_token(&app, "Ada").await
    };
    let (replaced, cancelled) = (link().await, link().await);
    confirm(&ada, &replaced).expect_error(404, "not_found").await;
    ada.delete("me/email/pending").expect(204).await;
    confirm(&ada, &cancelled).expect_error(404, "not_found").await;
    let outdated = link().await;
    ada.post("me/password", json!({ "current_password": PASSWORD, "new_password": PASSWORD })).expect(200).await;
    confirm(&ada, &outdated).expect_error(404, "not_found").await;

    link().await;
    link().await;
    ask(&ada, "Robin").expect_error(429, "rate_limited").await;
    app.clock.advance(HOUR);
    let expired = link().await;
    app.clock.advance(DAY);
    confirm(&ada, &expired).expect_error(404, "not_found").await;
    assert_eq!(ada.get("me/email").expect(200).await["pending"], json!(null));
}

#[tokio::test]
async fn of_two_who_want_one_address_one_gets_it_and_a_workspace_learns_it_only_from_a_present_member() {
    let (app, ada) = TestApp::acme().await;
    let (bo, cy) = (ada.admit("Bo", "member").await, ada.admit("Cy", "member").await);
    let mut confirmations = Vec::new();
    for (person, name) in [(&bo, "Bo"), (&cy, "Cy")] {
        ask(person, "Robin").expect(200).await;
        confirmations.push(confirm(person, &hosts_token(&app, name).await));
    }
    assert_eq!(tally(confirmations).await, ["1 × 200", "1 × 409 account_exists"]);

    let dee = ada.admit("Dee", "member").await;
    dee.remove(&dee).expect(204).await;
    ask(&dee, "Wren").expect(200).await;
    confirm(&dee, &hosts_token(&app, "Dee").await).expect(200).await;
    assert_eq!(ada.get(&dee.path).expect(200).await["email"], "dee@example.com");
    dee.accept(&ada.invite(json!({})).expect(201).await).expect(200).await;
    assert_eq!(ada.get(&dee.path).expect(200).await["email"], "wren@example.com");
}
