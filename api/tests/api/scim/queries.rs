//! Filters, pages, chosen attributes, and requests that cannot be read.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{TestApp, scim_path, statements_of, text};

fn user_names(page: &Value) -> Vec<&str> {
    page["Resources"].as_array().expect("a list").iter().map(|user| text(&user["userName"])).collect()
}

#[tokio::test]
async fn filters_and_attributes_choose_what_is_returned() {
    let (app, ada) = TestApp::acme().await;
    let scim = ada.directory("member").await;
    app.found("Elsewhere", "Eve").await.directory("member").await.provision("Fay").expect(201).await;
    let emails = json!([{ "value": "bo@example.com", "type": "home" }]);
    let name = json!({ "givenName": "Бо", "familyName": "O'Berg" });
    let bo = json!({ "userName": "bo", "externalId": "X1", "name": name, "emails": emails });
    let bo = scim.send("POST", "Users", bo).expect(201).await;
    scim.send("POST", "Users", json!({ "UserName": "cy@example.com", "active": false })).expect(201).await;
    let (adas, cys) = ("ada@example.com", "cy@example.com");
    for (filter, found) in [
        (r#"USERNAME EQ "Ada@Example.com""#, &[adas][..]),
        (r#"urn:ietf:params:scim:schemas:core:2.0:User:userName sw "c""#, &[cys]),
        (r#"userName eq "eve@example.com" or userName eq "fay@example.com""#, &[]),
        (r#"userName eq "bo@example.com""#, &[]),
        (r#"userName eq "bo" and active eq false"#, &[]),
        (r#"externalId eq "x1""#, &[]),
        (r#"externalId pr or not (active eq true)"#, &["bo", cys]),
        (r#"name.givenName eq "бо" and name.familyName co "'""#, &["bo"]),
        (r#"emails[type ne "home" and value ew "@example.com"]"#, &[adas, cys]),
        (r#"meta.created gt "2001-01-01T00:00:00+13:00" and userName lt "b""#, &[adas]),
        (r#"title eq "Boss""#, &[]),
    ] {
        assert_eq!(user_names(&scim.filter("Users", filter).expect(200).await), found, "{filter}");
    }

    let shaped = scim.fetch(&format!("{}?attributes=name.givenName,userName", scim_path(&bo))).expect(200).await;
    let wanted = json!({ "schemas": bo["schemas"], "id": bo["id"], "userName": "bo", "name": { "givenName": "Бо" } });
    assert_eq!(shaped, wanted);
    let group = scim.group("Maps", &[&bo]).await;
    let search = json!({ "startIndex": 3, "count": 5, "excludedAttributes": ["id", "meta", "members"] });
    let page = scim.send("POST", ".search", search).expect(200).await;
    assert_eq!([&page["totalResults"], &page["itemsPerPage"]], [4, 2]);
    assert_eq!(page["Resources"][1], json!({ "schemas": group["schemas"], "id": group["id"], "displayName": "Maps" }));
    for query in ["count=0", "count=-3&startIndex=-1", "startIndex=9223372036854775807"] {
        let page = scim.fetch(&format!("Users?{query}")).expect(200).await;
        assert_eq!((&page["totalResults"], &page["Resources"]), (&json!(3), &json!([])), "{query}");
    }
}

#[tokio::test]
async fn a_request_with_any_flaw_is_refused_whole() {
    let (_, ada) = TestApp::acme().await;
    let scim = ada.directory("member").await;
    let (bo, group) = (scim.provision("Bo").expect(201).await, scim.group("Maps", &[]).await);
    for filter in ["userName", "userName eq", "userName zz 1", &"not (".repeat(500), &"a pr or ".repeat(600)] {
        scim.filter("Users", filter).expect_scim_error(400, Some("invalidFilter")).await;
    }
    scim.fetch("Users?count=many").expect_scim_error(400, Some("invalidValue")).await;
    scim.fetch("Me").expect_scim_error(404, None).await;
    scim.send("POST", "Schemas", json!({})).expect_scim_error(405, None).await;
    scim.send("POST", "Users", json!([])).expect_scim_error(400, Some("invalidSyntax")).await;
    scim.send("POST", "Users", json!({ "title": "x".repeat(2 << 20) })).expect_scim_error(413, None).await;
    for name in [json!(null), json!(7), json!("no address"), json!("a\0@example.com"), json!("x".repeat(300))] {
        scim.send("POST", "Users", json!({ "userName": name })).expect_scim_error(400, Some("invalidValue")).await;
    }
    for (resource, flawed, status, scim_type) in [
        (&bo, json!({ "op": "move", "path": "active" }), 400, "invalidSyntax"),
        (&bo, json!({ "op": "remove" }), 400, "noTarget"),
        (&bo, json!({ "op": "add", "path": "emails[", "value": "x" }), 400, "invalidPath"),
        (&bo, json!({ "op": "replace", "path": "active", "value": "perhaps" }), 400, "invalidValue"),
        (&bo, json!({ "op": "remove", "path": "userName" }), 400, "mutability"),
        (&bo, json!({ "op": "replace", "path": "userName", "value": "ADA@example.com" }), 409, "uniqueness"),
        (&group, json!({ "op": "add", "path": "members", "value": [{}] }), 400, "invalidValue"),
        (&group, json!({ "op": "remove", "path": "members[display co \"a\"]" }), 400, "invalidFilter"),
    ] {
        let sound = json!({ "op": "replace", "path": "displayName", "value": "New" });
        scim.patch(resource, json!([sound, flawed])).expect_scim_error(status, Some(scim_type)).await;
    }
}

#[tokio::test]
async fn ten_thousand_people_page_in_few_statements_and_a_sync_ignores_the_hourly_limit() {
    let (app, ada) = TestApp::acme().await;
    let scim = ada.directory("member").await;
    let accounts = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
        INSERT INTO accounts (id, email, display_name, password_hash, created_at)
        SELECT 'many_' || i, 'p' || i || '@example.com', 'P', '', 0 FROM n";
    let members =
        "INSERT INTO members (id, workspace_id, kind, account_id, display_name, folded_name, email, role, status,
                                        joined_at)
        SELECT 'mem_' || a.id, w.id, 'human', a.id, 'P', 'p', a.email, 'member', 'active', 0
        FROM accounts a, workspaces w WHERE a.display_name = 'P'";
    app.database.run(accounts).await;
    app.database.run(members).await;

    let mut ids = BTreeSet::new();
    for start in [1, 201, 9801] {
        let page = scim.fetch(&format!("Users?startIndex={start}&count=5000")).expect(200).await;
        assert_eq!([&page["totalResults"], &page["itemsPerPage"]], [10_001, 200]);
        ids.extend(page["Resources"].as_array().expect("a list").iter().map(|user| text(&user["id"]).to_owned()));
    }
    assert_eq!(ids.len(), 600);
    assert!(statements_of(scim.fetch("Users?startIndex=9000")).await.len() < 15);
    assert_eq!(scim.filter("Users", r#"userName sw "p99""#).expect(200).await["totalResults"], 111);

    // More than one transaction takes.
    let members: Vec<_> = ids.iter().take(210).map(|id| json!({ "value": id })).collect();
    let group = scim.send("POST", "Groups", json!({ "displayName": "Many", "members": members })).expect(201).await;
    assert_eq!(super::member_ids(&group).len(), 210);

    ada.invite(json!({})).expect(201).await;
    let use_up = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
        INSERT INTO rate_hits (id, bucket, expires_at) SELECT id || i, bucket, expires_at FROM rate_hits, n";
    app.database.run(use_up).await;
    ada.invite(json!({})).expect(429).await;
    scim.provision("Bo").expect(201).await;
}
