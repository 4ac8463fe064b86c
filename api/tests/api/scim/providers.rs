//! A person's whole time in a workspace, in the requests that Entra and Okta send.

use serde_json::{Value, json};

use super::{member_ids, on_team};
use crate::support::{Office, TestApp, scim_path, text};

const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

#[tokio::test]
async fn entra_provisions_changes_suspends_and_removes_without_touching_the_account() {
    let office = Office::new().await;
    let (app, ada) = (&office.app, &office.ada);
    let entra = ada.directory("member").await;
    assert_eq!(entra.user("Bo").await, Value::Null);
    let sent = json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User", ENTERPRISE],
        "externalId": "0a21f0f2",
        "userName": "Bo@Example.com",
        "active": true,
        "emails": [{ "primary": true, "type": "work", "value": "bo@example.com" }],
        "meta": { "resourceType": "User" },
        "name": { "formatted": "Bo Berg", "familyName": "Berg", "givenName": "Bo" },
        "roles": [{ "value": "owner" }],
        ENTERPRISE: { "department": "Maps" },
    });
    let answer = entra.send("POST", "Users?aadOptscim062020", sent.clone()).send().await.expect(201);
    let user = answer.json();
    assert_eq!(answer.header("content-type"), Some("application/scim+json"));
    assert_eq!(answer.header("location"), user["meta"]["location"].as_str());
    for kept in ["externalId", "userName", "active", "emails", "name"] {
        assert_eq!(user[kept], sent[kept]);
    }
    entra.send("POST", "Users", sent).expect_scim_error(409, Some("uniqueness")).await;
    for filter in [r#"externalId eq "0a21f0f2""#, r#"emails[type eq "work"].value eq "BO@example.com""#] {
        assert_eq!(entra.filter("Users", filter).expect(200).await["Resources"], json!([user]));
    }

    let group = entra.group("Maps", &[]).await;
    let (bos, adas) = (json!({ "$ref": null, "value": user["id"] }), json!({ "$ref": null, "value": ada.id }));
    entra.patch(&group, json!([{ "op": "Add", "path": "members", "value": [bos, adas] }])).expect(200).await;
    let link = json!({ "token": office.only_mail_to("Bo").await.token() });
    let bo = ada.colleague(app.anonymous().accept_as("Bo", &link).expect_sign_in(201).await).await;
    assert_eq!(entra.user("Bo").await["id"], user["id"]);
    assert_eq!(ada.get(&bo.path).expect(200).await["role"], "member");
    assert_eq!(on_team(ada, &group).await, ["Ada", "Bo"]);
    entra.patch(&group, json!([{ "op": "Remove", "path": "members", "value": [] }])).expect(200).await;
    entra.patch(&group, json!([{ "op": "Remove", "path": "members", "value": [adas] }])).expect(200).await;
    assert_eq!(on_team(ada, &group).await, ["Bo"]);
    let found = entra.fetch("Groups?excludedAttributes=members&filter=displayName+eq+%22maps%22").expect(200).await;
    assert_eq!((&found["Resources"][0]["id"], found["Resources"][0].get("members")), (&group["id"], None));

    let (agent, account) = (bo.sponsor("agent").await, bo.get("me").expect(200).await);
    let changes = json!([
        { "op": "Replace", "path": "userName", "value": "bo.lind@example.com" },
        { "op": "Replace", "path": "emails[type eq \"work\"].value", "value": "bo.lind@example.com" },
        { "op": "Add", "path": "emails[type eq \"other\"].value", "value": "bo@home.example.com" },
        { "op": "Add", "path": "phoneNumbers[type eq \"mobile\"].value", "value": "555" },
        { "op": "Add", "path": format!("{ENTERPRISE}:manager"), "value": "someone" },
        { "op": "replace", "value": { "name.familyName": "Lind", "displayName": "Bo Lind" } },
    ]);
    let changed = entra.patch(&user, changes).expect(200).await;
    assert_eq!(changed["name"], json!({ "formatted": "Bo Berg", "familyName": "Lind", "givenName": "Bo" }));
    assert_eq!(changed["emails"][1], json!({ "type": "other", "value": "bo@home.example.com" }));
    assert_eq!(entra.user("Bo.Lind").await, changed);
    assert_eq!(bo.get("me").expect(200).await, account);

    let set_active = |value| entra.patch(&user, json!([{ "op": "Replace", "path": "active", "value": value }]));
    assert_eq!(set_active("False").expect(200).await["active"], false);
    set_active("False").send_in_vain().await.expect(200);
    bo.get("workspaces/acme").expect_error(403, "suspended").await;
    agent.get("workspaces/acme").expect_error(403, "suspended").await;
    assert_eq!(set_active("True").expect(200).await["active"], true);
    agent.get("workspaces/acme").expect(200).await;

    entra.erase(&user).expect(204).await;
    entra.erase(&user).expect_scim_error(404, None).await;
    agent.get("workspaces/acme").expect_error(401, "unauthenticated").await;
    assert_eq!(bo.get("me").expect(200).await["workspaces"], json!([]));
    let removal = &ada.read("audit?action=membership.removed").await["items"][0];
    assert_eq!((text(&removal["actor"]["id"]), text(&removal["actor"]["token_id"])), (&*ada.id, &*entra.token_id));
    assert_eq!(ada.read("audit/verify").await["ok"], true);
}

#[tokio::test]
async fn okta_replaces_whole_resources_and_patches_without_a_path() {
    let (app, ada) = TestApp::acme().await;
    let (cy, okta) = (ada.admit("Cy", "viewer").await, ada.directory("member").await);
    let page = okta.fetch("Users?startIndex=1&count=2").expect(200).await;
    assert_eq!(page["schemas"], json!(["urn:ietf:params:scim:api:messages:2.0:ListResponse"]));
    assert_eq!([&page["totalResults"], &page["startIndex"], &page["itemsPerPage"]], [2, 1, 2]);

    let mut sent = json!({
        "userName": "bo@example.com",
        "name": { "givenName": "Bo", "familyName": "Berg" },
        "locale": "en-US",
        "externalId": "00ujl29u0",
        "groups": [],
        "password": "a password that Okta made",
        "active": true,
    });
    let bo = okta.send("POST", "Users", sent.clone()).expect(201).await;
    assert!(app.database.contents().await.iter().all(|row| !row.contains("that Okta made")));
    sent["name"] = json!({ "givenName": "Bodil" });
    assert_eq!(okta.send("PUT", &scim_path(&bo), sent.clone()).expect(200).await["name"], sent["name"]);

    // Cy came by an invitation, and is a User all the same.
    let mut user = okta.user("Cy").await;
    assert_eq!((text(&user["id"]), text(&user["displayName"])), (&*cy.id, "Cy"));
    assert_eq!(okta.send("PUT", &scim_path(&user), user.clone()).expect(200).await, user);
    okta.send("PUT", &scim_path(&user), user.clone()).send_in_vain().await.expect(200);
    user["active"] = json!(false);
    okta.send("PUT", &scim_path(&user), user.clone()).expect(200).await;
    cy.get("workspaces/acme").expect_error(403, "suspended").await;
    okta.patch(&user, json!([{ "op": "replace", "value": { "active": true } }])).expect(200).await;
    assert_eq!(cy.get(&cy.path).expect(200).await["role"], "viewer");

    let group = okta.group("Maps", &[&bo]).await;
    let changes = json!([
        { "op": "replace", "value": { "id": group["id"], "displayName": "Charts" } },
        { "op": "remove", "path": format!("members[value eq {}]", bo["id"]) },
        { "op": "add", "path": "members", "value": [{ "value": user["id"], "display": "cy@example.com" }] },
    ]);
    let group = okta.patch(&group, changes).expect(200).await;
    assert_eq!((text(&group["displayName"]), member_ids(&group)), ("Charts", vec![&user["id"]]));
    ada.welcome("Bo").await;
    assert_eq!(on_team(&ada, &group).await, ["Cy"]);
    okta.erase(&group).expect(204).await;
    assert_eq!(ada.read("teams").await["items"], json!([]));
}
