//! Stopping a run, and trying again.

use leptos::prelude::*;
use muster_model::runs::AgentRun;

use crate::data::{Call, Mutation, Outcome, Topic};
use crate::ui::{Button, Confirmation, Dialogs, Toaster};

#[server(prefix = "/fn", endpoint = "runs/stop", protocol = Call)]
async fn stop_run(run: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.stop_run(&caller, &run).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "runs/retry", protocol = Call)]
async fn retry_run(run: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.retry_run(&caller, &run).await.map(drop)?)
}

pub fn controls(run: Memo<AgentRun>) -> AnyView {
    let (dialogs, toaster) = (Dialogs::current(), Toaster::current());
    let stop = move || {
        let AgentRun { id, agent, task_id, task_key, .. } = run.get_untracked();
        let consequences = format!(
            "Its worker ends the agent's process, and its open questions are withdrawn. What it has already changed \
             stays as it is. {task_key} becomes blocked, until someone retries it."
        );
        let question = Confirmation::new(format!("Stop {}?", agent.display_name), consequences, "Stop run");
        let stop = move || Mutation::about(Topic::new("task").of_task(&task_id), stop_run(id.to_string()));
        dialogs.confirm(question, toaster.saying("The run is stopped.".to_owned(), stop));
    };
    let retry = move || {
        let AgentRun { id, task_id, task_key, .. } = run.get_untracked();
        let retry = Mutation::about(Topic::new("task").of_task(&task_id), retry_run(id.to_string()));
        toaster.attempt(retry, format!("{task_key} is back in the queue."));
    };
    view! {
        <div class="actions">
            <Show when=move || run.with(|run| run.can_stop && run.status.is_open())>
                <Button label="Stop" on_click=stop />
            </Show>
            <Show when=move || run.read().can_retry>
                <Button label="Retry" on_click=retry />
            </Show>
        </div>
    }
    .into_any()
}
