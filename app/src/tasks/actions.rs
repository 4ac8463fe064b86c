//! The actions on a task. Which to offer is the state machine's own answer.

use leptos::prelude::*;
use muster_model::ids::TaskId;
use muster_model::members::{Member, MemberName};
use muster_model::tasks::machine::{Attempt, State, TaskAction};
use muster_model::tasks::{ActionInput, Task, TaskStatus};
use muster_model::{ErrorCode, Keyed};

use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::ending::confirm_cancelling;
use crate::data::{Call, Fields, FormState, Mutation};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{CancelButton, Dialogs, Form, MenuItem, Submit, TextArea, Toaster};

#[server(prefix = "/fn", endpoint = "tasks/act", protocol = Call)]
async fn act_on_task(task: String, action: TaskAction, input: ActionInput, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.act_on_task(&caller, &task, action, input).await.map_err(|error| match error.code {
        ErrorCode::StaleVersion => {
            error.code.saying("This task changed meanwhile, so nothing was done. Look at it again.")
        }
        _ => error,
    })?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

/// Where the tasks that the reader acts on are shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    OnTheBoard,
    OnItsPage,
}

impl Shown {
    /// The server refuses the action if `task` is no longer as the reader saw it.
    fn act(self, task: &Task, action: TaskAction, input: ActionInput) -> Mutation<()> {
        let input = ActionInput { version: Some(task.version), ..input };
        let read_back = if self == Self::OnTheBoard { ReadBack::Card } else { ReadBack::Comments };
        Mutation::answering(topic_of(task), act_on_task(task.id.to_string(), action, input, Some(read_back)))
    }
}

/// For a page that is neither the board nor the task's own, and loads again afterwards.
pub fn act_from_elsewhere(task: &Task, action: TaskAction) -> Mutation<()> {
    let input = ActionInput { version: Some(task.version), ..Default::default() };
    Mutation::answering(topic_of(task), act_on_task(task.id.to_string(), action, input, None))
}

/// Takes actions on the tasks of one project.
#[derive(Clone, Copy)]
pub(super) struct TaskActions {
    pub here: CurrentProject,
    /// The number of the task that the reader last acted on.
    pub last_moved: StoredValue<Option<i64>>,
    shown: Shown,
    /// Gives a task as the page has it now, reactively.
    find: Callback<TaskId, Option<Task>>,
    toaster: Toaster,
    dialogs: Dialogs,
}

impl TaskActions {
    pub fn new(shown: Shown, find: impl Fn(TaskId) -> Option<Task> + Send + Sync + 'static) -> Self {
        Self {
            here: CurrentProject::current(),
            last_moved: StoredValue::new(None),
            shown,
            find: Callback::new(find),
            toaster: Toaster::current(),
            dialogs: Dialogs::current(),
        }
    }

    pub fn moves(self, task: &Task) -> Vec<TaskAction> {
        State::of(task).moves(attempt(&self.here.frame.get(), &self.here.data.get(), task))
    }

    /// Asks first for the comment or the member, if the action needs one, and before a task is cancelled.
    pub fn take(self, task: Task, action: TaskAction) {
        self.last_moved.set_value(Some(task.number));
        if needs_input(action) {
            let title = format!("{}: #{}", action.label(), task.number);
            return self.dialogs.open(title, move || input_form(self, task.clone(), action));
        }
        if action == TaskAction::Cancel {
            let (seen, success) = (task.clone(), format!("#{} is now: Cancelled.", task.number));
            let cancel = self.toaster.saying(success, move || self.shown.act(&seen, action, ActionInput::default()));
            return confirm_cancelling(self.toaster, self.dialogs, self.here, &task, cancel);
        }
        let success = match action.destination() {
            Some(status) => format!("#{} is now: {}.", task.number, status.label()),
            None => format!("You are reviewing #{}.", task.number),
        };
        let mut mutation = self.shown.act(&task, action, ActionInput::default());
        // The task's page waits for the answer, so that it offers no next step before this one is certain.
        if let Some(change) = self.expected_change(&task, action).filter(|_| self.shown == Shown::OnTheBoard) {
            mutation = mutation.showing(task.id.to_string(), change);
        }
        self.toaster.attempt(mutation, success);
    }

    /// What the state machine makes of an action that needs no input. Such an action assigns nobody but the reader.
    fn expected_change(self, task: &Task, action: TaskAction) -> Option<impl Fn(&mut Task) + Send + Sync + use<>> {
        let frame = self.here.frame.peek();
        let next = State::of(task).apply(action, attempt(&frame, &self.here.data.peek(), task), None).ok()?;
        let Member { id, kind, display_name, sponsor_name, .. } = frame.own.member.clone();
        let named = [task.assignee.clone(), Some(MemberName { id, kind, display_name, sponsor_name })];
        let assignee = named.into_iter().flatten().find(|member| next.assignee.as_ref() == Some(&member.id));
        let version = task.version + 1;
        Some(move |task: &mut Task| {
            task.version = task.version.max(version);
            let State { status, assignee: assignee_id, reviewer } = next.clone();
            (task.status, task.assignee_id, task.reviewer_id) = (status, assignee_id, reviewer);
            task.assignee.clone_from(&assignee);
        })
    }

    pub fn menu_items(self, task: Memo<Task>, actions: Vec<TaskAction>) -> impl IntoView {
        let item = move |action| {
            view! { <MenuItem label=label(action) on_select=move || self.take(task.get_untracked(), action) /> }
        };
        actions.into_iter().map(item).collect_view()
    }
}

fn attempt<'a>(frame: &'a Frame, data: &ProjectDetails, task: &Task) -> Attempt<'a> {
    Attempt {
        actor: &frame.own.member.id,
        actor_kind: frame.own.member.kind,
        permissions: data.project.permissions,
        human_approval: data.project.human_approval,
        has_open_dependencies: task.open_dependencies > 0,
    }
}

fn needs_input(action: TaskAction) -> bool {
    action.required_comment().is_some() || action.takes_a_member()
}

pub(super) fn label(action: TaskAction) -> String {
    format!("{}{}", action.label(), if needs_input(action) || action == TaskAction::Cancel { "…" } else { "" })
}

fn input_form(actions: TaskActions, task: Task, action: TaskAction) -> AnyView {
    let (form, assignee, project) = (FormState::new("action"), task.assignee.clone(), actions.here.id());
    // The dialog speaks of the task as it was when it opened, until the server has said that this is out of date.
    let (id, seen) = (task.id.clone(), RwSignal::new(task));
    Effect::new(move || {
        let is_stale = form.error.read().as_ref().is_some_and(|error| error.code == ErrorCode::StaleVersion);
        if let Some(now) = is_stale.then(|| actions.find.try_run(id.clone())).flatten().flatten() {
            seen.set(now);
        }
    });
    let submit = move |fields: Fields| {
        let input = ActionInput {
            member_id: fields.optional("member_id"),
            comment: fields.optional("comment"),
            ..Default::default()
        };
        form.send(actions.shown.act(&seen.read_untracked(), action, input), move |()| actions.dialogs.close());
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
                format!("{other} is working on it. Any other choice takes it from them, and tells them.")
            }
            _ => return Some(view! { <p class="notice">{format!("It is assigned to {other} now.")}</p> }.into_any()),
        };
        Some(view! { <p class="notice warning">{text}</p> }.into_any())
    };
    let (present, nobody) = if action == TaskAction::Assign { (assignee, "Nobody") } else { (None, "Choose someone") };
    view! {
        <Form form on_submit=submit>
            {action
                .takes_a_member()
                .then(|| {
                    view! {
                        <MemberField
                            form
                            name="member_id"
                            label="To"
                            among=Candidates::Project(project)
                            present
                            nobody
                        />
                    }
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
