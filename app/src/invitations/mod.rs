//! Inviting, the pending invitations, and the page on which one is accepted.

mod bulk;
mod change;
mod invite;
mod join;
mod pending;

pub use bulk::invite_many;
pub use invite::InviteButton;
pub use join::JoinPage;
#[cfg(feature = "ssr")]
pub use join::path_after_joining;
use leptos::prelude::*;
use muster_model::invitations::InvitedTo;
pub use pending::{INVITATIONS_CURSOR, PendingInvitations};

use crate::data::FormState;
use crate::roles::Grantable;
use crate::ui::{Choice, Picker, PickerField};

/// Where the reader invites to, and the roles and teams that they may offer there.
#[derive(Clone, Copy)]
pub struct InviteScope {
    pub to: StoredValue<InvitedTo>,
    pub roles: Memo<Grantable>,
    pub teams: Memo<Vec<Choice>>,
}

/// The field `team_ids`, if there are teams to offer.
fn teams_field(form: FormState, teams: &[Choice], chosen: Vec<String>) -> AnyView {
    let mut picker = Picker::new("Teams", teams.to_vec()).with_chosen(chosen);
    picker.takes_many = true;
    (!teams.is_empty()).then(|| view! { <PickerField form name="team_ids" label="Teams" picker /> }).into_any()
}
