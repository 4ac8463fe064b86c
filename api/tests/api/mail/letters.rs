//! What a mail holds, and what it must not.

use serde_json::json;

use crate::support::{NEW_PASSWORD, Office, TestApp, text};

#[tokio::test]
async fn an_invitation_comes_as_text_and_html_with_a_link_that_works() {
    let office = Office::new().await;
    let invitation = office.invite("Bo").await;
    let mail = office.only_mail_to("Bo").await;

    assert_eq!(mail.message().subject(), Some("Ada invited you to Acme"));
    assert_eq!(mail.message().from().unwrap().first().unwrap().address(), Some("muster@example.com"));
    assert_eq!(mail.link(), text(&invitation["invite_url"]));
    assert!(mail.text().contains("with the role Member") && !mail.text().contains('<'), "{}", mail.text());
    assert!(mail.html().contains(&format!("href=\"{}\"", mail.link())), "{}", mail.html());
    office.app.anonymous().accept_as("Bo", &json!({ "token": mail.token() })).expect(201).await;
}

#[tokio::test]
async fn the_link_that_an_agent_never_sees_is_mailed_with_its_sponsors_name() {
    let office = Office::new().await;
    let agent = office.ada.sponsor("admin").await;
    let invitation = agent.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    let mail = office.only_mail_to("Bo").await;

    assert!(mail.text().starts_with("Robin, an agent of Ada, invited you"), "{}", mail.text());
    assert!(!invitation.to_string().contains(&mail.token()));
    office.app.anonymous().accept_as("Bo", &json!({ "token": mail.token() })).expect(201).await;
}

#[tokio::test]
async fn a_name_with_a_line_break_or_markup_adds_no_header_and_no_html() {
    let office = Office::new().await;
    let name = "Åda <img src=x> &\r\nBcc: eve@example.com\r\n\r\n.\r\nRCPT TO:<eve@example.com>";
    office.ada.patch("me", json!({ "display_name": name })).expect_invalid(&["display_name"]).await;
    // The mail must be safe by itself, should such a name ever get past the forms.
    office.app.database.run(&format!("UPDATE members SET display_name = '{name}'")).await;
    office.invite("Bo").await;
    let mail = office.only_mail_to("Bo").await;

    let message = mail.message();
    let mut headers: Vec<_> = message.headers().iter().map(|header| header.name().to_lowercase()).collect();
    headers.sort();
    assert_eq!(headers, ["content-type", "date", "from", "message-id", "mime-version", "subject", "to"]);
    assert!(message.subject().unwrap().starts_with("Åda <img src=x> &"), "{:?}", message.subject());
    assert!(mail.html().contains("Åda &lt;img src=x&gt; &amp;") && !mail.html().contains("<img"), "{}", mail.html());
}

#[tokio::test]
async fn a_copy_of_the_database_holds_no_link_of_a_waiting_letter() {
    let office = Office::new().await;
    office.invite("Bo").await;
    office.ada.ask_for_verification().expect(200).await;
    office.app.anonymous().forget("Ada").expect(200).await;
    let copy = Vec::from_iter(office.app.database.contents().await).join("\n");
    assert_eq!(copy.lines().filter(|line| line.starts_with("jobs")).count(), 3);

    let mails = office.mails().await;
    assert_eq!(mails.len(), 3);
    for token in mails.iter().map(|mail| mail.token()) {
        assert!(!copy.contains(&token) && !copy.contains(&hex::encode(&token)), "{token}");
    }
}

#[tokio::test]
async fn writing_to_the_database_cannot_redirect_a_letter() {
    let office = Office::new().await;
    office.app.anonymous().forget("Ada").expect(200).await;
    office.app.database.run("UPDATE jobs SET payload = replace(payload, 'ada@', 'eve@')").await;
    assert!(office.mails().await.is_empty());
    assert!(office.app.database.run("SELECT id FROM jobs").await.is_empty());
}

#[tokio::test]
async fn with_no_mail_set_up_nothing_waits_and_links_do_the_work() {
    let (app, ada) = TestApp::acme().await;
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    assert_eq!(invitation["delivery"], "link");
    let bo = app.anonymous().accept_as("Bo", &invitation).expect_sign_in(201).await;

    bo.ask_for_verification().expect_error(409, "invalid_transition").await;
    app.anonymous().forget("Bo").expect_error(409, "invalid_transition").await;
    let reset = json!({ "token": app.reset_token("Bo").await, "password": NEW_PASSWORD });
    assert_eq!(app.anonymous().post("auth/reset", reset).expect(200).await["email_verified"], false);
    assert!(app.database.run("SELECT id FROM jobs").await.is_empty());
}
