//! What Muster tells callers about their rights agrees with the table.

use std::collections::BTreeSet;

use muster_model::Keyed;

use super::callers::{Caller, ROLES};
use super::endpoint::Endpoint;
use super::endpoints;
use super::project::Visibility;
use super::rules::{holds, project_keys, refusal};
use super::scene::Scene;
use super::tokens::Token;
use crate::support::{column, text};

#[tokio::test]
async fn each_token_is_shown_exactly_the_tools_that_admit_it() {
    let (scene, rows) = (Scene::with(Visibility::Workspace).await, endpoints::tools());
    for caller in Token::ALL.into_iter().filter(|token| !token.is_dead()).map(Caller::Bearer) {
        let usable = rows.iter().filter(|row| refusal(row, caller, Visibility::Workspace).is_none());
        // An agent that can do nothing keeps this one, whose refusal says why.
        let usable: BTreeSet<_> = usable.filter_map(Endpoint::tool_name).chain(["me_get"]).collect();
        let shown = scene.client(caller).tools().await;
        assert_eq!(shown.iter().map(|tool| text(&tool["name"])).collect::<BTreeSet<_>>(), usable, "{caller:?}");
    }
}

/// This test also covers the keys that no endpoint needs.
#[tokio::test]
async fn everyones_access_to_a_project_is_explained_as_the_table_has_it() {
    for visibility in [Visibility::Workspace, Visibility::Private] {
        let scene = Scene::with(visibility).await;
        for (caller, member) in scene.members() {
            let access = scene.owner.read(&format!("members/{member}/access?project=roadmap")).await;
            for key in project_keys() {
                let answer = access["permissions"].as_array().unwrap().iter().find(|answer| answer["key"] == key);
                assert_eq!(
                    answer.unwrap()["allowed"],
                    holds(caller, visibility, key),
                    "{key} of {caller:?} in {visibility:?}"
                );
            }
        }
    }
}

#[tokio::test]
async fn the_grid_of_roles_against_permissions_is_as_reviewed() {
    let scene = Scene::set().await;
    let catalogue = scene.owner.get("permissions").expect(200).await;
    let keys: Vec<_> = column(&catalogue, "key").into_iter().map(text).collect();
    let mut lines: Vec<_> = ["permission"].iter().chain(&keys).map(|key| format!("{key:<20}")).collect();
    for role in ROLES {
        let holders = scene.owner.read(&format!("members?role={}&status=active", role.key())).await;
        let access = scene.owner.read(&format!("members/{}/access", text(&holders["items"][0]["id"]))).await;
        lines[0] += &format!("{:<8}", role.key());
        for (line, key) in lines[1..].iter_mut().zip(&keys) {
            let answer = access["permissions"].as_array().unwrap().iter().find(|answer| answer["key"] == *key).unwrap();
            *line += &format!("{:<8}", if answer["allowed"] == true { "x" } else { "." });
        }
    }
    insta::assert_snapshot!("roles", lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"));
}
