//! A deactivation reaches a person whatever becomes of their membership, their account and their address.

use serde_json::{Value, json};

use crate::support::{
    Client, IdentityProvider, PASSWORD, Person, Request, TestApp, address_of, claims_of, scim_path, text, token_in,
};

async fn open_site() -> (TestApp, Person) {
    let (app, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "join_mode": "open", "cta_enabled": true })).expect(200).await;
    (app, ada)
}

fn walk_in(app: &TestApp, name: &str) -> Request {
    let account = json!({ "email": address_of(name), "display_name": name, "password": PASSWORD, "project": "site" });
    app.anonymous().post("auth/signup", account)
}

async fn delete_account(client: &Client) {
    client.post("me/deletion", json!({ "password": PASSWORD })).expect(200).await;
}

async fn change_address(client: &Client, old: &str, new: &str) {
    client.post("me/email", json!({ "email": address_of(new), "password": PASSWORD })).expect(200).await;
    let (_, link) = client.app.muster.issue_address_link(&address_of(old)).await.expect("a link");
    client.post("auth/confirm-email", json!({ "token": token_in(link.expose()) })).expect(200).await;
}

async fn expect_suspended(client: &Client) {
    client.get("workspaces/acme").expect_error(403, "suspended").await;
}

#[tokio::test]
async fn someone_who_left_is_in_no_list_and_is_not_invited_but_their_id_keeps_them_out_and_reaches_them_again() {
    let (app, ada) = open_site().await;
    let scim = ada.directory("member").await;
    let user = scim.provision("Bo").expect(201).await;
    let bo = ada.welcome("Bo").await;
    bo.remove(&bo).expect(204).await;
    assert_eq!(scim.fetch("Users").expect(200).await["totalResults"], 1);
    assert_eq!(scim.user("Bo").await, Value::Null);

    assert_eq!(scim.set_active(&user, false).expect(200).await["active"], false);
    let invitation = ada.invite(json!({ "email": "bo@example.com" })).expect(201).await;
    bo.accept(&invitation).expect_error(403, "suspended").await;
    bo.post("projects/site/join", json!({})).expect_error(403, "suspended").await;
    ada.revoke(&invitation).expect(204).await;
    scim.set_active(&user, true).expect(200).await;
    app.run_jobs().await;
    assert_eq!(ada.invitation_of("Bo").await, Value::Null);

    bo.post("projects/site/join", json!({})).expect(200).await;
    scim.set_active(&user, false).expect(200).await;
    expect_suspended(&bo).await;
    scim.set_active(&user, true).expect(200).await;

    // Having left is no way around a deletion, and someone who is provisioned anew is a new User.
    bo.remove(&bo).expect(204).await;
    scim.erase(&user).expect(204).await;
    scim.fetch(&scim_path(&user)).expect_scim_error(404, None).await;
    bo.post("projects/site/join", json!({})).expect_error(403, "suspended").await;
    let anew = scim.provision("Bo").expect(201).await;
    bo.accept(&ada.resend(&ada.invitation_of("Bo").await).expect(200).await).expect(200).await;
    assert_ne!(anew["id"], user["id"]);
    assert_eq!(scim.user("Bo").await["id"], anew["id"]);
}

#[tokio::test]
async fn an_id_outlasts_an_account_and_reaches_a_new_one_under_any_of_its_addresses() {
    let (app, ada) = open_site().await;
    let scim = ada.directory("member").await;
    let (bo, user) = (ada.admit("Bo", "member").await, scim.user("Bo").await);
    change_address(&bo, "Bo", "Berg").await;
    delete_account(&bo).await;
    let naming =
        json!([{ "op": "replace", "value": { "userName": "bo@example.com", "externalId": "berg@example.com" } }]);
    scim.patch(&user, naming).send_in_vain().await.expect(200);
    let bo = walk_in(&app, "Bo").expect_sign_in(201).await;
    scim.set_active(&user, false).expect(200).await;
    expect_suspended(&bo).await;
    scim.set_active(&user, true).expect(200).await;

    // Nor does it help to come in under another address first.
    delete_account(&bo).await;
    let masked = walk_in(&app, "Mask").expect_sign_in(201).await;
    change_address(&masked, "Mask", "Bo").await;
    scim.set_active(&user, false).expect(200).await;
    expect_suspended(&masked).await;

    let (cy, guest) = (scim.provision("Cy").expect(201).await, walk_in(&app, "Gus").expect_sign_in(201).await);
    change_address(&guest, "Gus", "Cy").await;
    scim.set_active(&cy, false).expect(200).await;
    expect_suspended(&guest).await;
    scim.set_active(&cy, true).expect(200).await;
    guest.get("workspaces/acme").expect(200).await;

    // A former member whose id has passed on with their address comes back as another User.
    let (dee, user) = (ada.admit("Dee", "member").await, scim.user("Dee").await);
    dee.remove(&dee).expect(204).await;
    change_address(&dee, "Dee", "Wren").await;
    walk_in(&app, "Dee").expect(201).await;
    dee.post("projects/site/join", json!({})).expect(200).await;
    assert_eq!(scim.user("Dee").await["id"], user["id"]);
    assert!(text(&scim.user("Wren").await["id"]).starts_with("usr_"));
}

#[tokio::test]
async fn a_domain_admits_a_new_account_as_the_same_user_unless_that_is_deactivated() {
    let (provider, app, ada) = IdentityProvider::with_acme().await;
    let (scim, rule) = (ada.directory("member").await, json!({ "domain": "example.com", "role": "member" }));
    ada.post("workspaces/acme/admitted-domains", rule).expect(201).await;
    let user = scim.provision("Bo").expect(201).await;
    provider.sign_in(&app.anonymous(), claims_of("Bo")).await.post("me/deletion", json!({})).expect(200).await;
    scim.set_active(&user, false).expect(200).await;
    provider.round_trip(&app.anonymous(), "", claims_of("Bo")).await.expect_error(403, "signup_closed").await;

    scim.set_active(&user, true).expect(200).await;
    let bo = provider.sign_in(&app.anonymous(), claims_of("Bo")).await;
    scim.set_active(&user, false).expect(200).await;
    expect_suspended(&bo).await;
}

#[tokio::test]
async fn a_new_account_is_no_way_around_a_deactivation_a_suspension_or_a_removal() {
    let (app, ada) = open_site().await;
    let (scim, open_link) = (ada.directory("member").await, ada.invite(json!({})).expect(201).await);
    for name in ["Deactivated", "Suspended", "Moved", "Removed"] {
        let (member, user) = (ada.admit(name, "member").await, scim.user(name).await);
        match name {
            "Deactivated" => scim.set_active(&user, false).expect(200).await,
            "Removed" => ada.remove(&member).expect(204).await,
            _ => ada.set_status(&member, "suspended").expect(200).await,
        };
        match name {
            "Moved" => change_address(&member, name, "Elsewhere").await,
            _ => delete_account(&member).await,
        }
        walk_in(&app, name).expect(403).await;
        assert_eq!(app.anonymous().accept_as(name, &open_link).expect(403).await["error"], "suspended");

        // An admin can invite the address back, but does not overrule the provider.
        let invitation = ada.invite(json!({ "email": address_of(name) })).expect(201).await;
        if name == "Deactivated" {
            app.anonymous().accept_as(name, &invitation).expect(403).await;
            scim.set_active(&user, true).expect(200).await;
        }
        app.anonymous().accept_as(name, &invitation).expect(201).await;
    }
}

#[tokio::test]
async fn a_member_is_found_by_a_former_address_until_the_provider_renames_them() {
    let (_, ada) = TestApp::acme().await;
    let (bo, scim) = (ada.admit("Bo", "member").await, ada.directory("member").await);
    change_address(&bo, "Bo", "Berg").await;
    scim.provision("Bo").expect_scim_error(409, Some("uniqueness")).await;
    let user = scim.user("Bo").await;
    assert_eq!(user["id"], *bo.id);
    scim.set_active(&user, false).expect(200).await;
    expect_suspended(&bo).await;

    change_address(&bo, "Berg", "Lind").await;
    assert_eq!(scim.fetch(&scim_path(&user)).expect(200).await["userName"], "berg@example.com");
    assert_eq!(scim.user("Bo").await["id"], user["id"]);
    scim.patch(&user, json!([{ "op": "replace", "path": "userName", "value": "lind@example.com" }])).expect(200).await;
    assert_eq!(scim.user("Bo").await, Value::Null);
    scim.provision("Bo").expect(201).await;
}

#[tokio::test]
async fn the_primary_address_is_invited_rather_than_a_user_name_and_makes_no_duplicate() {
    let (app, ada) = open_site().await;
    let scim = ada.directory("member").await;
    let provision = |user_name: &str, name: &str| {
        let emails = json!([{ "primary": true, "type": "work", "value": address_of(name) }]);
        scim.send("POST", "Users", json!({ "userName": address_of(user_name), "emails": emails }))
    };
    let refusal = provision("U1", "Ada").send_in_vain().await.expect(409).json();
    assert!(text(&refusal["detail"]).contains("ada@example.com"), "{refusal}");
    let user = provision("U2", "Bo").expect(201).await;
    scim.patch(&user, json!([{ "op": "replace", "path": "userName", "value": "u3@example.com" }])).expect(200).await;
    assert_eq!(ada.listed("workspaces/acme/invitations", "email").await, ["bo@example.com"]);
    assert_eq!(ada.invitation_of("Bo").await["provisioned"], true);
    scim.set_active(&user, false).expect(200).await;
    walk_in(&app, "U3").expect(403).await;

    // Where the userName is all that there is, the invitation follows it.
    let user = scim.provision("Cy").expect(201).await;
    for name in ["dee@example.com", "dee"] {
        scim.patch(&user, json!([{ "op": "replace", "path": "userName", "value": name }])).expect(200).await;
        scim.set_active(&user, true).expect(200).await;
        assert_eq!(ada.listed("workspaces/acme/invitations", "email").await, ["dee@example.com"]);
    }
}
