//! A forgotten password.

use muster_model::time::HOUR;
use serde_json::json;

use crate::support::{NEW_PASSWORD, Office, PASSWORD};

#[tokio::test]
async fn a_mailed_link_sets_the_password_once_ends_other_sign_ins_and_verifies_the_address() {
    let office = Office::new().await;
    let (visitor, earlier, mail) =
        (office.app.anonymous(), office.reset_mail("Ada").await, office.reset_mail("Ada").await);
    office.ada.get("me").expect(200).await;

    let ada = visitor.reset_by(&mail).expect_sign_in(200).await;
    assert_eq!(ada.get("me").expect(200).await["email_verified"], true);
    office.ada.get("me").expect_error(401, "unauthenticated").await;
    for spent in [&mail, &earlier] {
        visitor.reset_by(spent).expect_error(404, "not_found").await;
    }
    visitor.sign_in("Ada", PASSWORD).expect_error(401, "unauthenticated").await;
    visitor.sign_in("Ada", NEW_PASSWORD).expect(200).await;
}

#[tokio::test]
async fn a_mailed_link_lasts_an_hour() {
    let office = Office::new().await;
    let mail = office.reset_mail("Ada").await;
    office.app.clock.advance(HOUR);
    office.app.anonymous().reset_by(&mail).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn an_unknown_address_gets_the_same_answers_and_the_same_limit_but_no_mail() {
    let office = Office::new().await;
    let visitor = office.app.anonymous();
    for status in [200, 200, 200, 200, 200, 429] {
        let known = visitor.post("auth/forgot", json!({ "email": " ADA@example.com" })).expect(status).await;
        let unknown = visitor.forget("Nobody").expect(status).await;
        assert_eq!([&known["error"], &known["message"]], [&unknown["error"], &unknown["message"]]);
        assert!(status == 429 || known == unknown);
    }
    let recipients: Vec<_> = office.mails().await.into_iter().flat_map(|mail| mail.recipients).collect();
    assert_eq!(recipients, ["ada@example.com"; 5]);
    office.app.clock.advance(HOUR);
    office.reset_mail("Ada").await;
}

#[tokio::test]
async fn one_network_asks_for_at_most_30_links_an_hour() {
    let office = Office::new().await;
    let visitor = office.app.anonymous();
    for number in 0..30 {
        visitor.forget(&format!("p{number}")).expect(200).await;
    }
    visitor.forget("Ada").expect_error(429, "rate_limited").await;
    visitor.at_address("192.0.2.2").forget("Ada").expect(200).await;
}

#[tokio::test]
async fn only_an_unverified_account_loses_its_agents_tokens_and_its_invitations() {
    let office = Office::new().await;
    for (name, is_verified, statuses) in [("Bo", true, [200, 200, 200]), ("Cy", false, [401, 410, 410])] {
        let (admin, verification) = office.admit(name, "admin").await;
        if is_verified {
            admin.verify_by(&verification).expect(200).await;
        }
        let (agent, visitor) = (admin.sponsor("admin").await, office.app.anonymous());
        let own = admin.invite(json!({})).expect(201).await;
        agent.invite(json!({ "email": format!("{name}2@example.com") })).expect(201).await;
        let agents = json!({ "token": office.only_mail_to(&format!("{name}2")).await.token() });

        visitor.reset_by(&office.reset_mail(name).await).expect(200).await;
        for (request, status) in
            [agent.get("me"), visitor.preview(&own), visitor.preview(&agents)].into_iter().zip(statuses)
        {
            request.expect(status).await;
        }
    }
}
