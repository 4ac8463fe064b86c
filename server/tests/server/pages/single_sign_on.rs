//! The pages on the way to the provider and back.

use crate::support::{IdentityProvider, Visit, claims_of};

#[tokio::test]
async fn a_refusal_is_a_page_with_a_way_out_and_the_attempt_is_kept_from_scripts_and_other_paths() {
    let (provider, app, _) = IdentityProvider::with_acme().await;
    let leaving = app.anonymous().get("/auth/oidc/start?after_form=1").send().await.expect(200);
    assert!(leaving.header("refresh").unwrap().starts_with(&format!("0; url={}/authorize?", provider.issuer)));
    let cookie = leaving.header("set-cookie").unwrap();
    assert!(
        ["HttpOnly", "SameSite=Lax", "Path=/auth/oidc", "Max-Age=900"].iter().all(|part| cookie.contains(part)),
        "{cookie}"
    );

    let visit = Visit::begin(&app.anonymous(), "next=/w/acme").await;
    let refused = visit.come_back("&error=%3Cb%3ECall+us").send_in_vain().await.expect(401);
    assert!(refused.body.contains("Acme ID did not sign you in") && !refused.body.contains("Call us"), "{refused:?}");
    assert!(refused.body.contains("href=\"/login?next=%2Fw%2Facme\""), "{refused:?}");
    refused.expect_security_headers();

    let known = visit.come_back(&provider.grant(&visit, claims_of("Ada"))).send_in_vain().await.expect(409);
    assert!(known.body.contains("Sign in and link"), "{known:?}");
}
