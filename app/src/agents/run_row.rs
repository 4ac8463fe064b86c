//! One run in a list: among all that are open, or among an agent's latest.

use leptos::prelude::*;
use muster_model::Timestamp;
use muster_model::agents::HeldTask;
use muster_model::runs::{AgentRun, RunStatus};

use super::task_link;
use crate::data::Data;
use crate::decisions::waits_for;
use crate::frame::Frame;
use crate::runs::{controls, elapsed, spent};
use crate::ui::Time;

/// `lead` stands first, such as the agent or the run's status. `read_at` is when the server read the run.
pub(super) fn run_row(frame: Data<Frame>, lead: AnyView, run: Memo<AgentRun>, read_at: Memo<Timestamp>) -> AnyView {
    let task = Memo::new(move |_| {
        let AgentRun { task_id: id, project_id, task_number: number, task_key: key, task_title: title, .. } = run.get();
        HeldTask { id, project_id, number, key, title }
    });
    let doing = Memo::new(move |_| {
        let run = run.get();
        match run.status {
            RunStatus::Waiting => Some(waits_for(&run.waits_for)),
            RunStatus::Running => run.activity,
            _ => run.reason,
        }
    });
    let ended_at = Memo::new(move |_| run.read().ended_at);
    view! {
        <li>
            {lead} <div class="grow">
                <div class="truncate">{move || task_link(frame, &task.read())}</div>
                <small class="truncate" dir="auto">
                    {doing}
                </small>
            </div>
            <small class="spent">
                {elapsed(run, read_at)}{move || run.with(|run| spent(run, run.usage))}
                {move || {
                    ended_at
                        .get()
                        .map(|at| {
                            view! {
                                " · "
                                <Time at />
                            }
                        })
                }}
            </small> {controls(run)}
        </li>
    }
    .into_any()
}
