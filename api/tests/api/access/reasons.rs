//! Why can this member do that, and who can do this here?

use serde_json::{Value, json};

use crate::support::{Client, Person, TestApp, column, text};

async fn why(asker: &Client, member: &Person, key: &str, token: &str) -> String {
    let access = asker.get(&format!("{}/access?project=site&token={token}", member.path)).expect(200).await;
    let answer = access["permissions"].as_array().and_then(|all| all.iter().find(|answer| answer["key"] == key));
    text(&answer.expect("every key is answered")["because"]).to_owned()
}

#[tokio::test]
async fn a_reason_names_the_role_team_sponsor_or_token_that_decided() {
    let (_, ada) = TestApp::acme_with_site().await;
    let bo = ada.admit_holding("Bo", &["agent:create", "task:link"]).await;
    ada.team_in_site("Crew", "contributor", &[&bo]).await;
    let robin =
        bo.sponsor_with(json!({ "display_name": "Robin", "role": "inherit", "permissions": ["task:link"] })).await;

    for asker in [&ada, &bo] {
        for (member, key, token, because) in [
            (&bo, "task:link", "", "The workspace role Bo gives it."),
            (&bo, "task:claim", "", "The team Crew holds the project role Contributor."),
            (&robin, "task:approve", "", "The agent's sponsor does not hold it."),
            (&robin, "task:claim", "", "An assistant has its sponsor's rights."),
            (&robin, "task:claim", &robin.token_id, "The token's list of permissions leaves it out."),
        ] {
            assert_eq!(why(asker, member, key, token).await, because);
        }
    }
    ada.grant(&bo, "viewer").expect(200).await;
    assert_eq!(why(&bo, &bo, "task:claim", "").await, "The project role Viewer does not give it.");
}

#[tokio::test]
async fn nobody_learns_of_a_hidden_project_or_anothers_token_by_asking_why() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, robin) = (ada.admit("Bo", "member").await, ada.sponsor("agent").await);
    bo.get(&format!("{}/access?token={}", robin.path, robin.token_id)).expect_lacking("agent:manage").await;
    ada.get(&format!("{}/access?token={}", bo.path, robin.token_id)).expect_error(404, "not_found").await;
    ada.configure(json!({ "access": "private" })).expect(200).await;
    bo.get(&format!("{}/access?project=site", ada.path)).expect_error(404, "not_found").await;
}

#[tokio::test]
async fn a_project_lists_who_can_do_something_in_it_with_the_reason_for_each() {
    let (_, ada) = TestApp::acme_with_site().await;
    let (bo, cy) = (ada.admit("Bo", "guest").await, ada.admit("Cy", "guest").await);
    let (di, ed) = (ada.admit("Di", "member").await, ada.admit("Ed", "member").await);
    ada.team_in_site("Crew", "operator", &[&bo, &cy, &di, &ed]).await;
    ada.grant(&cy, "viewer").expect(200).await;
    ada.dismiss(&di).expect(204).await;
    ada.set_status(&ed, "suspended").expect(200).await;
    let flo = ada.admit_holding("Flo", &["queue:operate"]).await;
    ada.admit("Gil", "member").await;

    let pages = ada.pages("projects/site/members?can=queue:operate&limit=1").await;
    let all = |field| pages.iter().flat_map(|page| column(page, field)).collect::<Vec<&Value>>();
    assert_eq!(all("display_name"), ["Ada", "Bo", "Flo"]);
    for (member, because) in [&ada, &bo, &flo].into_iter().zip(all("because")) {
        assert_eq!(*because, why(&ada, member, "queue:operate", "").await);
    }
    let for_a_guest = cy.get("projects/site/members?can=queue:operate").expect(200).await;
    assert!(column(&for_a_guest, "display_name").contains(&&json!("Bo")));
    assert!(!for_a_guest.to_string().contains("Crew"), "{for_a_guest}");
}

#[tokio::test]
async fn an_assistant_is_told_that_only_a_person_creates_agents() {
    let (_, ada) = TestApp::acme_with_site().await;
    let robin = ada.sponsor("inherit").await;
    assert_eq!(why(&robin, &robin, "agent:create", "").await, "Only a signed-in person can do this.");
    let refusal = robin.post("workspaces/acme/agents", json!({ "display_name": "Offspring" })).send().await;
    refusal.expect_error(403, "person_required");
}
