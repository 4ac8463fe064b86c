//! One question of an agent, with all that it takes to answer it.

use leptos::context::Provider;
use leptos::html;
use leptos::prelude::*;
use muster_model::decisions::{Decision, DecisionAnswer, DecisionStatus};
use muster_model::{Keyed, limits};

use super::answering::Answering;
use super::words::{outcome, question_and_detail, waits_for};
use crate::data::{Data, DraftsOf, Fields};
use crate::frame::Frame;
use crate::ui::{Avatar, Button, Byline, Form, Submit, Time, hydrated, rest_within};

#[component]
pub fn DecisionCard(
    decision: Decision,
    /// The decision as the page's list has it now, or `None` once it has left that list.
    #[prop(optional)]
    listed: Option<Memo<Option<Decision>>>,
    /// Called when the card has nothing more to say, so that the page can take it away.
    #[prop(optional)]
    on_done: Option<Callback<DecisionStatus>>,
    /// Leaves out the task and the sponsor, which the page around it names.
    #[prop(optional)]
    is_on_its_task: bool,
) -> impl IntoView {
    let frame = Data::<Frame>::of_frame();
    let answering = Answering::new(decision.clone(), frame.peek().own.member.id.clone(), on_done);
    Effect::new(move || match listed.map(|listed| listed.get()) {
        Some(Some(news)) => untrack(|| answering.take_in(news)),
        Some(None) => untrack(|| answering.look_again(true)),
        None => {}
    });
    // A card that has just appeared may lie where the reader was about to press something else.
    let node = NodeRef::<html::Div>::new();
    if hydrated().get_untracked() {
        node.on_load(|card| rest_within(&card));
    }

    let (question, detail) = question_and_detail(&decision);
    let Decision { id, kind, agent, project_id, task_number, task_key, task_title, created_at, .. } = decision;
    let task_href = frame.project_href(&project_id, &format!("/tasks/{task_number}"));
    let top = match is_on_its_task {
        true => view! {
            <p class="decision-top muted">
                <bdi>{agent.display_name}</bdi>
                {format!(" {} · ", kind.label())}
                <Time at=created_at />
            </p>
        }
        .into_any(),
        false => view! {
            <div class="decision-top">
                <Avatar name=agent.display_name.clone() kind=agent.kind />
                <div class="grow">
                    <p>
                        <Byline member=agent />
                        {kind.label()}
                    </p>
                    <p class="decision-task muted">
                        <a class="plain truncate" href=task_href.clone()>
                            {task_key}
                            " "
                            <bdi>{task_title}</bdi>
                        </a>
                        <Time at=created_at />
                    </p>
                </div>
            </div>
        }
        .into_any(),
    };
    let (question_id, labelled_by) = (format!("question-{id}"), format!("question-{id}"));
    let stands = Memo::new(move |_| answering.decision.with(|now| (now.status, now.can_answer)));
    let foot = move || match stands.get() {
        (DecisionStatus::Pending, true) => untrack(|| answers(answering, task_href.clone())),
        (DecisionStatus::Pending, false) => {
            view! { <p class="muted">{move || waits_for(&answering.decision.read().waits_for)}</p> }.into_any()
        }
        _ => untrack(|| settled(answering, on_done.is_some())),
    };
    view! {
        <div class="decision" role="group" aria-labelledby=labelled_by node_ref=node>
            {top}
            <p class="decision-question" id=question_id dir="auto">
                {question}
            </p>
            {detail}
            {foot}
        </div>
    }
    .into_any()
}

/// The draft is kept under the task's address, so that the inbox and the task share it.
fn answers(answering: Answering, task_href: String) -> AnyView {
    let (Decision { id, options, .. }, form, hydrated) =
        (answering.decision.get_untracked(), answering.form, hydrated());
    let option = move |option: String| {
        let answer = DecisionAnswer { option: Some(option.clone()), text: None };
        view! {
            <button
                type="button"
                class="button"
                disabled=move || !hydrated.get()
                aria-busy=move || form.pending.get().then_some("true")
                on:click=move |_| answering.send(answer.clone())
            >
                <bdi>{option}</bdi>
            </button>
        }
    };
    let send = move |fields: Fields| answering.send(DecisionAnswer { text: Some(fields.text("text")), option: None });
    let (field_id, label_for) = (format!("answer-{id}"), format!("answer-{id}"));
    let placeholder = if options.is_empty() { "Your answer" } else { "Or write your answer" };
    view! {
        <div class="actions decision-options">{options.into_iter().map(option).collect_view()}</div>
        <Provider value=DraftsOf(task_href)>
            <Form form on_submit=send>
                <label class="visually-hidden" for=label_for>
                    "Your answer"
                </label>
                <input
                    id=field_id
                    name="text"
                    type="text"
                    dir="auto"
                    placeholder=placeholder
                    autocomplete="off"
                    enterkeyhint="send"
                    maxlength=limits::QUESTION
                    required
                    node_ref=answering.field
                />
                <Submit form label="Send" tone="" />
            </Form>
        </Provider>
    }
    .into_any()
}

fn settled(answering: Answering, can_be_dismissed: bool) -> AnyView {
    let unsent = answering.unsent.get().map(|text| view! { <small>"Not sent: " <bdi>{text}</bdi></small> });
    view! {
        <div class="notice decision-outcome">
            <p class="grow" role="alert">
                {outcome(&answering.decision.read(), &answering.me.read_value())}
                {unsent}
            </p>
            {can_be_dismissed.then(|| view! { <Button label="Dismiss" on_click=move || answering.leave() /> })}
        </div>
    }
    .into_any()
}
