//! One goal: its totals, its burn-up and the load of each member.

use leptos::prelude::*;
use muster_model::Permission;
use muster_model::goals::Goal;
use muster_model::sprints::{SprintEnd, SprintReport};
use serde::{Deserialize, Serialize};

use super::measure::Measure;
use super::{burn_up, described, edit, ending, facts, load};
use crate::address::{param, project_param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{Button, Dialogs, Empty, PageHeader, Symbol, Time, counted, follow_the_clock};

#[derive(Serialize, Deserialize)]
pub struct GoalDetails {
    goal: Goal,
    report: SprintReport,
}

#[server(prefix = "/fn", endpoint = "goals/read", protocol = Call)]
async fn load_goal(project: String, goal: String) -> Outcome<GoalDetails> {
    let (muster, caller) = crate::data::requester()?;
    let report = muster.sprint_report(&caller, &project, &goal).await?;
    Ok(GoalDetails { goal: muster.goal(&caller, &project, &goal).await?, report })
}

#[component]
pub fn GoalPage() -> impl IntoView {
    let (project, id) = (project_param(), param("goal"));
    let fetch = move || {
        // No event tells of midnight, when the chart gains a day.
        follow_the_clock();
        load_goal(project.clone(), id.get())
    };
    Loader::new(Topics::Only(&["goal", "task", "membership", "workspace"]), fetch)
        .about(in_this_project(&["goal", "task"]))
        .page(content)
}

fn content(details: Data<GoalDetails>) -> AnyView {
    let (here, dialogs) = (CurrentProject::current(), Dialogs::current());
    let (goal, report) = (details.part(|details| details.goal.clone()), details.part(|details| details.report.clone()));
    let may_manage = here.allows(Permission::GoalManage);
    let is_running = details.part(|details| details.goal.start_date.is_some() && details.goal.ended.is_none());
    let is_empty = details
        .part(|details| details.report.totals.tasks == 0 && details.report.days.iter().all(|day| day.tally.tasks == 0));
    let figures = move || {
        view! {
            {totals(report)}
            {burn_up::section(goal, report)}
            {load::section(here, goal, report)}
        }
    };
    view! {
        <PageHeader title=details.part(|details| details.goal.title.clone())>
            <a class="button" href=move || here.href(&format!("/tasks?goal={}", goal.read().id))>
                "Show its tasks"
            </a>
            <Show when=move || may_manage.get()>
                <Button label="Edit" on_click=move || edit(dialogs, here.id(), Some(goal)) />
            </Show>
            <Show when=move || may_manage.get() && is_running.get()>
                <Button label="End sprint…" on_click=move || ending::ask(dialogs, here, goal) />
            </Show>
        </PageHeader>
        <div class="goal-about">
            <p class="muted">{move || facts(goal.get())}</p>
            {move || described(goal.get().description)}
            {move || ended(here, goal.get())}
        </div>
        <Show when=move || !is_empty.get() fallback=no_tasks>
            {figures()}
        </Show>
    }
    .into_any()
}

fn no_tasks() -> AnyView {
    view! {
        <Empty symbol=Symbol::FLAG title="No tasks in this goal">
            "On the board or in the list, select tasks and press G to give them a goal."
        </Empty>
    }
    .into_any()
}

fn ended(here: CurrentProject, goal: Goal) -> Option<AnyView> {
    let SprintEnd { at, next_goal_id, is_carrying_over } = goal.ended?;
    let left = goal.progress.total - goal.progress.done;
    let next =
        next_goal_id.and_then(|id| here.data.get().goals.iter().find(|one| one.value == id.to_string()).cloned());
    let tasks = counted(left, "unfinished task", "unfinished tasks");
    let carried = match next {
        _ if left == 0 => ().into_any(),
        Some(next) => {
            let (href, verb) =
                (here.href(&format!("/goals/{}", next.value)), if is_carrying_over { "Moving" } else { "It carried" });
            view! {
                {format!(" {verb} {tasks} over to ")}
                <a href=href>{next.label}</a>
                "."
            }
            .into_any()
        }
        None => format!(" It left {tasks} behind.").into_any(),
    };
    Some(
        view! { <p class="notice">"This sprint ended "<Time at />", and is shown as it was then."{carried}</p> }
            .into_any(),
    )
}

fn totals(report: Memo<SprintReport>) -> AnyView {
    let figure = move |name: &'static str, amount: fn([i64; 2]) -> i64| {
        let text = move || {
            let measure = Measure::of(&report.read());
            measure.in_words(amount(measure.scope_and_done(report.read().totals)))
        };
        view! {
            <div>
                <dt>{name}</dt>
                <dd>{text}</dd>
            </div>
        }
    };
    let basis = move || {
        let report = report.read();
        let tasks = counted(report.totals.tasks, "task", "tasks");
        match report.unestimated {
            _ if report.counts_tasks() => {
                "Nothing is estimated, so these count tasks. Shift E estimates a task.".to_owned()
            }
            0 => format!("These add up the estimates of {tasks}."),
            without => format!(
                "These add up estimates, which {without} of {tasks} still {}.",
                if without == 1 { "lacks" } else { "lack" }
            ),
        }
    };
    view! {
        <dl class="figures goal-totals">
            {figure("Scope", |[scope, _]| scope)} {figure("Done", |[_, done]| done)}
            {figure("Left", |[scope, done]| scope - done)}
        </dl>
        <p class="hint goal-basis">{basis}</p>
    }
    .into_any()
}
