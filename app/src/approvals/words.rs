//! A held action, and what became of it, in words.

use leptos::prelude::*;
use muster_model::approvals::{Approval, ApprovalChange, ApprovalStatus};
use muster_model::ids::MemberId;
use muster_model::{Keyed, Permissions};

use crate::decisions::undisguised;

/// A list or a value beyond one of these scrolls in a box, so that the buttons stay within reach.
const FEW_CHANGES: usize = 12;
const SHORT_CHARACTERS: usize = 200;
const SHORT_LINES: usize = 4;

/// Each thing that the action changes, as it is and as it would be.
pub(super) fn changes(changes: &[ApprovalChange]) -> Option<AnyView> {
    let change = |ApprovalChange { what, before, after }: &ApprovalChange| {
        view! {
            <div>
                <dt dir="auto">{undisguised(what)}</dt>
                {value("Before", "before", before.as_deref())}
                {value("After", "after", after.as_deref())}
            </div>
        }
    };
    let tabindex = (changes.len() > FEW_CHANGES).then_some("0");
    let list = || {
        view! {
            <dl class="approval-changes" tabindex=tabindex>
                {changes.iter().map(change).collect_view()}
            </dl>
        }
        .into_any()
    };
    (!changes.is_empty()).then(list)
}

fn value(label: &'static str, class: &'static str, text: Option<&str>) -> AnyView {
    let shown = match text.filter(|text| !text.is_empty()) {
        None => view! { <i class="muted">"Nothing"</i> }.into_any(),
        Some(text) => {
            let is_long = text.chars().count() > SHORT_CHARACTERS || text.lines().count() > SHORT_LINES;
            view! {
                <div class="approval-value" dir="auto" tabindex=is_long.then_some("0")>
                    {undisguised(text)}
                </div>
            }
            .into_any()
        }
    };
    view! {
        <dd class=class>
            <small>{label}" "</small>
            {shown}
        </dd>
    }
    .into_any()
}

pub(super) fn held_by(permissions: Permissions) -> String {
    let labels: Vec<_> = permissions.iter().map(|key| format!("“{}”", key.label())).collect();
    match &labels[..] {
        [] => "Held by a rule.".to_owned(),
        [only] => format!("Held by a rule on {only}."),
        [first @ .., last] => format!("Held by rules on {} and {last}.", first.join(", ")),
    }
}

pub(super) fn outcome(approval: &Approval, me: &MemberId) -> String {
    let who = match &approval.answered_by {
        Some(member) if member.id == *me => "You",
        Some(member) => member.display_name.as_str(),
        None => "Someone",
    };
    let what = match approval.status {
        ApprovalStatus::Pending => "It waits for someone who could do this themselves.".to_owned(),
        ApprovalStatus::Approved => format!("{who} approved this, and it was done."),
        ApprovalStatus::Rejected => format!("{who} rejected this. Nothing was done."),
        ApprovalStatus::Failed => format!("{who} approved this, but nothing was done."),
        ApprovalStatus::Expired => "Nobody answered in time. Nothing was done.".to_owned(),
        ApprovalStatus::Withdrawn => "This was withdrawn. Nothing was done.".to_owned(),
    };
    match &approval.reason {
        Some(reason) => format!("{what} {reason}"),
        None => what,
    }
}
