//! The operator's commands, and what else the rows of the queue page share.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::ids::Id;
use muster_model::queue::{Command, CommandInput, Queue};
use muster_model::tasks::Task;
use muster_model::tasks::machine::TaskAction;

use crate::data::{Call, Data, Outcome};
use crate::projects::CurrentProject;
use crate::tasks::{act_from_elsewhere, confirm_cancelling};
use crate::ui::{Button, Confirmation, Dialogs, Toaster};

#[server(prefix = "/fn", endpoint = "queue/command", protocol = Call)]
async fn send_command(project: String, input: CommandInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    const STALE: &str = "The queue has changed meanwhile, so nothing was done. Close this and look at it again.";
    match muster.command(&caller, &project, input).await {
        Err(error) if error.code == muster_model::ErrorCode::StaleVersion => Err(error.code.saying(STALE).into()),
        outcome => Ok(outcome.map(drop)?),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Controls {
    pub here: CurrentProject,
    dialogs: Dialogs,
    toaster: Toaster,
    queue: Data<Queue>,
}

impl Controls {
    pub fn new(queue: Data<Queue>) -> Self {
        Self { here: CurrentProject::current(), dialogs: Dialogs::current(), toaster: Toaster::current(), queue }
    }

    /// A button for those who may give `command`. `plan` gives its arguments, and the question to ask first.
    pub fn button(
        self,
        command: Command,
        plan: impl Fn() -> (CommandInput, Confirmation) + Send + Sync + 'static,
    ) -> AnyView {
        let give = Callback::new(move |()| {
            let ((input, question), project) = (untrack(&plan), self.here.id());
            let request = move || {
                send_command(project.clone(), CommandInput { command: command.key().to_owned(), ..input.clone() })
            };
            self.dialogs.confirm(question, request);
        });
        self.offer(command, format!("{}…", command.label()), give)
    }

    /// Retries or cancels one task. Unlike the queue's commands, a task's own actions take its version.
    pub fn task_button(self, action: TaskAction, task: Memo<Task>) -> AnyView {
        let take = Callback::new(move |()| {
            let (shown, seen) = (task.get_untracked(), task.get_untracked());
            let request = move || act_from_elsewhere(&seen, action);
            match action {
                TaskAction::Cancel => confirm_cancelling(self.toaster, self.dialogs, self.here, &shown, request),
                _ => self.toaster.attempt(request(), "It is back in the queue."),
            }
        });
        match action {
            TaskAction::Cancel => self.offer(Command::Cancel, format!("{}…", Command::Cancel.label()), take),
            _ => self.offer(Command::Retry, Command::Retry.label().to_owned(), take),
        }
    }

    fn offer(self, command: Command, label: String, on_click: Callback<()>) -> AnyView {
        let may = self.here.allows(command.permission());
        view! {
            <Show when=move || may.get()>
                <Button label=label.clone() on_click />
            </Show>
        }
        .into_any()
    }

    pub fn reason(self, task: &Task) -> Option<String> {
        self.queue.try_get()?.failure_reasons.get(task.id.as_str()).cloned()
    }

    /// In a project without agents that goes without saying.
    pub fn has_no_taker(self, task: &Task) -> bool {
        self.queue.try_get().is_some_and(|queue| {
            !queue.agents.is_empty() && queue.without_taker.tasks.iter().any(|other| other.id == task.id)
        })
    }

    pub fn task_link(self, task: &Task) -> AnyView {
        view! {
            <a class="plain" href=self.here.href(&format!("/tasks/{}", task.number))>
                <span class="muted">{task.key.clone()}</span>
                " "
                <bdi>{task.title.clone()}</bdi>
            </a>
        }
        .into_any()
    }
}
