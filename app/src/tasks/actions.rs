//! The actions on a task. Which to offer is the state machine's own answer.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::tasks::machine::{Attempt, State, TaskAction};
use muster_model::tasks::{ActionInput, Task};

use crate::data::{Call, Fields, FormState, Outcome};
use crate::members::{Among, MemberField};
use crate::projects::Here;
use crate::ui::{CancelButton, Dialogs, Form, MenuItem, Submit, TextArea, Toaster};

#[server(prefix = "/fn", endpoint = "tasks/act", protocol = Call)]
async fn act_on_task(task: String, action: TaskAction, input: ActionInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.act_on_task(&caller, &task, action, input).await.map(drop)?)
}

/// Takes actions on the tasks of one project.
#[derive(Clone, Copy)]
pub(super) struct Mover {
    pub here: Here,
    /// The number of the task that the reader last acted on.
    pub last_moved: StoredValue<Option<i64>>,
    toaster: Toaster,
    dialogs: Dialogs,
}

impl Mover {
    pub fn current() -> Self {
        Self {
            here: Here::current(),
            last_moved: StoredValue::new(None),
            toaster: Toaster::current(),
            dialogs: Dialogs::current(),
        }
    }

    pub fn moves(self, task: &Task) -> Vec<TaskAction> {
        let (frame, data) = (self.here.frame.get(), self.here.data.get());
        State::of(task).moves(Attempt {
            actor: &frame.seat.member.id,
            actor_kind: frame.seat.member.kind,
            permissions: data.project.permissions,
            human_approval: data.project.human_approval,
            has_open_dependencies: task.open_dependencies > 0,
        })
    }

    /// Asks first for the comment or the member, if the action needs one.
    pub fn take(self, task: Task, action: TaskAction) {
        self.last_moved.set_value(Some(task.number));
        if needs_input(action) {
            let (dialogs, project) = (self.dialogs, self.here.id());
            dialogs.open(format!("{}: #{}", action.label(), task.number), move || {
                input_form(dialogs, project.clone(), &task, action)
            });
        } else {
            let success = match action.destination() {
                Some(status) => format!("#{} is now: {}.", task.number, status.label()),
                None => format!("You are reviewing #{}.", task.number),
            };
            self.toaster.attempt(act_on_task(task.id.to_string(), action, ActionInput::default()), success);
        }
    }

    pub fn menu_items(self, task: Memo<Task>, actions: Vec<TaskAction>) -> impl IntoView {
        let item = move |action| view! { <MenuItem label=label(action) on_select=move || self.take(task.get_untracked(), action) /> };
        actions.into_iter().map(item).collect_view()
    }
}

fn needs_input(action: TaskAction) -> bool {
    action.required_comment().is_some() || action.takes_a_member()
}

pub(super) fn label(action: TaskAction) -> String {
    format!("{}{}", action.label(), if needs_input(action) { "…" } else { "" })
}

fn input_form(dialogs: Dialogs, project: String, task: &Task, action: TaskAction) -> AnyView {
    let (form, id) = (FormState::new("action"), task.id.to_string());
    let submit = move |fields: Fields| {
        let input = ActionInput { member_id: fields.optional("member_id"), comment: fields.optional("comment") };
        form.send(act_on_task(id.clone(), action, input), move |()| dialogs.close());
    };
    let (present, nobody) =
        if action == TaskAction::Assign { (task.assignee.clone(), "Nobody") } else { (None, "Choose someone") };
    view! {
        <Form form on_submit=submit>
            {action.takes_a_member().then(|| view! { <MemberField form name="member_id" label="To" among=Among::Project(project) present nobody /> })}
            {action.required_comment().map(|label| view! { <TextArea form name="comment" label required=true /> })}
            <Submit form label=action.label()><CancelButton /></Submit>
        </Form>
    }
    .into_any()
}
