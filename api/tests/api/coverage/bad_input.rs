//! Each endpoint's good call, spoilt in one place at a time.

use muster_model::limits::REQUEST_BODY_BYTES;
use serde_json::{Value, json};

use super::endpoint::{Endpoint, field_at};
use super::endpoints;
use super::scene::Scene;

fn with_a_body() -> impl Iterator<Item = Endpoint> {
    endpoints::all().into_iter().filter(|endpoint| endpoint.body.as_ref().is_some_and(|body| *body != json!({})))
}

/// A tool's arguments are only a part of what is sent.
fn with_a_body_of_its_own() -> impl Iterator<Item = Endpoint> {
    with_a_body().filter(|endpoint| endpoint.tool_name().is_none())
}

/// Texts that make a field invalid when they are inserted into it.
fn insertions(field: &str) -> Vec<String> {
    let (longest, has_lines) = match field {
        "description" | "instructions" | "content" | "body" | "comment" | "text" | "reason" => (200_000, true),
        "title" => (500, false),
        _ => (300, false),
    };
    let controls = ["\0", "\u{1b}[2J"].into_iter().chain((!has_lines).then_some("\n"));
    controls.map(str::to_owned).chain(["x".repeat(longest)]).collect()
}

fn spoilt(endpoint: &Endpoint, pointer: &str, value: Value) -> Endpoint {
    let mut endpoint = endpoint.clone();
    *endpoint.body.as_mut().and_then(|body| body.pointer_mut(pointer)).expect("a field") = value;
    endpoint
}

#[tokio::test]
async fn a_body_over_the_limit_is_too_large() {
    let scene = Scene::set().await;
    for endpoint in with_a_body_of_its_own() {
        let request = scene
            .call(endpoint.admitted_caller(), &endpoint)
            .body("application/json", vec![b' '; REQUEST_BODY_BYTES + 1]);
        request.expect_error(413, "too_large").await;
    }
}

#[tokio::test]
async fn a_body_that_is_not_a_json_object_is_malformed() {
    let scene = Scene::set().await;
    let deep = "{\"name\":".repeat(5000).into_bytes();
    let bodies: [&[u8]; 7] = [b"{", b"null", b"[]", b"name=Acme", b"{}{}", b"{\"\xff\":1}", &deep];
    for endpoint in with_a_body_of_its_own() {
        let requests = bodies
            .map(|body| scene.call(endpoint.admitted_caller(), &endpoint).body("application/json", body.to_vec()));
        scene.expect_errors(requests, 400, "malformed").await;
    }
}

#[tokio::test]
async fn a_field_of_the_wrong_type_is_malformed() {
    let scene = Scene::set().await;
    for endpoint in with_a_body() {
        for (pointer, good) in endpoint.fields() {
            let scalar = if good.is_f64() { json!(true) } else { json!(1.5) };
            let requests = [scalar, json!(["text"]), json!({ "a": 1 })]
                .map(|wrong| scene.call(endpoint.admitted_caller(), &spoilt(&endpoint, &pointer, wrong)));
            scene.expect_errors(requests, 400, "malformed").await;
        }
    }
}

#[tokio::test]
async fn text_with_control_characters_or_without_end_is_refused_beside_its_field() {
    let scene = Scene::set().await;
    for endpoint in with_a_body() {
        let signs_in = endpoint.path.ends_with("login") || endpoint.path.ends_with("sign_in");
        for (pointer, good) in endpoint.fields() {
            // Ids, addresses and the name of an action are not typed in.
            let is_typed = |good: &&str| !good.is_empty() && !good.starts_with(['{', '/']) && pointer != "/action";
            let Some(good) = good.as_str().filter(is_typed) else { continue };
            let field = field_at(&pointer);
            // The task of a schedule or a trigger is one field of its form among others.
            let named = if pointer.contains("/task/") && !endpoint.route.contains("/fn/tasks/") {
                format!("task.{field}")
            } else {
                field.to_owned()
            };
            let refusals = async {
                for insertion in insertions(field) {
                    let bad = json!(format!("{}{insertion}{}", &good[..1], &good[1..]));
                    let answer = scene.call(endpoint.admitted_caller(), &spoilt(&endpoint, &pointer, bad)).send().await;
                    if signs_in {
                        answer.expect_error(401, "unauthenticated");
                    } else {
                        answer.expect_invalid(&[&named]);
                    }
                }
            };
            scene.app.database.unchanged_by(&endpoint.route, refusals).await;
            // Wrong passwords must not add up to the limit.
            if signs_in || field.ends_with("password") {
                scene.app.database.restore().await;
            }
        }
    }
}

#[tokio::test]
async fn a_malformed_id_or_link_names_nothing() {
    let scene = Scene::set().await;
    let long = "9".repeat(5000);
    for placeholder in scene.placeholders() {
        for endpoint in endpoints::all().iter().filter(|endpoint| endpoint.mentions(placeholder)) {
            let requests = ["\0", "%", "a'b\"c", "../me", "é-ü-\u{202e}", "0--1", &long]
                .map(|bad| scene.call(endpoint.admitted_caller(), &endpoint.replacing(placeholder, bad)));
            let (status, error) = endpoint.refusal_without(placeholder);
            scene.expect_errors(requests, status, error).await;
        }
    }
}

#[tokio::test]
async fn every_server_function_and_tool_refuses_a_malformed_cursor() {
    let scene = Scene::set().await;
    for endpoint in with_a_body() {
        for (pointer, _) in endpoint.fields().iter().filter(|(pointer, _)| pointer.ends_with("cursor")) {
            scene
                .call(endpoint.admitted_caller(), &spoilt(&endpoint, pointer, json!("\0")))
                .expect_invalid(&["cursor"])
                .await;
        }
    }
}
