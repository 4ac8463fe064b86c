//! What must hold for every server function and page. The table of endpoints and its checks are the API's.

mod completeness;
mod pages;

#[allow(dead_code, unused_imports, reason = "the API's tests use the rest")]
#[path = "../../../../api/tests/api/coverage"]
mod table {
    mod authorization;
    mod bad_input;
    pub mod callers;
    mod demands;
    pub mod endpoint;
    pub mod endpoints;
    pub mod project;
    pub mod rules;
    pub mod scene;
    pub mod tokens;

    fn is_checked_here(row: &endpoint::Endpoint) -> bool {
        row.is_a_server_function()
    }
}
