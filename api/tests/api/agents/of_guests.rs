//! A project's owners are told when a guest's agent can read it.

use serde_json::{Value, json};

use crate::support::{Person, TestApp, statements_of, text};

/// The ids of the agents that the reader was told of since this was last asked.
async fn news(reader: &Person) -> Vec<String> {
    let inbox = reader.get("me/inbox?subjects=all").expect(200).await;
    let is_news = |item: &&Value| item["kind"] == "guest_agent" && item["read"] == false;
    let items: Vec<_> = inbox["items"].as_array().expect("the items").iter().filter(is_news).collect();
    assert!(items.iter().all(|item| item["subject"]["title"] == "Site"), "{items:?}");
    reader.post("me/inbox/read", json!({ "subjects": "all" })).expect(200).await;
    items.iter().map(|item| text(&item["actor"]["id"]).to_owned()).collect()
}

#[tokio::test]
async fn owners_are_told_once_each_time_that_it_becomes_true_however_it_does() {
    let (_, ada) = TestApp::acme_with_site().await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    let (gus, bo) = (ada.bring_in("Gus", "viewer").await, ada.admit("Bo", "admin").await);
    let agent = gus.sponsor("inherit").await;
    let told = async |why: &str| assert_eq!(news(&ada).await, std::slice::from_ref(&agent.id), "{why}");
    let untold = async |why: &str| assert_eq!(news(&ada).await, [""; 0], "{why}");
    told("the agent is made").await;
    assert_eq!(news(&bo).await, [""; 0], "an admin is no owner of the project");
    ada.grant(&gus, "editor").expect(200).await;
    gus.mint(&agent, json!({})).expect(201).await;
    let worker = gus.sponsor("agent").await;
    untold("it could read already, and a worker cannot").await;

    ada.grant(&gus, Value::Null).expect(200).await;
    let team = ada.team_in_site("Crew", "viewer", &[]).await;
    untold("it cannot read").await;
    ada.put_on(&team, &gus).expect(200).await;
    told("the guest gets a place on a team").await;
    ada.take_off(&team, &gus).expect(204).await;
    let other = ada.form_team("Others", &[&gus]).await;
    ada.post("projects/site/members", json!({ "team_id": other.id, "role": "viewer" })).expect(201).await;
    told("the guest's team gets a role").await;
    ada.delete(&other.path).expect(204).await;
    gus.accept(&ada.post("projects/site/invitations", json!({ "role": "viewer" })).expect(201).await).expect(200).await;
    told("the guest accepts an invitation").await;
    ada.set_role(&gus, "member").expect(200).await;
    untold("its sponsor is no guest").await;
    ada.set_role(&gus, "guest").expect(200).await;
    told("its sponsor is demoted").await;
    for status in ["suspended", "active", "suspended", "active"] {
        gus.set_status(&agent, status).expect(200).await;
    }
    told("it is restored, and one item replaces the others").await;

    ada.configure(json!({ "access": "workspace" })).expect(200).await;
    assert_eq!(news(&ada).await, [worker.id.as_str()], "the project is opened to the workspace");
    assert_eq!(news(&gus).await, [""; 0]);
}

#[tokio::test]
async fn an_owner_hears_at_once_though_the_event_is_withheld_and_a_bound_agent_counts_in_its_project_only() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (gus, bo) = (ada.bring_in("Gus", "owner").await, ada.admit("Bo", "member").await);
    ada.start_project(json!({ "name": "Shop" })).expect(201).await;
    ada.post("projects/shop/members", json!({ "member_id": gus.id, "role": "viewer" })).expect(201).await;
    let leads = ada.team_in_site("Leads", "owner", &[&bo]).await;
    let statements = statements_of(ada.set_role(&bo, "guest")).await;
    assert_eq!(statements.iter().filter(|sql| sql.contains("guest_agent_reads")).count(), 1, "{statements:#?}");

    let mut socket = ada.listen("workspaces/acme/live").await;
    let bound = gus.sponsor_at("projects/site/agents", json!({ "display_name": "Bound" })).await;
    assert_eq!(socket.frames_until("agent.created").await.pop().expect("a frame")["data"]["inbox"], "changed");
    assert_eq!([news(&ada).await, news(&bo).await], [[bound.id.as_str()]; 2]);

    // As a guest, Bo is told nothing of teams.
    let cy = ada.admit("Cy", "guest").await;
    let (assistant, mut socket) = (cy.sponsor("inherit").await, bo.listen("workspaces/acme/live").await);
    ada.put_on(&leads, &cy).expect(200).await;
    assert_eq!(socket.frame().await["type"], "resync");
    assert_eq!([news(&ada).await, news(&bo).await, news(&gus).await], [[assistant.id.as_str()]; 3]);
    ada.remove(&cy).expect(204).await;

    // Where the guest is the only owner, the workspace's owners stand in.
    ada.grant(&bo, "viewer").expect(200).await;
    ada.grant(&ada, Value::Null).expect(200).await;
    let second = gus.sponsor_at("projects/site/agents", json!({ "display_name": "Second" })).await;
    assert_eq!(news(&ada).await, [second.id.as_str()]);
    assert_eq!([news(&bo).await, news(&gus).await], [[""; 0]; 2]);
}
