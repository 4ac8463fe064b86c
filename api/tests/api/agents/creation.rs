//! The workspace's setting for who makes agents and tokens.

use serde_json::json;

use crate::support::{Person, TestApp, column, text};

async fn choose(owner: &Person, setting: &str) {
    let changed = owner.patch("workspaces/acme", json!({ "agent_creation": setting })).expect(200).await;
    assert_eq!(changed["agent_creation"], setting);
}

#[tokio::test]
async fn the_setting_governs_every_way_of_making_an_agent_or_a_token_and_stops_none_that_exists() {
    let (app, ada) = TestApp::acme_with_site().await;
    let (gus, bo) = (ada.bring_in("Gus", "owner").await, ada.admit("Bo", "member").await);
    ada.grant(&bo, "owner").expect(200).await;
    assert_eq!(ada.get("workspaces/acme").expect(200).await["agent_creation"], "anyone");
    let mut people = Vec::new();
    for (name, person) in [("Gus", &gus), ("Bo", &bo), ("Ada", &ada)] {
        let bound = person.sponsor_at("projects/site/agents", json!({ "display_name": "Bound" })).await;
        people.push((name, person, person.sponsor("inherit").await, bound));
    }

    for (setting, refused, lacking) in
        [("members", &["Gus"][..], "agent:create"), ("managers", &["Gus", "Bo"], "agent:manage"), ("anyone", &[], "")]
    {
        let listed = ada.read(&format!("disallowed-agents?agent_creation={setting}")).await;
        let mut sponsors: Vec<_> = column(&listed, "sponsor_name").into_iter().map(text).collect();
        sponsors.sort_by(|one, other| other.cmp(one));
        sponsors.dedup();
        assert_eq!(sponsors, refused, "before {setting} is saved");
        choose(&ada, setting).await;
        assert_eq!(ada.read("disallowed-agents").await, listed);

        for (name, person, agent, bound) in &people {
            let (new, is_refused) = (json!({ "display_name": "New" }), refused.contains(name));
            let made = ["workspaces/acme/agents", "workspaces/acme/bots", "projects/site/agents"]
                .map(|path| person.post(path, new.clone()));
            let minted = [agent, bound].map(|agent| [person.mint(agent, json!({})), person.rotate(agent, json!({}))]);
            for request in made.into_iter().chain(minted.into_iter().flatten()) {
                match is_refused {
                    true => request.expect_lacking(lacking).await,
                    false => drop(request.expect(201).await),
                }
            }
            let access = person.read("members/me/access").await;
            let keys = access["permissions"].as_array().expect("the permissions");
            let explained = keys.iter().find(|one| one["key"] == "agent:create").expect("the key");
            assert_eq!(explained["allowed"], !is_refused);
            assert_eq!(text(&explained["because"]).starts_with("In this workspace"), is_refused, "{explained}");
            assert_eq!(ada.read(&format!("members/{}/access", person.id)).await, access);
            agent.get("projects/site").expect(200).await;
        }
    }
    ada.patch("workspaces/acme", json!({ "agent_creation": "nobody" })).expect_invalid(&["agent_creation"]).await;
    ada.get("workspaces/acme/disallowed-agents?agent_creation=nobody").expect_invalid(&["agent_creation"]).await;

    // Neither the ceiling nor a run's token is touched, and agents are not listed to someone who may not see them.
    choose(&ada, "managers").await;
    let cy = ada.admit_holding("Cy", &["workspace:update", "member:invite", "agent:create"]).await;
    cy.invite(json!({ "role": "guest" })).expect(201).await;
    assert_eq!(cy.read("disallowed-agents").await["items"], json!([]));
    ada.add_task("Paint").await;
    let opened = people[0].2.post("workspaces/acme/runs/next", json!({})).expect(200).await;
    app.bearer(text(&opened["token"])).get("projects/site").expect(200).await;
}
