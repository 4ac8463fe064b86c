//! A project's goals.

mod burn_up;
mod ending;
mod load;
mod measure;
mod page;

use leptos::prelude::*;
use muster_model::goals::{Goal, GoalInput, Progress};
use muster_model::{Page, Permission};
pub use page::GoalPage;

use crate::address::{Query, project_param};
use crate::data::{Call, Data, Fields, FormState, Loader, Outcome, Saved, Topics};
use crate::members::{Candidates, MemberField};
use crate::projects::{CurrentProject, in_this_project};
use crate::ui::{
    Badge, Button, Byline, CancelButton, Confirmation, Day, Dialogs, Empty, Field, Form, Menu, MenuItem, PageHeader,
    Pager, Submit, Symbol, TextArea, counted, rows,
};

/// How a choice among goals is described, unless it is a plain goal.
pub const SPRINT: &str = "Sprint";
pub const ENDED_SPRINT: &str = "Ended sprint";

#[server(prefix = "/fn", endpoint = "goals/list", protocol = Call)]
async fn load_goals(project: String, cursor: Option<String>) -> Outcome<Page<Goal>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.goals(&caller, &project, &muster_model::Paging { cursor, limit: None }).await?)
}

/// Changes the goal, or creates one if none is named.
#[server(prefix = "/fn", endpoint = "goals/save", protocol = Call)]
async fn save_goal(project: String, goal: Option<String>, input: GoalInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    match goal {
        Some(goal) => muster.update_goal(&caller, &project, &goal, input).await?,
        None => muster.create_goal(&caller, &project, input).await?,
    };
    Ok(())
}

#[server(prefix = "/fn", endpoint = "goals/delete", protocol = Call)]
async fn delete_goal(project: String, goal: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.delete_goal(&caller, &project, &goal).await?)
}

#[component]
pub fn GoalsPage() -> impl IntoView {
    let (project, query) = (project_param(), Query::current());
    let load = move || load_goals(project.clone(), query.get(Query::CURSOR));
    Loader::new(Topics::Only(&["goal", "task"]), load).about(in_this_project(&["goal", "task"])).page(
        |goals: Data<Page<Goal>>| {
            let (here, dialogs) = (CurrentProject::current(), Dialogs::current());
            let (may_manage, is_empty) =
                (here.allows(Permission::GoalManage), goals.part(|goals| goals.items.is_empty()));
            view! {
                <PageHeader title="Goals">
                    <Show when=move || may_manage.get()>
                        <Button
                            label="New goal"
                            tone="primary"
                            symbol=Symbol::PLUS
                            on_click=move || edit(dialogs, here.id(), None)
                        />
                    </Show>
                </PageHeader>
                <ul class="card-list goals" hidden=is_empty>
                    {rows(
                        move || goals.get().items.clone(),
                        |goal| goal.id.to_string(),
                        move |goal| row(here, may_manage, goal),
                    )}
                </ul>
                <Show when=move || is_empty.get()>
                    <Empty symbol=Symbol::FLAG title="No goals yet">
                        "A goal gathers tasks, and shows how many of them are done. With a start date it is a sprint."
                    </Empty>
                </Show>
                <Pager next=goals.part(|goals| goals.next_cursor.clone()) />
            }
            .into_any()
        },
    )
}

fn row(here: CurrentProject, may_manage: Memo<bool>, goal: Memo<Goal>) -> AnyView {
    let dialogs = Dialogs::current();
    let delete = move || {
        let (project, Goal { id, title, .. }) = (here.id(), goal.get_untracked());
        let confirmation =
            Confirmation::new(format!("Delete {title}?"), "Its tasks stay, without a goal.", "Delete goal");
        dialogs.confirm(confirmation, move || delete_goal(project.clone(), id.to_string()));
    };
    view! {
        <li>
            {move || summary(here, goal.get())} <Show when=move || may_manage.get()>
                <Menu
                    id=format!("goal-{}", goal.read_untracked().id)
                    label=Signal::derive(move || format!("Actions for {}", goal.read().title))
                >
                    <MenuItem label="Edit…" on_select=move || edit(dialogs, here.id(), Some(goal)) />
                    <Show when=move || goal.with(|goal| goal.start_date.is_some() && goal.ended.is_none())>
                        <MenuItem label="End sprint…" on_select=move || ending::ask(dialogs, here, goal) />
                    </Show>
                    <MenuItem label="Delete…" danger=true on_select=delete />
                </Menu>
            </Show>
        </li>
    }
    .into_any()
}

/// An empty text would be rendered as a space, which takes a line.
fn described(text: String) -> Option<AnyView> {
    (!text.is_empty()).then(|| view! { <p class="as-typed">{text}</p> }.into_any())
}

/// Who leads it, and its dates.
fn facts(goal: Goal) -> AnyView {
    let Goal { lead, start_date, due_date, ended, progress: Progress { done, total }, .. } = goal;
    let is_deadline = done < total && ended.is_none();
    let due = match (&lead, &start_date) {
        (_, Some(_)) => " · due ",
        (Some(_), None) => "· due ",
        (None, None) => "Due ",
    };
    let from = if lead.is_some() { "· from " } else { "From " };
    view! {
        {lead
            .map(|member| {
                view! {
                    "Led by "
                    <Byline member />
                }
            })}
        {start_date
            .map(|day| {
                view! {
                    {from}
                    <Day day />
                }
            })}
        {due_date
            .map(|day| {
                view! {
                    {due}
                    <Day day is_deadline />
                }
            })}
    }
    .into_any()
}

fn summary(here: CurrentProject, goal: Goal) -> impl IntoView {
    let Goal { id, title, description, start_date, ended, progress: Progress { done, total }, .. } = goal.clone();
    let (page, tasks) = (here.href(&format!("/goals/{id}")), here.href(&format!("/tasks?goal={id}")));
    // A sprint is opened for its chart, and a plain goal for its tasks.
    let (href, other, name) = if start_date.is_some() { (page, tasks, "Its tasks") } else { (tasks, page, "Its load") };
    let badge = start_date.map(|_| if ended.is_some() { (ENDED_SPRINT, "") } else { (SPRINT, "accent") });
    view! {
        <div class="grow">
            <a href=href>
                <strong>{title}</strong>
            </a>
            " "
            {badge.map(|(text, tone)| view! { <Badge text tone /> })}
            {described(description)}
            <small class="goal-facts">{facts(goal)}</small>
        </div>
        <a class="button quiet" href=other>
            {name}
        </a>
        <label class="progress">
            <small>{done}" of "{counted(total, "task", "tasks")}" done"</small>
            <progress value=done max=total.max(1)></progress>
        </label>
    }
}

fn saved(goal: Goal) -> Saved {
    Saved::at(goal.version)
        .text("title", goal.title)
        .text("description", goal.description)
        .text("lead_id", goal.lead.map(|lead| lead.id.to_string()).unwrap_or_default())
        .text("start_date", goal.start_date.unwrap_or_default())
        .text("due_date", goal.due_date.unwrap_or_default())
}

fn edit(dialogs: Dialogs, project: String, row: Option<Memo<Goal>>) {
    let goal = row.map(|row| row.get_untracked());
    dialogs.open(if goal.is_some() { "Edit goal" } else { "New goal" }, move || {
        let (project, id) = (project.clone(), goal.as_ref().map(|goal| goal.id.to_string()));
        let form = FormState::new("goal").editing_row(id.clone().zip(row), saved);
        let among = Candidates::Project(project.clone());
        let (title, description, present, due_date) =
            goal.clone().map(|goal| (goal.title, goal.description, goal.lead, goal.due_date)).unwrap_or_default();
        let start_date = goal.as_ref().and_then(|goal| goal.start_date.clone());
        let save = move |fields: Fields| {
            let input = GoalInput {
                version: form.version(),
                title: fields.changed("title"),
                description: fields.changed("description"),
                lead_id: fields.changed_optional("lead_id"),
                start_date: fields.changed_optional("start_date"),
                due_date: fields.changed_optional("due_date"),
            };
            form.send(save_goal(project.clone(), id.clone(), input), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <Field form name="title" label="Title" value=title autofocus=true />
                <TextArea
                    form
                    name="description"
                    label="Description"
                    value=description
                    rows=3
                    hint="What it means to have reached it."
                />
                <MemberField form name="lead_id" label="Lead" among present />
                <div class="field-row">
                    <Field
                        form
                        name="start_date"
                        label="Starts"
                        kind="date"
                        optional=true
                        value=start_date.unwrap_or_default()
                        hint="This makes it a sprint."
                    />
                    <Field
                        form
                        name="due_date"
                        label="Due"
                        kind="date"
                        optional=true
                        value=due_date.unwrap_or_default()
                    />
                </div>
                <Submit form label="Save goal">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
