//! One held action, with all that it takes to decide it.

use leptos::context::Provider;
use leptos::html;
use leptos::prelude::*;
use muster_model::access_requests::AccessAnswer;
use muster_model::approvals::{Approval, ApprovalStatus};
use muster_model::{Keyed, limits};

use super::answering::Answering;
use super::words::{changes, held_by, outcome};
use crate::data::{Data, DraftsOf};
use crate::decisions::undisguised;
use crate::frame::Frame;
use crate::ui::{Avatar, Button, Byline, Form, Time, hydrated, rest_within};

/// `listed` is the approval as the page's list has it now, or `None` once it has left that list.
pub(super) fn card(approval: Approval, listed: Memo<Option<Approval>>, on_done: Callback<bool>) -> AnyView {
    let frame = Data::<Frame>::of_frame();
    let answering = Answering::new(approval.clone(), frame.peek().own.member.id.clone(), on_done);
    Effect::new(move || match listed.get() {
        Some(news) => untrack(|| answering.take_in(news)),
        None => untrack(|| answering.look_again(true)),
    });
    // A card that has just appeared may lie where the reader was about to press something else.
    let node = NodeRef::<html::Div>::new();
    if hydrated().get_untracked() {
        node.on_load(|card| rest_within(&card));
    }

    let changes = changes(&approval.changes);
    let Approval { id, kind, agent, project_id, permissions, summary, created_at, expires_at, .. } = approval;
    let place = move || match &project_id {
        Some(id) => frame.project_name(id),
        None => frame.get().own.workspace.name.clone(),
    };
    let (summary_id, labelled_by) = (format!("action-{id}"), format!("action-{id}"));
    let stands = Memo::new(move |_| answering.approval.with(|now| (now.status, now.can_answer)));
    let foot = move || match stands.get() {
        (ApprovalStatus::Pending, true) => untrack(|| answers(answering, frame)),
        (ApprovalStatus::Pending, false) => untrack(|| view! { <p class="muted">{said(answering)}</p> }.into_any()),
        _ => untrack(|| ended(answering)),
    };
    view! {
        <div class="decision approval" role="group" aria-labelledby=labelled_by node_ref=node>
            <div class="decision-top">
                <Avatar name=agent.display_name.clone() kind=agent.kind />
                <div class="grow">
                    <p>
                        <Byline member=agent />
                        {kind.label()}
                    </p>
                    <p class="decision-task muted">
                        <bdi class="truncate">{place}</bdi>
                        <Time at=created_at />
                    </p>
                </div>
            </div>
            <p class="decision-question" id=summary_id dir="auto">
                {undisguised(&summary)}
            </p>
            {changes}
            <p class="hint" hidden=move || stands.get().0 != ApprovalStatus::Pending>
                {held_by(permissions)}
                " Unanswered, it expires "
                <Time at=expires_at />
                "."
            </p>
            {foot}
        </div>
    }
    .into_any()
}

fn said(answering: Answering) -> String {
    outcome(&answering.approval.read(), &answering.me.read_value())
}

/// The form has no default button, so Enter in the note decides nothing. Its draft is shared by every page.
fn answers(answering: Answering, frame: Data<Frame>) -> AnyView {
    let (id, form, hydrated) = (answering.approval.read_untracked().id.clone(), answering.form, hydrated());
    let button = move |answer: AccessAnswer| {
        view! {
            <button
                type="button"
                class=if answer == AccessAnswer::Approve { "button primary" } else { "button" }
                disabled=move || !hydrated.get()
                aria-busy=move || form.pending.get().then_some("true")
                on:click=move |_| answering.send(answer)
            >
                {answer.label()}
            </button>
        }
    };
    let refusal = move || {
        form.general_error().map(|message| {
            view! {
                <p class="notice danger" role="alert">
                    {message}
                </p>
            }
        })
    };
    let (field_id, label_for) = (format!("note-{id}"), format!("note-{id}"));
    view! {
        <Provider value=DraftsOf(frame.href("/approvals"))>
            <Form form on_submit=|_| {}>
                <label class="visually-hidden" for=label_for>
                    "Note for the agent"
                </label>
                <input
                    id=field_id
                    name="text"
                    type="text"
                    dir="auto"
                    placeholder="Note for the agent (optional)"
                    autocomplete="off"
                    maxlength=limits::REQUEST_REASON
                    node_ref=answering.note
                />
                <div class="actions">{AccessAnswer::ALL.iter().copied().map(button).collect_view()}</div>
                {refusal}
            </Form>
        </Provider>
    }
    .into_any()
}

fn ended(answering: Answering) -> AnyView {
    let unsent = answering.unsent.get().map(|text| view! { <small>"Not sent: " <bdi>{text}</bdi></small> });
    let has_failed = answering.approval.read().status == ApprovalStatus::Failed;
    view! {
        <div class="notice decision-outcome" class:warning=has_failed>
            <p class="grow" role="alert">
                {said(answering)}
                {unsent}
            </p>
            <Button label="Dismiss" on_click=move || answering.leave() />
        </div>
    }
    .into_any()
}
