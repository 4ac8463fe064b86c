//! Passwords that are easy to guess.

use serde_json::json;

use crate::support::{PASSWORD, TestApp, text};

const NAME: &str = "Odalys Quillfeather";
const OWN_NAME: &str = "OdalysQuillfeather1";

#[tokio::test]
async fn every_page_that_takes_a_new_password_refuses_a_guessable_one_and_the_api_does_not() {
    let app = TestApp::with_open_signup().await;
    let (ada, anyone) = (app.found("Acme", "Ada").await, app.anonymous());
    ada.patch("me", json!({ "display_name": NAME })).expect(200).await;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    ada.configure(json!({ "is_public": true, "join_mode": "open", "cta_enabled": true })).expect(200).await;
    let invitation = ada.invite(json!({})).expect(201).await;
    let (setup, reset) = (app.setup_token().await, app.reset_token("Ada").await);

    let newcomer = [("display_name", NAME), ("email", "new@example.com")];
    let invited = text(&invitation["token"]);
    for (page, action, fields) in [
        ("/signup".to_owned(), "sign_up", newcomer.to_vec()),
        ("/signup?next=/p/acme/site".to_owned(), "sign_up", [&newcomer[..], &[("project", "acme/site")]].concat()),
        (format!("/join/{invited}"), "accept_as_newcomer", [&newcomer[..], &[("token", invited)]].concat()),
        (
            format!("/setup/{setup}"),
            "set_up",
            [&newcomer[..], &[("token", setup.as_str()), ("workspace_name", "New")]].concat(),
        ),
        (format!("/reset/{reset}"), "reset_password", vec![("token", reset.as_str())]),
    ] {
        let fields = [&fields[..], &[("_action", action), ("password", OWN_NAME)]].concat();
        let answer = anyone.submit(&page, &fields).send_in_vain().await.expect(422);
        assert!(answer.markup().contains("It is made from your name or address."), "{page}");
        assert!(!answer.body.contains(OWN_NAME), "{page}");
    }

    let change = json!({ "current_password": PASSWORD, "new_password": "password1234" });
    ada.post("/fn/accounts/change_password", json!({ "change": change })).expect_invalid(&["new_password"]).await;
    ada.post("me/password", change).expect(200).await;
    let form = [("_action", "sign_in"), ("email", "ada@example.com"), ("password", "password1234")];
    anyone.submit("/login", &form).send().await.expect(303);
}
