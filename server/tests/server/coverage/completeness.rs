//! Keeps the table of endpoints whole.

use std::collections::BTreeSet;

use leptos::server_fn::axum::server_fn_paths;

use super::endpoints;
use crate::support::TestApp;

#[tokio::test]
async fn every_route_and_server_function_has_a_row_in_the_table() {
    let description = TestApp::new().await.anonymous().get("openapi.json").expect(200).await;
    let mut served: BTreeSet<_> = server_fn_paths().map(|(path, method)| format!("{method} {path}")).collect();
    for (path, item) in description["paths"].as_object().unwrap() {
        let methods = item.as_object().unwrap().keys().filter(|key| *key != "parameters");
        served.extend(methods.map(|method| format!("{} /api/v1{path}", method.to_uppercase())));
    }
    let listed: BTreeSet<_> = endpoints::all().into_iter().map(|endpoint| endpoint.route).collect();

    let (missing, stale): (Vec<_>, Vec<_>) =
        (served.difference(&listed).collect(), listed.difference(&served).collect());
    assert!(missing.is_empty() && stale.is_empty(), "in coverage/endpoints/, add {missing:#?} and remove {stale:#?}");
}
