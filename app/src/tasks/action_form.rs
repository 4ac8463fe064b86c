//! The dialog that asks for an action's comment or member.

use leptos::prelude::*;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{ErrorCode, Keyed};

use super::actions::TaskActions;
use crate::data::{Fields, FormState};
use crate::members::{Candidates, MemberField};
use crate::ui::{CancelButton, Form, Submit, TextArea};

pub(super) fn input_form(actions: TaskActions, task: Task, action: TaskAction) -> AnyView {
    let (form, among) = (FormState::new("action"), Candidates::WorkersOf(actions.here.id()));
    // The dialog speaks of the task as it was when it opened, until the server has said that this is out of date.
    let (id, seen) = (task.id.clone(), RwSignal::new(task));
    Effect::new(move || {
        let is_stale = form.error.read().as_ref().is_some_and(|error| error.code == ErrorCode::StaleVersion);
        if let Some(now) = is_stale.then(|| actions.find(&id)).flatten() {
            seen.set(now);
        }
    });
    let submit = move |fields: Fields| {
        let input = ActionInput {
            member_id: fields.optional("member_id"),
            comment: fields.optional("comment"),
            ..Default::default()
        };
        form.send(actions.act(&seen.read_untracked(), action, input), move |()| actions.dialogs.close());
    };
    let me = actions.here.frame.peek().own.member.id.clone();
    let takes_it = action.takes_a_member() || action == TaskAction::Block;
    let warning = move || {
        let Task { status, assignee, .. } = seen.get();
        let other = assignee.filter(|assignee| takes_it && assignee.id != me)?.display_name;
        let text = match (status, action) {
            (TaskStatus::InProgress, TaskAction::Block) => {
                format!("{other} is working on it. This stops them, and tells them.")
            }
            (TaskStatus::InProgress, _) => {
                format!("{other} is working on it. This takes it from them, and tells them.")
            }
            _ => return Some(view! { <p class="notice">{format!("It is assigned to {other} now.")}</p> }.into_any()),
        };
        Some(view! { <p class="notice warning">{text}</p> }.into_any())
    };
    view! {
        <Form form on_submit=submit>
            {action
                .takes_a_member()
                .then(|| {
                    view! { <MemberField form name="member_id" label="To" among nobody="Choose someone" /> }
                })}
            {action.required_comment().map(|label| view! { <TextArea form name="comment" label required=true /> })}
            {warning}
            <Submit form label=action.label()>
                <CancelButton />
            </Submit>
        </Form>
    }
    .into_any()
}
