//! Takes down what today's code offers to programs. Nothing in a record is an id or a time, so two runs give the same.

mod commands;
mod files;
mod shape;
mod traffic;
mod worker;

use muster_model::{ErrorCode, Keyed};
use serde_json::{Value, json};

use super::compare::Record;
use crate::support::{TestApp, text};

/// The `earlier` records only suggest values to try on flags.
pub async fn today(earlier: &[Record]) -> Record {
    let (app, ada) = TestApp::acme_with_site().await;
    let tools = ada.sponsor("admin").await.tools().await;
    let (frames, exports) = traffic::frames_and_exports().await;
    let parts = [
        ("openapi.json", app.anonymous().get("openapi.json").expect(200).await),
        ("tools.json", tools.iter().map(|tool| (text(&tool["name"]), tool.clone())).collect()),
        ("commands.json", commands::commands(earlier)),
        ("variables.json", commands::variables().await),
        ("errors.json", ErrorCode::ALL.iter().map(|code| (code.key(), json!(code.status()))).collect()),
        ("frames.json", frames),
        ("worker.json", worker::input_and_variables().await),
        ("exports.json", exports),
        ("files.json", files::checksums()),
    ];
    let sorted = |(name, mut part): (&str, Value)| {
        part.sort_all_objects();
        (name.to_owned(), part)
    };
    parts.into_iter().map(sorted).collect()
}
