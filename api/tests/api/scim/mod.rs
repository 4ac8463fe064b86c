mod groups;
mod newcomers;
mod providers;
mod queries;
mod returning;
mod tokens;
mod undoing;

use serde_json::Value;

use crate::support::{Person, text};

/// The names of a team's members, as Muster itself lists them.
async fn on_team(owner: &Person, group: &Value) -> Vec<String> {
    owner.listed(&format!("workspaces/acme/members?team={}", text(&group["id"])), "display_name").await
}

fn member_ids(group: &Value) -> Vec<&Value> {
    group["members"].as_array().expect("members").iter().map(|member| &member["value"]).collect()
}
