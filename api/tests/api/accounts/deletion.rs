//! Deleting an account.

use std::collections::BTreeSet;

use muster_model::time::MINUTE;
use serde_json::{Value, json};

use crate::support::{
    Client, NEW_PASSWORD, Office, PASSWORD, Person, Request, TestApp, column, tally, task_path, text, token_in,
};

/// Part of every name and address that the person in these tests has ever had.
const TRACE: &str = "quill";

fn delete(client: &Client) -> Request {
    client.post("me/deletion", json!({ "password": PASSWORD }))
}

/// The tables that hold the trace or the account's id in any cell, by the database's own list of tables.
async fn tables_with_a_trace(app: &TestApp, account: &str) -> BTreeSet<String> {
    let rows = app.database.contents().await.into_iter();
    let rows = rows.filter(|row| row.to_lowercase().contains(TRACE) || row.contains(account));
    rows.filter_map(|row| Some(row.split_once(" | ")?.0.to_owned())).collect()
}

/// The rows that would take a browser, a provider or a server of 0.1.0.
async fn plant_rows(app: &TestApp, account: &str, member: &str) {
    let later = i64::MAX;
    for row in [
        format!(
            "half_sign_ins (secret_hash, account_id, way, expires_at) VALUES ('', '{account}', 'password', {later})"
        ),
        format!("factor_challenges VALUES ('{account}', '', '', {later}, '')"),
        format!("passkeys VALUES ('key', '{account}', '', 'The phone of Quill', 0, NULL, '')"),
        format!("provider_identities VALUES ('https://id.example.com', 'quill', '{account}', 'quill@example.com', 0)"),
        format!("mail_choices VALUES ('{account}', 'off', 'UTC', NULL)"),
        format!("inbox_mail SELECT id, '{account}', {later}, NULL FROM inbox WHERE member_id = '{member}'"),
        format!("outbox VALUES ('old', NULL, 'quill.second@example.com', 0, {later}, {later}, '')"),
    ] {
        app.database.run(&format!("INSERT INTO {row}")).await;
    }
}

/// Has the workspace's provider say who Quill is.
async fn provision(owner: &Person, workspace: &str, (method, path): (&str, &str), status: u16) {
    let minted =
        owner.post(&format!("workspaces/{workspace}/scim-tokens"), json!({ "role": "member" })).expect(201).await;
    let user = json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:User"],
        "userName": "quill@example.com",
        "name": { "familyName": "Quillfeather" },
    });
    let request = owner.app.bearer(text(&minted["token"])).request(method, path);
    request.body("application/scim+json", user.to_string()).expect(status).await;
}

/// Quill, who acts, is acted upon and is named in as many ways as the log knows. Returns the task that they hold.
async fn leave_traces(ada: &Person, quill: &Person) -> Value {
    let task = quill.add_task("Paint").await;
    quill.comment_on(&task, "The first coat is on.").expect(201).await;
    quill.drive(&task, &["claim"]).await;
    quill.patch("me", json!({ "display_name": "Odalys Quillfeather" })).expect(200).await;
    quill.admit("Cy", "member").await;
    let adas_agent = ada.sponsor("agent").await;
    ada.patch(&adas_agent.profile(), json!({ "deputy_ids": [quill.id] })).expect(200).await;
    let dee = ada.admit("Dee", "member").await;
    ada.delete(&format!("{}?reassign_to={}", dee.path, quill.id)).expect(204).await;
    task
}

#[tokio::test]
async fn only_the_sealed_records_keep_the_name_and_the_address_and_no_view_shows_them() {
    let office = Office::new().await;
    let Office { app, ada, .. } = &office;
    ada.start_project(json!({ "name": "Site" })).expect(201).await;
    let invitation = ada.invite(json!({ "email": "quill@example.com", "role": "member" })).expect(201).await;
    let id = text(&app.anonymous().accept_as("Quill", &invitation).expect(201).await["id"]).to_owned();
    let quill = ada.colleague(app.anonymous().sign_in("Quill", PASSWORD).expect_sign_in(200).await).await;
    let wish = quill.post("projects/site/access-requests", json!({ "role": "maintainer" })).expect(201).await;
    ada.post(&format!("decisions/{}/answer", text(&wish["id"])), json!({ "option": "approve" })).expect(200).await;
    ada.set_role(&quill, "admin").expect(200).await;
    let task = leave_traces(ada, &quill).await;
    let (agent, sent) = (quill.sponsor("inherit").await, quill.invite(json!({})).expect(201).await);
    agent.add_task("Sand").await;

    let eve = app.found("Earlier", "Eve").await;
    let earlier = eve.invite(json!({ "email": "quill@example.com" })).expect(201).await;
    quill.accept(&earlier).expect(200).await;
    quill.delete("workspaces/earlier/members/me").expect(204).await;
    provision(ada, "acme", ("PUT", &format!("/scim/v2/Users/{id}")), 200).await;
    provision(&eve, "earlier", ("POST", "/scim/v2/Users"), 201).await;
    let domain = json!({ "domain": "example.com", "role": "viewer" });
    quill.post("workspaces/acme/admitted-domains", domain).expect(201).await;
    app.database.run("UPDATE accounts SET is_verified = TRUE WHERE email = 'eve@example.com'").await;
    eve.request("POST", "me/admitting-workspaces/acme/join").expect(200).await;

    let ask = |email: &str| quill.post("me/email", json!({ "email": email, "password": PASSWORD }));
    ask("quill.second@example.com").expect(200).await;
    let (_, link) = app.muster.issue_address_link("quill@example.com").await.unwrap();
    quill.post("auth/confirm-email", json!({ "token": token_in(link.expose()) })).expect(200).await;
    ask("quill.third@example.com").expect(200).await;
    app.anonymous().forget("quill.second").expect(200).await;
    let (account, then) = (text(&quill.get("me").expect(200).await["id"]).to_owned(), app.clock.now());
    app.clock.advance(MINUTE);
    quill.enrol_authenticator().await;
    plant_rows(app, &account, &id).await;
    let personal = app.database.tables_with_any_of(&["account_id", "email", "recipient", "display_name"]).await;
    let filled = tables_with_a_trace(app, &account).await;
    assert_eq!(Vec::from_iter(personal.difference(&filled)), [""; 0], "give Quill a row in each of these");

    let preview = quill.get("me/deletion").expect(200).await;
    let [acme] = &preview["workspaces"].as_array().unwrap()[..] else { panic!("{preview}") };
    assert_eq!((&acme["is_last_owner"], &acme["impact"]["agents"][0]["id"]), (&json!(false), &json!(agent.id)));
    assert_eq!(
        (&acme["impact"]["tasks"][0]["id"], &acme["impact"]["invitations"][0]["id"]),
        (&task["id"], &sent["id"])
    );
    quill.post("me/deletion", json!({ "password": NEW_PASSWORD })).expect_invalid(&["password"]).await;
    assert_eq!(delete(&quill).send().await.expect(200).cookie(), Some(""));

    assert_eq!(Vec::from_iter(tables_with_a_trace(app, &account).await), ["access_history", "events"]);
    quill.get("me").expect_error(401, "unauthenticated").await;
    agent.get("me").expect_error(401, "unauthenticated").await;
    app.anonymous().preview(&sent).expect_error(410, "invitation_consumed_or_expired").await;
    assert_eq!(ada.reload(&task).await["status"], "todo");
    for (reader, path) in [
        (ada, "workspaces/acme/audit?limit=200".to_owned()),
        (ada, "projects/site/audit?limit=200".to_owned()),
        (ada, "projects/site/events?limit=200".to_owned()),
        (ada, "projects/site/access-changes?limit=200".to_owned()),
        (ada, format!("workspaces/acme/members/{id}/access-changes?limit=200")),
        (ada, format!("workspaces/acme/members/{}/access-changes?limit=200", agent.id)),
        (ada, format!("projects/site/members?at={then}")),
        (ada, format!("{}/comments", task_path(&task))),
        (ada, agent.path.clone()),
        (&eve, "workspaces/earlier/audit".to_owned()),
        (&eve, "workspaces/earlier/members?status=inactive".to_owned()),
    ] {
        let shown = reader.get(&path).expect(200).await.to_string();
        assert!(shown.contains("Deleted user") && !shown.to_lowercase().contains(TRACE), "{path}: {shown}");
    }
    for (reader, workspace) in [(ada, "acme"), (&eve, "earlier")] {
        assert_eq!(reader.read("audit/verify").await["ok"], true, "{workspace}");
        assert_eq!(column(&reader.read("audit?limit=1").await, "action"), ["membership.account_deleted"]);
    }
    let export = ada.get("workspaces/acme/audit/export").send().await.expect(200);
    assert!(export.body.contains("Odalys Quillfeather"), "nobody can hide what they did by deleting their account");

    let newcomer = ada.admit("Quill.Second", "guest").await;
    assert_ne!(newcomer.id, id);
    assert_eq!(newcomer.get("me").expect(200).await["workspaces"].as_array().map(Vec::len), Some(1));
    newcomer.get(&task_path(&task)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn one_workspace_that_would_lose_its_last_owner_keeps_the_account_in_all() {
    let (app, ada) = TestApp::acme().await;
    let eve = app.found("Rival", "Eve").await;
    let joined = eve.accept(&ada.invite(json!({ "role": "admin" })).expect(201).await).expect(200).await;
    let in_acme = format!("workspaces/acme/members/{}", text(&joined["id"]));
    ada.patch(&in_acme, json!({ "status": "suspended" })).expect(200).await;
    let suspended_owner = eve.admit("Fay", "owner").await;
    eve.set_status(&suspended_owner, "suspended").expect(200).await;

    let preview = eve.get("me/deletion").send_in_vain().await.expect(200).json();
    let of = |slug: &str| preview["workspaces"].as_array().unwrap().iter().find(|one| one["slug"] == slug).unwrap();
    assert_eq!([&of("rival")["is_last_owner"], &of("acme")["is_last_owner"]], [true, false]);
    assert_eq!(of("acme")["impact"], Value::Null);
    let refusal = delete(&eve).expect_error(422, "last_admin_protection").await;
    assert!(text(&refusal["message"]).contains("last owner of Rival."), "{refusal}");

    eve.set_status(&suspended_owner, "active").expect(200).await;
    let outcomes = tally([delete(&eve), delete(&suspended_owner)]).await;
    assert_eq!(outcomes, ["1 × 200", "1 × 422 last_admin_protection"]);
}

#[tokio::test]
async fn a_stand_in_is_no_account_and_goes_with_its_last_workspace() {
    let (app, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    assert_eq!(tally([delete(&bo), delete(&bo)]).await.first().map(String::as_str), Some("1 × 200"));
    let stand_ins = async || app.database.run("SELECT email FROM accounts WHERE is_stand_in").await;
    app.muster.sweep().await.unwrap();
    let [stand_in]: [String; 1] = stand_ins().await.try_into().unwrap();
    assert!(app.muster.issue_reset_link(&stand_in).await.is_err());
    let no_password = json!({ "email": stand_in, "password": "" });
    app.anonymous().post("auth/login", no_password).expect_error(401, "unauthenticated").await;
    ada.set_status(&bo, "active").expect_error(409, "invalid_transition").await;

    ada.delete("workspaces/acme").expect(204).await;
    delete(&ada).expect(200).await;
    assert!(app.muster.issue_first_run_link().await.unwrap().is_some());
    app.muster.sweep().await.unwrap();
    assert_eq!(app.database.run("SELECT COUNT(*) FROM accounts").await, ["0"]);
}
