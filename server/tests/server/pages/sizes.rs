//! A page does not grow with the workspace as if it showed all of it.

use serde_json::json;

use crate::support::{TestApp, text};

#[tokio::test]
async fn with_many_projects_pages_stay_small_and_still_lead_to_each() {
    const PROJECTS: usize = 200;
    let (_, ada) = TestApp::acme().await;
    let team = ada.post("workspaces/acme/teams", json!({ "name": "Crew" })).expect(201).await;
    let team_page = format!("/w/acme/teams/{}", text(&team["id"]));
    let pages = ["/w/acme", "/w/acme/projects", "/w/acme/teams", &team_page, "/w/acme/members"];
    let add = async |numbers: std::ops::Range<usize>| {
        for number in numbers {
            ada.start_project(json!({ "name": format!("P{number:03}"), "description": "word ".repeat(40) }))
                .expect(201)
                .await;
            let role = json!({ "team_id": team["id"], "role": "viewer" });
            ada.post(&format!("projects/p{number:03}/members"), role).expect(201).await;
        }
        let mut sizes = Vec::new();
        for page in pages {
            sizes.push(ada.get(page).send().await.expect(200).body.len());
        }
        sizes
    };
    let (before, after) = (add(0..PROJECTS / 2).await, add(PROJECTS / 2..PROJECTS).await);
    for ((page, before), after) in pages.iter().zip(before).zip(after) {
        let for_each_project = after.saturating_sub(before) / (PROJECTS / 2);
        assert!(for_each_project < 80 && after < 200_000, "{page} grew from {before} to {after} bytes");
    }

    ada.post("projects/p199/tasks", json!({ "title": "Paint", "assignee_id": "me" })).expect(201).await;
    let markup = async |page| ada.get(page).send().await.expect(200).markup();
    assert!(markup("/w/acme").await.contains("href=\"/w/acme/p/p199/tasks/1\""));
    assert!(markup("/w/acme/p/p199").await.contains("Switch project: P199"));
    assert!(markup("/w/acme/teams").await.contains("and 197 more"));
    for page in ["/w/acme/projects", &team_page] {
        assert!(markup(page).await.contains("Next page"), "{page}");
    }
}
