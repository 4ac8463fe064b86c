//! Agents: what all are doing, adding one, and an agent's own page.

mod connect;
mod connections;
mod consent;
mod controls;
mod create;
mod deputies;
mod overview;
mod page;
mod pause;
mod pickup;
mod pulse;
mod run_row;
mod setup;
mod snippets;
mod takes;
mod time_limit;
mod token_end;
mod tokens;

pub use consent::ConsentPage;
pub use controls::confirm_taking_over;
pub use create::{add_to_project, rule_note};
use leptos::prelude::*;
use muster_model::agents::{Agent, HeldTask};
use muster_model::roles::SystemRole;
use muster_model::{Keyed, Timestamp};
pub use overview::AgentsPage;
pub use page::AgentPage;
pub use pause::{pause_banner, pause_section};
pub use pickup::PickupNote;
pub use pulse::pulse;
pub use takes::takes_in_words;
pub use token_end::{ask_when_token_ends, confirm_revoking};
pub use tokens::token_summary;

use crate::data::Data;
use crate::frame::Frame;
use crate::members::why_shut_out;
use crate::roles::role_name;
use crate::ui::Time;

fn current_task(frame: Data<Frame>, agent: &Agent) -> AnyView {
    match &agent.current_task {
        Some(task) => task_link(frame, task),
        None => view! { <span class="muted">"No task"</span> }.into_any(),
    }
}

fn task_link(frame: Data<Frame>, task: &HeldTask) -> AnyView {
    let href = frame.project_href(&task.project_id, &format!("/tasks/{}", task.number));
    view! { <a href=href>{task.key.clone()}" "<bdi>{task.title.clone()}</bdi></a> }.into_any()
}

/// `None` for an agent that can act.
fn why_it_cannot_act(agent: &Agent) -> Option<&'static str> {
    why_shut_out(agent.member.status, agent.member.sponsor_status)
        .or(agent.sponsor_shortfall.map(|_| "Held"))
        .or(agent.held_back_until.map(|_| "Held back"))
}

/// The kind of agent that it was created as, which tells a reader more than its role does.
fn kind_of(agent: &Agent) -> String {
    match (SystemRole::from_key(&agent.member.role), &agent.project_id) {
        (Some(SystemRole::Guest), Some(_)) => "Project agent".to_owned(),
        _ => role_name(&agent.member.role),
    }
}

pub fn last_seen(at: Option<Timestamp>) -> AnyView {
    at.map_or_else(
        || "Never seen".into_any(),
        |at| {
            view! {
                "Seen "
                <Time at />
            }
            .into_any()
        },
    )
}
