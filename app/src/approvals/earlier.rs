//! The approvals that no longer wait.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::approvals::{Approval, ApprovalStatus};

use super::Approvals;
use super::words::{changes, outcome};
use crate::data::Data;
use crate::decisions::undisguised;
use crate::frame::Frame;
use crate::ui::{Badge, Time, rows};

pub fn earlier_approvals(listed: Memo<Approvals>) -> AnyView {
    let me = Data::<Frame>::of_frame().peek().own.member.id.clone();
    let ended = Memo::new(move |_| listed.read().ended().cloned().collect::<Vec<_>>());
    let row = move |approval: Memo<Approval>| {
        let approval = approval.get_untracked();
        let (said, changes) = (outcome(&approval, &me), changes(&approval.changes));
        let Approval { status, agent, summary, note, created_at, ended_at, .. } = approval;
        let tone = match status {
            ApprovalStatus::Approved => "good",
            ApprovalStatus::Failed => "warning",
            _ => "",
        };
        view! {
            <li>
                <details>
                    <summary>
                        <span class="grow">
                            <bdi>{undisguised(&summary)}</bdi>
                            <small>
                                <bdi>{agent.display_name}</bdi>
                                " · "
                                <Time at=ended_at.unwrap_or(created_at) />
                            </small>
                        </span>
                        <Badge text=status.label() tone />
                    </summary>
                    <div class="approval-past">
                        <p>{said}</p>
                        {note.map(|note| view! { <blockquote dir="auto">{note}</blockquote> })}
                        {changes}
                    </div>
                </details>
            </li>
        }
        .into_any()
    };
    view! {
        <ul class="earlier-approvals" aria-label="Earlier approvals" hidden=move || ended.read().is_empty()>
            {rows(move || ended.get(), |approval| approval.id.to_string(), row)}
        </ul>
    }
    .into_any()
}
