//! The actions on a task. Which to offer is the state machine's own answer.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::ids::TaskId;
use muster_model::members::{Member, MemberName};
use muster_model::tasks::machine::{Attempt, State, TaskAction};
use muster_model::tasks::{ActionInput, Task, TaskStatus};

use super::action_form::input_form;
use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::ending::confirm_cancelling;
use super::review::ReviewRun;
use super::selection::Selection;
use crate::data::{Call, Mutation};
use crate::frame::Frame;
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{Confirmation, Dialogs, MenuItem, Pickers, Toaster};

#[server(prefix = "/fn", endpoint = "tasks/act", protocol = Call)]
async fn act_on_task(task: String, action: TaskAction, input: ActionInput, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.act_on_task(&caller, &task, action, input).await.map_err(|error| match error.code {
        muster_model::ErrorCode::StaleVersion => {
            error.code.saying("This task changed meanwhile, so nothing was done. Look at it again.")
        }
        _ => error,
    })?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

/// For a page that is neither the board nor the task's own, and loads again afterwards.
pub fn act_from_elsewhere(task: &Task, action: TaskAction) -> Mutation<()> {
    let input = ActionInput { version: Some(task.version), ..Default::default() };
    Mutation::answering(topic_of(task), act_on_task(task.id.to_string(), action, input, None))
}

/// Changes the tasks of one project.
#[derive(Clone, Copy)]
pub(super) struct TaskActions {
    pub here: CurrentProject,
    pub toaster: Toaster,
    pub dialogs: Dialogs,
    pub pickers: Pickers,
    /// The number of the task whose details are on the screen.
    opened: Signal<Option<i64>>,
    /// Gives a task as the page has it now, reactively.
    find: Callback<TaskId, Option<Task>>,
    review_run: Option<ReviewRun>,
    /// Takes the open task's details off the screen.
    close: Callback<()>,
}

impl TaskActions {
    pub fn new(
        opened: Signal<Option<i64>>,
        close: Callback<()>,
        find: impl Fn(TaskId) -> Option<Task> + Send + Sync + 'static,
    ) -> Self {
        Self {
            here: CurrentProject::current(),
            toaster: Toaster::current(),
            dialogs: Dialogs::current(),
            pickers: Pickers::current(),
            opened,
            find: Callback::new(find),
            review_run: use_context(),
            close,
        }
    }

    /// For a board or list, and the task that is open beside it.
    pub fn beside(selection: Selection, find: impl Fn(&TaskId) -> Option<Task> + Send + Sync + 'static) -> Self {
        let find = move |id| find(&id).or_else(|| selection.task_in_panel().filter(|task| task.id == id));
        Self::new(selection.opened.into(), Callback::new(move |()| selection.close_panel()), find)
    }

    /// Call this when a task is gone, so that its details do not turn into a failure.
    pub fn leave(self, task: &Task) {
        if self.is_opened(task) {
            self.close.try_run(());
        }
    }

    fn is_opened(self, task: &Task) -> bool {
        self.opened.try_get_untracked().flatten() == Some(task.number)
    }

    pub fn find(self, id: &TaskId) -> Option<Task> {
        self.find.try_run(id.clone()).flatten()
    }

    pub fn moves(self, task: &Task) -> Vec<TaskAction> {
        State::of(task).moves(attempt(&self.here.frame.get(), &self.here.data.get(), task))
    }

    /// The action that takes the task to this status, or why the reader has none.
    pub fn move_to(self, task: &Task, status: TaskStatus) -> muster_model::Result<TaskAction> {
        State::of(task).move_to(status, attempt(&self.here.frame.get(), &self.here.data.get(), task))
    }

    /// `parts` if the task's details are on the screen, and otherwise only its card.
    pub fn read_back(self, task: &Task, parts: ReadBack) -> Option<ReadBack> {
        Some(if self.is_opened(task) { parts } else { ReadBack::Card })
    }

    /// The server refuses the action if `task` is no longer as the reader saw it.
    pub fn act(self, task: &Task, action: TaskAction, input: ActionInput) -> Mutation<()> {
        let (input, id) = (ActionInput { version: Some(task.version), ..input }, task.id.clone());
        let request = act_on_task(id.to_string(), action, input, self.read_back(task, ReadBack::Comments));
        let ends_a_review = task.status == TaskStatus::Review && action.destination().is_some();
        let run = self.review_run.filter(|_| ends_a_review);
        Mutation::answering(topic_of(task), request).map(move |()| run.into_iter().for_each(|run| run.go_on_from(&id)))
    }

    /// Asks first for the comment or the member, if the action needs one, and before a task is cancelled.
    pub fn take(self, task: Task, action: TaskAction) {
        // Members are assigned through their picker. This is the move that returns another's task to the queue.
        if action == TaskAction::Assign {
            return self.assign(task, None);
        }
        if needs_input(action) {
            let title = format!("{}: {}", action.label(), task.key);
            return self.dialogs.open(title, move || input_form(self, task.clone(), action));
        }
        let success = match action.destination() {
            Some(status) => format!("{} is now: {}.", task.key, status.label()),
            None => format!("You are reviewing {}.", task.key),
        };
        if action == TaskAction::Cancel {
            let seen = task.clone();
            let cancel = self.toaster.saying(success, move || self.act(&seen, action, ActionInput::default()));
            return confirm_cancelling(self.toaster, self.dialogs, self.here, &task, cancel);
        }
        self.toaster.attempt(self.act_at_once(&task, action, None), success);
    }

    /// Asks first if that takes the task from someone who is working on it.
    pub fn assign(self, task: Task, member: Option<MemberName>) {
        if task.assignee_id.as_ref() == member.as_ref().map(|member| &member.id) {
            return;
        }
        let me = self.here.frame.peek().own.member.id.clone();
        match task.assignee.clone().filter(|holder| task.status == TaskStatus::InProgress && holder.id != me) {
            Some(holder) => {
                let warning =
                    format!("{} is working on it. This takes it from them, and tells them.", holder.display_name);
                let question = Confirmation::new(format!("Assign: {}", task.key), warning, "Assign");
                self.dialogs.confirm(question, move || self.act_at_once(&task, TaskAction::Assign, member.clone()));
            }
            None => self.toaster.attempt(self.act_at_once(&task, TaskAction::Assign, member), ""),
        }
    }

    /// Shows what the state machine makes of the action, until the server has answered.
    fn act_at_once(self, task: &Task, action: TaskAction, member: Option<MemberName>) -> Mutation<()> {
        let (frame, member_id) = (self.here.frame.peek(), member.as_ref().map(|member| &member.id));
        let input = ActionInput { member_id: member_id.map(ToString::to_string), ..Default::default() };
        let mutation = self.act(task, action, input);
        let Ok(next) = State::of(task).apply(action, attempt(&frame, &self.here.data.peek(), task), member_id) else {
            return mutation;
        };
        let named = [task.assignee.clone(), task.reviewer.clone(), Some(own_name(&frame)), member];
        let name_of = |id: &Option<_>| named.iter().flatten().find(|member| id.as_ref() == Some(&member.id)).cloned();
        let (assignee, reviewer) = (name_of(&next.assignee), name_of(&next.reviewer));
        showing(mutation, task, move |task| {
            (task.status, task.assignee_id, task.reviewer_id) =
                (next.status, next.assignee.clone(), next.reviewer.clone());
            (task.assignee, task.reviewer) = (assignee.clone(), reviewer.clone());
        })
    }

    /// Assigning has its picker, and is not among these.
    pub fn menu_items(self, task: Memo<Task>, actions: Vec<TaskAction>) -> impl IntoView {
        let item = move |action| {
            view! { <MenuItem label=label(action) on_select=move || self.take(task.get_untracked(), action) /> }
        };
        actions.into_iter().filter(|action| *action != TaskAction::Assign).map(item).collect_view()
    }
}

/// Shows `change` at once. It counts as a version, since an action that follows at once must name the one it leads to.
pub(super) fn showing(
    mutation: Mutation<()>,
    task: &Task,
    change: impl Fn(&mut Task) + Send + Sync + 'static,
) -> Mutation<()> {
    let version = task.version + 1;
    mutation.showing(task.id.to_string(), move |task: &mut Task| {
        task.version = task.version.max(version);
        change(task);
    })
}

pub(super) fn own_name(frame: &Frame) -> MemberName {
    let Member { id, kind, display_name, sponsor_name, .. } = frame.own.member.clone();
    MemberName { id, kind, display_name, sponsor_name }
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
