//! Keeps the table of endpoints whole.

use std::collections::BTreeSet;

use super::endpoint::Effect;
use super::endpoints;
use crate::support::{TestApp, operations, text};

#[tokio::test]
async fn every_route_has_a_row_in_the_table() {
    let description = TestApp::new().await.anonymous().get("openapi.json").expect(200).await;
    let served =
        operations(&description).into_iter().map(|(method, path, _)| format!("{method} /api/v1{path}")).collect();
    let listed: BTreeSet<_> = endpoints::routes().into_iter().map(|endpoint| endpoint.route).collect();
    endpoints::expect_listed(&served, &listed);
}

#[tokio::test]
async fn every_tool_has_a_row_in_the_table_and_is_marked_read_only_if_that_changes_nothing() {
    let (_, ada) = TestApp::acme_with_site().await;
    let tools = ada.sponsor("admin").await.tools().await;
    let line = |name: &str, only_reads: bool| format!("{name}, which {}", if only_reads { "reads" } else { "writes" });
    let served = tools.iter().map(|tool| line(text(&tool["name"]), tool["annotations"]["readOnlyHint"] == true));
    let listed = endpoints::tools().into_iter().map(|row| line(row.tool_name().unwrap(), row.effect == Effect::Reads));
    endpoints::expect_listed(&served.collect(), &listed.collect());
}
