use muster_model::time::HOUR;
use serde_json::json;

use super::*;
use crate::support::{Office, PASSWORD, column, tally};

#[tokio::test]
async fn a_verified_address_at_exactly_that_domain_gets_an_account_and_the_role_and_nothing_more() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let anyone = app.anonymous();
    expect_turned_away(&provider, &anyone, claims_of("Bo")).await;

    for bad in ["", "example", "*.example.com", "bo@example.com", "https://example.com", "a.com,b.com", "example..com"]
    {
        admit(&ada, bad, "member").expect_invalid(&["domain"]).await;
    }
    for role in ["owner", "inherit", "absent", ""] {
        admit(&ada, "example.com", role).expect_invalid(&["role"]).await;
    }
    assert_eq!(
        tally([admit(&ada, " @Example.COM", "viewer"), admit(&ada, "example.com", "viewer")]).await,
        ["1 × 201", "1 × 422 invalid"]
    );
    admit(&ada, "xn--bcher-kva.example", "guest").expect(201).await;
    assert_eq!(ada.listed(DOMAINS, "domain").await, ["bücher.example", "example.com"]);

    for claim in [
        json!({ "email_verified": false }),
        json!({ "email_verified": null }),
        json!({ "email": "bo@mail.example.com" }),
        json!({ "email": "bo@notexample.com" }),
        json!({ "email": "bo@example.com.example.org" }),
        json!({ "email": "bo@bucher.example" }),
    ] {
        expect_turned_away(&provider, &anyone, claims_with("Bo", claim)).await;
    }
    let by_password = json!({ "email": "bo@example.com", "display_name": "Bo", "password": PASSWORD });
    anyone.post("auth/signup", by_password).expect_error(403, "signup_closed").await;

    let mut socket = ada.listen("workspaces/acme/live").await;
    let bo = provider.sign_in(&anyone, claims_of("Bo")).await;
    assert_eq!(role_in_acme(&bo).await.as_deref(), Some("viewer"));
    socket.frames_until("membership.admitted").await;
    bo.post("workspaces", json!({ "name": "Mine" })).expect_error(403, "signup_closed").await;
    let cy = provider.sign_in(&anyone, claims_with("Cy", json!({ "email": "Cy@BÜCHER.example" }))).await;
    assert_eq!(role_in_acme(&cy).await.as_deref(), Some("guest"));

    provider.sign_in(&anyone, claims_of("Bo")).await;
    let entries = ada.read("audit?action=membership.admitted").await;
    let domains: Vec<_> = column(&entries, "changes").iter().map(|changes| text(&changes["domain"]["to"])).collect();
    assert_eq!(domains, ["bücher.example", "example.com"]);

    ada.invite(json!({ "email": "dee@example.com", "role": "guest" })).expect(201).await;
    expect_turned_away(&provider, &anyone, claims_of("Dee")).await;
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn a_domain_undoes_nothing_that_was_decided_about_a_member_not_even_through_a_new_account() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    admit(&ada, "example.com", "member").expect(201).await;
    let sign_in = async |name: &str| provider.sign_in(&app.anonymous(), claims_of(name)).await;
    let path = async |name: &str| {
        let member = sign_in(name).await.get("workspaces/acme/members/me").expect(200).await;
        path_of("workspaces/acme/members", &member)
    };
    ada.delete(&path("Removed").await).expect(204).await;
    ada.patch(&path("Suspended").await, json!({ "status": "suspended" })).expect(200).await;
    ada.patch(&path("Expired").await, json!({ "expires_at": app.clock.now() + HOUR })).expect(200).await;
    ada.patch(&path("Demoted").await, json!({ "role": "guest" })).expect(200).await;
    sign_in("Gone").await.delete("workspaces/acme/members/me").expect(204).await;
    app.clock.advance(HOUR);

    for (name, role) in
        [("Removed", None), ("Suspended", None), ("Expired", None), ("Gone", None), ("Demoted", Some("guest"))]
    {
        let person = sign_in(name).await;
        assert_eq!(role_in_acme(&person).await.as_deref(), role, "{name}");
        assert!(person.listed("me/admitting-workspaces", "slug").await.is_empty(), "{name}");
        let asking = person.request("POST", "me/admitting-workspaces/acme/join").send_in_vain().await;
        assert!([404, 409].contains(&asking.status), "{name}: {asking:?}");
        if name != "Gone" {
            person.post("me/deletion", json!({})).expect(200).await;
            expect_turned_away(&provider, &app.anonymous(), claims_of(name)).await;
        }
    }
}

#[tokio::test]
async fn the_provider_s_word_counts_only_for_the_account_s_own_address_and_muster_s_counts_without_it() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    admit(&ada, "example.com", "member").expect(201).await;
    let eve = app.found("Elsewhere", "Eve").await;
    for claim in [json!({ "email": "another@example.com" }), json!({ "email_verified": false })] {
        assert_eq!(role_in_acme(&provider.sign_in(&eve, claims_with("Eve", claim)).await).await, None);
    }
    app.database.run("UPDATE accounts SET is_verified = TRUE WHERE email = 'eve@example.com'").await;
    let eve = provider.sign_in(&app.anonymous(), claims_with("Eve", json!({ "email_verified": null }))).await;
    assert_eq!(role_in_acme(&eve).await.as_deref(), Some("member"));
}

#[tokio::test]
async fn an_account_with_a_password_is_offered_the_workspace_once_its_address_is_verified_and_joins_once() {
    let office = Office::new().await;
    let rule = admit(&office.ada, "example.com", "viewer").expect(201).await;
    let eve = office.app.found("Elsewhere", "Eve").await;
    let join = |workspace: &str| eve.request("POST", &format!("me/admitting-workspaces/{workspace}/join"));
    assert!(eve.listed("me/admitting-workspaces", "slug").await.is_empty());
    assert_eq!(join("acme").expect_error(404, "not_found").await, join("absent").expect(404).await);

    eve.verify_by(&office.only_mail_to("Eve").await).expect(200).await;
    assert_eq!(role_in_acme(&eve).await, None, "no workspace learns of her before she asks");
    assert_eq!(eve.listed("me/admitting-workspaces", "role_name").await, ["Viewer"]);
    let outcomes = tally([join("acme"), join("acme")]).await;
    assert_eq!(outcomes[0], "1 × 200", "{outcomes:?}");
    join("acme").expect_error(409, "already_member").await;

    office.ada.delete(&path_of(DOMAINS, &rule)).expect(204).await;
    assert_eq!(role_in_acme(&eve).await.as_deref(), Some("viewer"));
}
