//! What holds for REST routes alone: they name their place in the path, and take a query.

use serde_json::json;

use super::callers::{Caller, OWNER};
use super::endpoint::Endpoint;
use super::endpoints;
use super::scene::Scene;
use crate::support::text;

#[tokio::test]
async fn a_visitors_write_is_refused_before_its_body_is_judged() {
    let scene = Scene::set().await;
    let is_a_write = |row: &Endpoint| row.is_in_the_project() && row.path.starts_with("/api") && row.method != "GET";
    for endpoint in endpoints::all().into_iter().filter(is_a_write) {
        let requests = [Caller::Anonymous, Caller::Outsider]
            .map(|visitor| scene.call(visitor, &endpoint).body("application/json", "{"));
        scene.expect_errors(requests, 403, "insufficient_role").await;
    }
}

#[tokio::test]
async fn every_list_refuses_a_malformed_cursor_or_limit() {
    let scene = Scene::set().await;
    let description = scene.owner.get("openapi.json").expect(200).await;
    let paths = description["paths"].as_object().unwrap().iter();
    let lists: Vec<_> =
        paths.filter(|(_, item)| item["get"]["parameters"].to_string().contains("\"cursor\"")).collect();
    assert!(!lists.is_empty());

    for (path, _) in lists {
        let list = endpoints::all().into_iter().find(|row| row.route == format!("GET /api/v1{path}")).unwrap();
        let required = list.query.map(|query| format!("{query}&")).unwrap_or_default();
        let asking = |query| {
            scene.call(
                OWNER,
                &Endpoint { path: format!("{}?{required}{query}", list.path), query: None, ..list.clone() },
            )
        };
        // The last two are base64, of something that is not JSON and of `{}`.
        for query in ["cursor=!", "cursor=%00", "cursor=%ff", "cursor=AAAA", "cursor=e30"] {
            asking(query).expect_invalid(&["cursor"]).await;
        }
        for query in ["limit=many", "limit=-1", "limit=99999999999999999999"] {
            asking(query).expect_error(400, "malformed").await;
        }
        asking("limit=0").expect_invalid(&["limit"]).await;
        asking("limit=&cursor=").expect(200).await;
    }
}

#[tokio::test]
async fn a_malformed_filter_is_refused_or_matches_nothing() {
    let scene = Scene::set().await;
    let description = scene.owner.get("openapi.json").expect(200).await;
    let mut tried = 0;
    for list in endpoints::all().iter().filter(|endpoint| endpoint.method == "GET") {
        let parameters = &description["paths"][list.route.trim_start_matches("GET /api/v1")]["get"]["parameters"];
        for name in parameters.as_array().into_iter().flatten().map(|parameter| text(&parameter["name"])) {
            for bad in ["a%00b", "%25_%5C", "%27%22", &"9".repeat(5000)] {
                let asking = Endpoint { path: format!("{}?{name}={bad}", list.path), query: None, ..list.clone() };
                let answer = scene.call(OWNER, &asking).send().await;
                let is_csv = answer.header("content-type").is_some_and(|kind| kind.starts_with("text/csv"));
                // A CSV without rows still has its heading.
                let has_no_rows = answer.status == 200 && answer.body.lines().count() <= usize::from(is_csv);
                let is_empty = answer.json()["items"] == json!([]) || has_no_rows;
                assert!([400, 404, 422].contains(&answer.status) || is_empty, "{answer:?}");
                tried += 1;
            }
        }
    }
    assert_ne!(tried, 0);
}
