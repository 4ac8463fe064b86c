//! Who gets in without an invitation: a workspace's admitted domains and mapped groups, and the offer to join by one.

mod domains;
mod groups;
mod offers;

use leptos::prelude::*;
use muster_model::admission::RuleState;
use muster_model::members::MemberName;
use muster_model::{Error, Keyed, Permission};
pub use offers::offers_to_join;

use crate::data::{Data, Topics};
use crate::frame::Frame;
use crate::ui::Badge;

/// A rule's state follows its granter's rights, so whatever changes those is news too.
const TOPICS: Topics = Topics::Only(&["admission", "membership", "agent", "role", "team", "project", "project_role"]);

/// `provider` is the name of the server's identity provider, if it has one.
#[component]
pub fn AdmissionSection(frame: Data<Frame>, provider: Option<String>) -> impl IntoView {
    let (held, has_provider) = (frame.peek().own.permissions, provider.is_some());
    let domains = held.contains(Permission::MemberInvite).then(|| domains::section(frame, has_provider));
    let groups = held.contains(Permission::TeamManage).then(|| groups::section(frame, has_provider));
    (domains, groups)
}

fn not_loaded(error: Error) -> AnyView {
    view! {
        <p class="notice danger" role="alert">
            {error.message}
        </p>
    }
    .into_any()
}

/// On whom a rule rests, or why it lets nobody in.
fn footing(state: RuleState, granter: &MemberName) -> String {
    let name = &granter.display_name;
    match state {
        RuleState::Active => format!("Granted by {name}"),
        RuleState::Paused => format!("{name} granted this, but now lacks the rights"),
        RuleState::Ended => format!("It ended with the access of {name}"),
    }
}

fn state_badge(state: RuleState) -> AnyView {
    (state != RuleState::Active).then(|| view! { <Badge text=state.label() tone="warning" /> }).into_any()
}
