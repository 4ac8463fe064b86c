//! The tools, in files named as those of `rest` are. Like a REST handler, each calls one operation and returns its
//! view: no rule lives here.
//!
//! Names hold only letters and underscores, since several hosts refuse a dot.

mod attachments;
mod comments;
mod decisions;
mod goals;
mod inbox;
mod invitations;
mod knowledge;
mod labels;
mod members;
mod projects;
mod queue;
mod schedules;
mod tasks;
mod workspaces;

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Agent;
use super::tool::Effect::*;
use super::tool::Tool;

pub(super) static ALL: LazyLock<Vec<Tool>> = LazyLock::new(|| {
    [
        members::tools(),
        invitations::tools(),
        workspaces::tools(),
        inbox::tools(),
        projects::tools(),
        labels::tools(),
        goals::tools(),
        tasks::tools(),
        decisions::tools(),
        comments::tools(),
        attachments::tools(),
        knowledge::tools(),
        queue::tools(),
        schedules::tools(),
    ]
    .into_iter()
    .flatten()
    .collect()
});

#[derive(Deserialize, JsonSchema)]
struct InProject {
    /// The project's id or slug, from projects_list.
    project: String,
}

#[derive(Deserialize, JsonSchema)]
struct OnTask {
    /// The task's id (`tsk_…`) or key (`PLAT-12`).
    task: String,
}
