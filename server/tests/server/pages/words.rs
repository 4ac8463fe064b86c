//! The pages call each thing by the name that it bears, and the log by the name that it bore.

use muster_model::time::DAY;
use serde_json::json;

use crate::support::{Client, PASSWORD, TestApp, text};

/// What a reader sees on a page, with single spaces between its words.
async fn words_on(reader: &Client, page: &str) -> String {
    let markup = reader.get(page).send().await.expect(200).markup();
    let texts = markup.split('<').filter_map(|part| Some(part.split_once('>')?.1));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[tokio::test]
async fn the_log_names_a_role_as_it_was_called_then_whichever_bears_its_key_now() {
    let (_, ada) = TestApp::acme().await;
    let (carl, key) = (ada.admit("Carl", "member").await, ada.define_role("Contractor", &["member:read"]).await);
    ada.set_role(&carl, &key).expect(200).await;
    ada.replace_role(&key, "viewer").expect(204).await;
    assert_eq!(ada.define_role("Contractor", &["audit:read"]).await, key);
    ada.patch(&format!("workspaces/acme/roles/{key}"), json!({ "name": "Super admin" })).expect(200).await;

    let log = words_on(&ada, "/w/acme/audit?action=membership").await;
    assert!(log.contains("Carl from Member to Contractor") && log.contains("Member → Contractor"), "{log}");
    assert!(!log.contains("Super admin"), "{log}");
}

#[tokio::test]
async fn a_custom_role_with_the_key_of_a_project_role_is_not_taken_for_it() {
    let (_, ada) = TestApp::acme_with_site().await;
    let role = json!({ "key": "editor", "name": "Copy desk", "permissions": ["member:read"] });
    ada.post("workspaces/acme/roles", role).expect(201).await;
    ada.bring_in("Bo", "editor").await;
    ada.post("projects/site/invitations", json!({ "role": "editor" })).expect(201).await;
    for page in ["audit", "activity", "members"] {
        let words = words_on(&ada, &format!("/w/acme/p/site/{page}")).await;
        assert!(words.contains("Editor") && !words.contains("Copy desk"), "{page}: {words}");
    }
}

#[tokio::test]
async fn the_list_of_ones_workspaces_names_a_custom_role() {
    let (_, ada) = TestApp::acme().await;
    let key = ada.define_role("Night shift", &["member:read"]).await;
    assert!(words_on(&*ada.admit("Bo", &key).await, "/workspaces").await.contains("Acme Night shift"));
}

#[tokio::test]
async fn what_retention_deletes_is_nobodys_deed_and_the_filter_offers_former_members() {
    let (app, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "admin").await;
    ada.drive(&ada.add_task("Paint").await, &["cancel"]).await;
    bo.configure(json!({ "retention_days": 1 })).expect(200).await;
    ada.remove(&bo).expect(204).await;
    app.run_jobs_after(2 * DAY).await;

    for page in ["audit", "p/site/audit", "p/site/activity"] {
        let words = words_on(&ada, &format!("/w/acme/{page}")).await;
        assert!(words.contains("Retention deleted old finished tasks") && !words.contains("Bo had"), "{page}: {words}");
    }
    for page in ["audit", "p/site/audit"] {
        assert!(words_on(&ada, &format!("/w/acme/{page}?action=goal")).await.contains("Bo (former)"), "{page}");
    }
}

#[tokio::test]
async fn a_filter_that_makes_no_sense_is_left_out_and_the_log_stays() {
    let (_, ada) = TestApp::acme().await;
    for filter in ["from", "to", "action"] {
        let words = words_on(&ada, &format!("/w/acme/audit?{filter}=garbage")).await;
        assert!(words.contains("“garbage” was not understood") && words.contains("created the workspace"), "{words}");
    }
}

#[tokio::test]
async fn an_agent_whose_sponsor_is_suspended_has_one_status_on_every_page() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit("Bo", "member").await;
    let agent = bo.sponsor("agent").await;
    ada.set_status(&bo, "suspended").expect(200).await;
    let own_pages = ["members", "agents"].map(|list| format!("{list}/{}", agent.id));
    for page in own_pages.iter().map(String::as_str).chain(["members?kind=agent", "agents", "p/site/members"]) {
        assert!(words_on(&ada, &format!("/w/acme/{page}")).await.contains("Sponsor not active"), "{page}");
    }
}

#[tokio::test]
async fn the_page_of_a_projects_agent_says_what_it_can_do_there() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent =
        ada.post("projects/site/agents", json!({ "display_name": "Scout", "role": "contributor" })).expect(201).await;
    let words = words_on(&ada, &format!("/w/acme/agents/{}", text(&agent["id"]))).await;
    assert!(words.contains("Claim and release tasks") && !words.contains("Nothing."), "{words}");
}

#[tokio::test]
async fn a_demoted_sponsor_is_told_why_they_cannot_rotate() {
    let (_, ada) = TestApp::acme().await;
    let bo = ada.admit("Bo", "member").await;
    let page = format!("/w/acme/agents/{}", bo.sponsor("agent").await.id);
    assert!(words_on(&bo, &page).await.contains("Rotate"));
    ada.set_role(&bo, "viewer").expect(200).await;
    let words = words_on(&bo, &page).await;
    assert!(!words.contains("Rotate") && words.contains("which your role does not allow"), "{words}");
}

#[tokio::test]
async fn a_token_that_leaves_a_permission_out_is_sent_to_its_sponsor() {
    let (_, ada) = TestApp::acme_with_site().await;
    let agent =
        ada.sponsor_with(json!({ "display_name": "Scout", "role": "agent", "permissions": ["task:claim"] })).await;
    let refusal = agent.get("projects/site/tasks").expect_error(403, "insufficient_role").await;
    assert!(text(&refusal["message"]).contains("sponsor for a token that includes it"), "{refusal}");
}

#[tokio::test]
async fn an_invitation_as_worker_can_be_resent_and_is_found_by_the_search() {
    let (_, ada) = TestApp::acme().await;
    ada.invite(json!({ "email": "bo@example.com", "role": "agent" })).expect(201).await;
    ada.invite(json!({ "email": "cy@example.com" })).expect(201).await;
    let words = words_on(&ada, "/w/acme/members?q=bo@").await;
    assert!(words.contains("bo@example.com Worker") && words.contains("Resend Revoke"), "{words}");
    assert!(!words.contains("cy@example.com"), "{words}");
}

#[tokio::test]
async fn a_link_into_a_public_project_leads_those_who_are_not_in_it_onward() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (gus, task) = (ada.admit("Gus", "guest").await, "/w/acme/p/site/tasks/1");
    ada.add_task("Paint").await;
    let is_pointed =
        async || gus.get("/w/acme/p/site").send().await.expect(404).markup().contains("href=\"/p/acme/site\"");
    assert!(!is_pointed().await);
    ada.configure(json!({ "is_public": true, "join_mode": "open", "cta_enabled": true })).expect(200).await;
    assert!(is_pointed().await);

    let visitor = app.anonymous();
    assert!(words_on(&visitor, &format!("/login?next={task}")).await.contains("No account yet? Create one"));
    assert!(words_on(&visitor, &format!("/signup?next={task}")).await.contains("Create account and join"));
    let account = [("email", "bo@example.com"), ("display_name", "Bo"), ("password", PASSWORD)];
    let sign_up = [&[("_action", "sign_up"), ("project", "acme/site"), ("_next", task)][..], &account].concat();
    visitor.submit("/signup", &sign_up).send().await.expect_redirect(task);
}
