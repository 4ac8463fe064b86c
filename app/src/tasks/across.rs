//! Tasks of several projects as rows, for My work and All tasks.

use leptos::prelude::*;
use muster_model::tasks::Task;

use super::marks::{assignee_mark, due_mark, estimate_mark, labels, named_status_mark, priority_mark, waiting_mark};
use super::relatives::{parent_mark, progress_mark};
use super::review::review_href;
use crate::data::Data;
use crate::frame::Frame;
use crate::ui::rows;

/// With `to_review`, each row begins a run through all of them.
#[component]
pub fn TaskRows(tasks: Memo<Vec<Task>>, #[prop(optional)] to_review: bool) -> impl IntoView {
    let frame = Data::<Frame>::of_frame();
    let row = move |task: Memo<Task>| row_across(frame, task, to_review);
    view! { <ul class="card-list task-rows">{rows(move || tasks.get(), |task| task.id.to_string(), row)}</ul> }
}

pub(super) fn row_across(frame: Data<Frame>, task: Memo<Task>, to_review: bool) -> AnyView {
    let first = task.get_untracked();
    let href = match to_review {
        true => review_href(frame, &first),
        false => frame.project_href(&first.project_id, &format!("/tasks/{}", first.number)),
    };
    let details = move || {
        let task = task.get();
        view! {
            {parent_mark(&task)}
            {progress_mark(&task)}
            {waiting_mark(&task)}
            {estimate_mark(&task)}
            {labels(task.labels.clone(), None)}
            {due_mark(&task)}
            <span class="truncate in-project">{frame.project_name(&task.project_id)}</span>
        }
    };
    view! {
        <li class="task-row">
            {move || priority_mark(task.read().priority)}
            <span class="muted number">{move || task.read().key.clone()}</span>
            {move || named_status_mark(task.read().status)} <div class="grow">
                <a class="stretched" href=href data-task=first.id.to_string() data-focus-key=first.id.to_string()>
                    {move || task.read().title.clone()}
                </a>
            </div> <div class="details">{details}</div> {move || task.read().assignee.clone().map(assignee_mark)}
        </li>
    }
    .into_any()
}

/// J and K move the focus through the rows of the page.
pub fn step_through_rows() {
    crate::ui::on_key(|key, _| {
        let (links, focused) = (crate::browser::in_page("a[data-task]"), document().active_element());
        let at = links.iter().position(|link| Some(link) == focused.as_ref());
        let next = match key {
            "J" | "ArrowDown" => at.map_or(0, |at| at + 1),
            "K" | "ArrowUp" => at.unwrap_or(0).saturating_sub(1),
            _ => return false,
        };
        links.get(next).map(|link| wasm_bindgen::JsCast::unchecked_ref::<web_sys::HtmlElement>(link).focus()).is_some()
    });
}
