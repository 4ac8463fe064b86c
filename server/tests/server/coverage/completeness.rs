//! Keeps the table of endpoints whole.

use leptos::server_fn::axum::server_fn_paths;

use super::table::endpoints;

#[test]
fn every_server_function_has_a_row_in_the_table() {
    let served = server_fn_paths().map(|(path, method)| format!("{method} {path}")).collect();
    let listed = endpoints::all().into_iter().map(|endpoint| endpoint.route).collect();
    endpoints::expect_listed(&served, &listed);
}
