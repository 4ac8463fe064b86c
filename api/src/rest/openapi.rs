//! The OpenAPI description, made from the handlers' own types.

use std::sync::{Arc, LazyLock};

use aide::openapi::OpenApi;
use axum::Router;
use axum::body::Bytes;
use axum::http::header;
use axum::response::Html;
use axum::routing::{MethodRouter, get};
use muster_core::Muster;
use serde_json::{Value, json};

use super::Routes;

const INTRODUCTION: &str = "JSON under /api/v1. An agent sends “Authorization: Bearer mst_…”, and a person the sign-in \
    cookie. {ws} and {project} take an id or a slug, and {member} an id or “me”. A POST with an Idempotency-Key \
    header happens once, and a repeat within 24 hours gets the first answer.";

const REFERENCE_POLICY: &str = "default-src 'none'; style-src 'self'; img-src 'self'; frame-ancestors 'none'";

/// Builds the routes, with `/openapi.json` added, and returns their description too.
pub(super) fn describe(routes: fn() -> Routes) -> (Router<Muster>, Value) {
    // aide gathers schemas in a thread-local while routes are built.
    aide::generate::reset_context();
    aide::generate::extract_schemas(true);
    let mut api = OpenApi::default();
    let router = routes().router.finish_api(&mut api);

    let mut document = json!(api);
    document["info"] = json!({ "title": "Muster", "version": env!("CARGO_PKG_VERSION"), "description": INTRODUCTION });
    document["servers"] = json!([{ "url": "/api/v1" }]);
    document["security"] = json!([{ "cookie": [] }, { "token": [] }]);
    document["components"]["securitySchemes"] = json!({
        "cookie": { "type": "apiKey", "in": "cookie", "name": "muster_session" },
        "token": { "type": "http", "scheme": "bearer" },
    });
    if let Value::Object(paths) = document["paths"].take() {
        document["paths"] = paths.into_iter().map(with_path_parameters).collect();
    }

    let body = Bytes::from(document.to_string());
    (router.route("/openapi.json", get(([(header::CONTENT_TYPE, "application/json")], body))), document)
}

/// Serves the description to people, as a page that is rendered when it is first asked for.
pub(super) fn reference_page(document: &'static Value, render: fn(&Value) -> String) -> MethodRouter<Muster> {
    let page = Arc::new(LazyLock::new(move || Bytes::from(render(document))));
    get(async move || ([(header::CONTENT_SECURITY_POLICY, REFERENCE_POLICY)], Html(Bytes::clone(&page))))
}

/// Lists a path's parameters. Wildcard marks are removed, as OpenAPI has none for a parameter that may hold slashes.
fn with_path_parameters((path, mut item): (String, Value)) -> (String, Value) {
    let path = path.replace(['*', '+'], "");
    item["parameters"] = path.split('/').filter_map(path_parameter).collect();
    (path, item)
}

/// Every part of a path is a string, so the template says all there is to say.
fn path_parameter(segment: &str) -> Option<Value> {
    let name = segment.strip_prefix('{')?.strip_suffix('}')?;
    Some(json!({ "name": name, "in": "path", "required": true, "schema": { "type": "string" } }))
}
