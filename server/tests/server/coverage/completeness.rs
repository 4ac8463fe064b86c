//! Keeps the table of endpoints whole.

use std::collections::BTreeSet;

use leptos::server_fn::axum::server_fn_paths;

use super::endpoint::Effect;
use super::endpoints;
use crate::support::{TestApp, text};

#[tokio::test]
async fn every_route_and_server_function_has_a_row_in_the_table() {
    let description = TestApp::new().await.anonymous().get("openapi.json").expect(200).await;
    let mut served: BTreeSet<_> = server_fn_paths().map(|(path, method)| format!("{method} {path}")).collect();
    for (path, item) in description["paths"].as_object().unwrap() {
        let methods = item.as_object().unwrap().keys().filter(|key| *key != "parameters");
        served.extend(methods.map(|method| format!("{} /api/v1{path}", method.to_uppercase())));
    }
    let listed: BTreeSet<_> = endpoints::routes().into_iter().map(|endpoint| endpoint.route).collect();
    assert_same(&served, &listed);
}

#[tokio::test]
async fn every_tool_has_a_row_in_the_table_and_is_marked_read_only_if_that_changes_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tools = ada.sponsor("admin").await.tools().await;
    let line = |name: &str, only_reads: bool| format!("{name}, which {}", if only_reads { "reads" } else { "writes" });
    let served = tools.iter().map(|tool| line(text(&tool["name"]), tool["annotations"]["readOnlyHint"] == true));
    let listed = endpoints::tools().into_iter().map(|row| line(row.tool_name().unwrap(), row.effect == Effect::Reads));
    assert_same(&served.collect(), &listed.collect());
}

fn assert_same(served: &BTreeSet<String>, listed: &BTreeSet<String>) {
    let (missing, stale): (Vec<_>, Vec<_>) = (served.difference(listed).collect(), listed.difference(served).collect());
    assert!(missing.is_empty() && stale.is_empty(), "in coverage/endpoints/, add {missing:#?} and remove {stale:#?}");
}
