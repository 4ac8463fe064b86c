//! The tools. Like a REST handler, each calls one operation and returns its view: no rule lives here.
//!
//! Names hold only letters and underscores, since several hosts refuse a dot.

mod knowledge;
mod members;
mod projects;
mod queue;
mod tasks;

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Agent;
use super::tool::Effect::*;
use super::tool::Tool;

pub(super) static ALL: LazyLock<Vec<Tool>> = LazyLock::new(|| {
    [members::tools(), projects::tools(), tasks::tools(), knowledge::tools(), queue::tools()]
        .into_iter()
        .flatten()
        .collect()
});

#[derive(Deserialize, JsonSchema)]
struct Nothing {}

#[derive(Deserialize, JsonSchema)]
struct InProject {
    /// The project's id or slug, from projects_list.
    project: String,
}

#[derive(Deserialize, JsonSchema)]
struct PerhapsInProject {
    /// A project's id or slug. Leave it out for the workspace.
    project: Option<String>,
}
