//! The page on which an MCP client is let in, without JavaScript.

use crate::support::{CALLBACK, PASSWORD, TestApp, parameter_of};

#[tokio::test]
async fn a_request_survives_signing_in_and_only_the_consent_page_may_post_to_another_site() {
    let (app, _) = TestApp::acme_with_site().await;
    let (host, state) = (app.oauth_host().await, "a&b=%41 +é\"");
    let start = format!("/oauth/authorize?{}", host.query(&[("state", state), ("scope", "one two")]));
    let turned_away = app.anonymous().get(&start).send_in_vain().await.expect(303);
    let login = turned_away.header("location").unwrap();
    let next = parameter_of(&app.muster.link(login), "next").unwrap();
    let fields =
        [("_action", "sign_in"), ("_next", next.as_str()), ("email", "ada@example.com"), ("password", PASSWORD)];
    let signed_in = app.anonymous().submit(login, &fields).send().await.expect_redirect(&next);
    let ada = app.cookie(signed_in.cookie().unwrap());

    let page = ada.get(&next).send().await.expect(200);
    assert!(
        ["Connect Quill?", CALLBACK, ">Site<", "error=access_denied"].iter().all(|part| page.markup().contains(part))
    );
    let limits_forms = |answer: &crate::support::Answer| {
        answer.header("content-security-policy").unwrap().contains("form-action 'self'")
    };
    assert!(!limits_forms(&page) && limits_forms(&ada.get("/account").send().await));
    page.expect_security_headers();

    let query = next.split_once('?').unwrap().1;
    let form = |project| {
        [
            ("_action", "connect_client"),
            ("_query", query),
            ("workspace", "acme"),
            ("project_id", project),
            ("access", "read_only"),
        ]
    };
    let refused = ada.submit(&next, &form("gone")).send_in_vain().await.expect(422).markup();
    assert!(refused.contains("Choose a project") && refused.contains(r#"value="read_only" checked"#), "{refused}");
    ada.with_header("sec-fetch-site", "cross-site").submit(&next, &form("")).expect_error(403, "cross_origin").await;
    let sent = ada.submit(&next, &form("")).send().await.expect(303);
    let answer = sent.header("location").unwrap();
    assert_eq!(parameter_of(answer, "state").as_deref(), Some(state));
    host.exchange(&parameter_of(answer, "code").unwrap(), &[]).expect(200).await;

    let mismatched = format!("/oauth/authorize?{}", host.query(&[("redirect_uri", "https://other.example.com/<b>")]));
    let page = ada.get(&mismatched).send_in_vain().await.expect(400);
    assert!(page.markup().contains("https://other.example.com/&lt;b&gt;, which the application has not registered"));
    assert!(page.header("location").is_none() && !page.markup().contains("href=\"https://other"));
}
