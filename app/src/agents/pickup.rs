//! The note on a task that says why no agent has picked it up.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::agents::HeldTask;
use muster_model::members::MemberKind;
use muster_model::runs::pickup::{Pickup, PickupReason};
use muster_model::tasks::{Task, TaskStatus};

use super::pulse::pulse;
use super::task_link;
use crate::data::{Call, Data, Outcome, lookup};
use crate::frame::Frame;
use crate::ui::{Time, rest_after_drawing};

const REFRESH: Duration = Duration::from_secs(5);

#[server(prefix = "/fn", endpoint = "tasks/pickup", protocol = Call)]
async fn load_pickup(task: String) -> Outcome<Pickup> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.pickup(&caller, &task).await?)
}

/// It shows nothing, and asks nothing, for a task that no agent is expected to take.
#[component]
pub fn PickupNote(#[prop(into)] task: Signal<Task>) -> impl IntoView {
    let has_agents = Data::<Frame>::of_frame().part(|frame| frame.has_agents);
    // A note holds only for the state that it was loaded in, so it goes as soon as that changes.
    let state = Memo::new(move |_| {
        let task = task.read();
        let is_for_an_agent = match &task.assignee {
            Some(assignee) => assignee.kind == MemberKind::Agent,
            None => task.status == TaskStatus::Todo && has_agents.get(),
        };
        let could_wait = matches!(task.status, TaskStatus::Backlog | TaskStatus::Todo | TaskStatus::InProgress);
        // An imported task has a note of its own.
        (is_for_an_agent && could_wait && !task.waits_for_a_person())
            .then(|| (task.id.clone(), task.status, task.assignee_id.clone(), task.run_id.clone()))
    });
    let (round, pulse) = (RwSignal::new(0_u32), pulse(REFRESH));
    let question = Memo::new(move |_| {
        let (task, state) = (task.read(), state.get()?);
        Some(format!("{state:?} {} {} {}", task.version, task.open_dependencies, round.get()))
    });
    let answer = lookup(question.into(), move |_| {
        let (asked_in, request) = (state.get_untracked(), load_pickup(task.read_untracked().id.to_string()));
        async move { Ok((asked_in, request.await?)) }
    });
    let pickup = Memo::new(move |_| {
        let (asked_in, pickup) = answer.found.get()?;
        (asked_in == state.get() && pickup.reason.is_some()).then_some(pickup)
    });
    Effect::new(move || {
        pulse.track();
        if pickup.read_untracked().is_some() {
            round.update(|round| *round += 1);
        }
    });
    view! {
        <div class="pickup" role="status">
            {move || pickup.get().map(|pickup| untrack(|| note(pickup)))}
        </div>
    }
}

fn note(pickup: Pickup) -> AnyView {
    use PickupReason::{Busy, Dependencies, HeldBack, InLine, NoRight, NoTaker};
    // The note comes after the rest of the page, and moves the buttons below it.
    rest_after_drawing();
    let frame = Data::<Frame>::of_frame();
    let Pickup { reason, message, next_step, agent, is_given_back, tasks, until } = pickup;
    let is_as_intended = matches!(reason, Some(Busy | Dependencies | HeldBack | InLine | NoTaker));
    let heading =
        if is_given_back { "Sent back or handed over, and not picked up yet. " } else { "Not picked up yet. " };
    // An agent without rights here may be one that the reader cannot see.
    let agents_page = agent.filter(|_| reason != Some(NoRight)).map(|agent| {
        view! {
            " "
            <a href=frame.href(&format!("/agents/{}", agent.id))>"See the agent"</a>
        }
    });
    let is_for_a_budget = matches!(reason, Some(PickupReason::BudgetExhausted | PickupReason::RunBudgetReached));
    let budgets_page = is_for_a_budget.then(|| {
        view! {
            " · "
            <a href=frame.href("/budgets")>"See the budgets"</a>
        }
    });
    let tasks = (!tasks.is_empty()).then(|| {
        let item = |task: HeldTask| view! { <li>{task_link(frame, &task)}</li> };
        view! { <ul>{tasks.into_iter().map(item).collect_view()}</ul> }
    });
    view! {
        <div class=if is_as_intended { "notice" } else { "notice warning" }>
            <p>
                <strong>{heading}</strong>
                {message}
                {until
                    .map(|at| {
                        view! {
                            " It may go on "
                            <Time at />
                            "."
                        }
                    })}
            </p>
            {tasks}
            <p>{next_step}{agents_page}{budgets_page}</p>
        </div>
    }
    .into_any()
}
