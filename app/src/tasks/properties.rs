//! The facts beside a task.

use leptos::prelude::*;
use muster_model::members::MemberName;
use muster_model::tasks::machine::TaskAction;
use muster_model::tasks::{Priority, Task, TaskChange};
use muster_model::{Keyed, Permission};

use super::actions::TaskActions;
use super::editor::update_task;
use super::marks::{labels, priority_mark, status_mark};
use crate::data::Mutation;
use crate::ui::{Avatar, Button, Byline, Day, Menu, MenuItem, Time, Toaster};

#[component]
pub fn Properties(task_actions: TaskActions, task: Memo<Task>) -> impl IntoView {
    let (here, toaster) = (task_actions.here, Toaster::current());
    let may_edit = here.allows(Permission::TaskUpdate);
    let may_assign = Memo::new(move |_| task_actions.moves(&task.read()).contains(&TaskAction::Assign));
    let priority = move || {
        view! {
            {priority_mark(task.read().priority)}
            {task.read().priority.label()}
        }
    };
    let priority_item = move |priority: &'static Priority| {
        let on_select = move || toaster.attempt(set_priority(&task.read_untracked(), *priority), "");
        view! { <MenuItem label=priority.label() checked={task.read().priority == *priority} on_select /> }
    };
    let goal = move || {
        let id = task.read().goal_id.as_ref()?.to_string();
        let title = here.data.get().goals.iter().find(|goal| goal.value == id)?.label.clone();
        Some(fact("Goal", view! { <a href=here.href(&format!("/tasks?goal={id}"))>{title}</a> }.into_any()))
    };
    view! {
        <dl class="facts properties">
            <dt>"Status"</dt>
            <dd>{move || status_mark(task.read().status)}{move || task.read().status.label()}</dd>
            <dt>"Priority"</dt>
            <dd>
                <Show when=move || may_edit.get() fallback=move || priority>
                    <Menu
                        id="priority-menu"
                        label=Signal::derive(move || format!("Priority: {}", task.read().priority.label()))
                        face=move || priority
                        class="button quiet"
                    >
                        {move || Priority::ALL.iter().map(priority_item).collect_view()}
                    </Menu>
                </Show>
            </dd>
            <dt>"Assignee"</dt>
            <dd>
                {move || {
                    task.read()
                        .assignee
                        .clone()
                        .map_or_else(|| view! { <span class="muted">"Nobody"</span> }.into_any(), member)
                }} <Show when=move || may_assign.get()>
                    <Button
                        label="Assign…"
                        tone="quiet link"
                        on_click=move || task_actions.take(task.get_untracked(), TaskAction::Assign)
                    />
                </Show>
            </dd>
            {move || task.read().reviewer.clone().map(|reviewer| fact("Reviewer", member(reviewer)))}
            {move || {
                let names = Some(task.read().labels.clone()).filter(|names| !names.is_empty())?;
                Some(fact("Labels", labels(names, Some(here.data)).into_any()))
            }}
            {move || {
                let is_deadline = !task.read().status.is_finished();
                task.read().due_date.clone().map(|day| fact("Due", view! { <Day day is_deadline /> }.into_any()))
            }}
            {goal}
            {move || task.read().lease_expires_at.map(|at| fact("Lease ends", view! { <Time at /> }.into_any()))}
            {fact("Created", view! { <Time at=task.read_untracked().created_at /> }.into_any())}
        </dl>
    }
}

fn set_priority(task: &Task, priority: Priority) -> Mutation<()> {
    let change = TaskChange { priority: Some(priority.key().to_owned()), ..Default::default() };
    // An action that follows at once must name the version that this leads to.
    let version = task.version + i64::from(priority != task.priority);
    let show = move |task: &mut Task| (task.priority, task.version) = (priority, task.version.max(version));
    update_task(task, change).showing(task.id.to_string(), show)
}

fn fact(name: &'static str, value: AnyView) -> impl IntoView {
    view! {
        <dt>{name}</dt>
        <dd>{value}</dd>
    }
}

fn member(member: MemberName) -> AnyView {
    view! {
        <Avatar name=member.display_name.clone() kind=member.kind small=true />
        <span>
            <Byline member />
        </span>
    }
    .into_any()
}
