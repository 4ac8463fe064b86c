//! Going through the results that wait for the reader, one after another.

use leptos::prelude::*;
use muster_model::ids::TaskId;
use muster_model::tasks::Task;

use crate::address::{Query, navigator, param};
use crate::data::{Call, Data, Loader, Outcome, Topics};
use crate::frame::Frame;
use crate::ui::{Command, counted, offer_with_keys};

/// In the address of a task's page, this makes it one stop of a run.
const IN_A_RUN: &str = "review";

#[server(prefix = "/fn", endpoint = "tasks/reviews", protocol = Call)]
async fn load_reviews(ws: String) -> Outcome<Vec<Task>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.my_work(&caller, &ws).await?.to_review)
}

pub fn review_href(frame: Data<Frame>, task: &Task) -> String {
    frame.project_href(&task.project_id, &format!("/tasks/{}?{IN_A_RUN}=1", task.number))
}

/// In the context of a task's page.
#[derive(Clone, Copy)]
pub(super) struct ReviewRun {
    pub is_on: Memo<bool>,
    /// The task whose page this is.
    pub shown: RwSignal<Option<TaskId>>,
    /// Each waiting task and its address, without those that the reader has dealt with.
    waiting: RwSignal<Option<Vec<(TaskId, String)>>>,
    /// The place in `waiting` that the shown task has, or had last.
    place: StoredValue<usize>,
    home: StoredValue<String>,
    navigate: Callback<String>,
}

impl ReviewRun {
    pub fn provide(query: Query) -> Self {
        let navigate = navigator();
        let run = Self {
            is_on: Memo::new(move |_| query.get(IN_A_RUN).is_some()),
            shown: RwSignal::default(),
            waiting: RwSignal::default(),
            place: StoredValue::default(),
            home: StoredValue::new(format!("/w/{}", param("ws").get_untracked())),
            navigate: Callback::new(move |to: String| navigate(&to)),
        };
        provide_context(run);
        run
    }

    /// Goes to the next result, or to My work after the last.
    pub fn go_on_from(self, judged: &TaskId) {
        let is_still_there = self.shown.try_get_untracked().flatten().as_ref() == Some(judged);
        if !is_still_there || !self.is_on.get_untracked() {
            return;
        }
        let Some(mut waiting) = self.waiting.get_untracked() else { return };
        waiting.retain(|(id, _)| id != judged);
        let next = waiting.get(self.place.get_value()).or(waiting.first()).map(|(_, href)| href.clone());
        self.waiting.set(Some(waiting));
        self.navigate.run(next.unwrap_or_else(|| self.home.get_value()));
    }

    /// The address of the result that is `step` places on, going round. Reactive.
    fn neighbour(self, step: isize) -> Option<String> {
        let (waiting, shown) = (self.waiting.get()?, self.shown.get());
        let at = waiting.iter().position(|(id, _)| Some(id) == shown.as_ref());
        let index = at.map_or(0, |at| (at as isize + step).rem_euclid(waiting.len() as isize) as usize);
        waiting.get(index).filter(|_| Some(index) != at).map(|(_, href)| href.clone())
    }

    pub fn bar(self) -> AnyView {
        let ws = param("ws");
        let bar = move || {
            let loader = Loader::new(Topics::Only(&["task"]), move || load_reviews(ws.get()));
            loader.show(move |tasks| self.controls(tasks), |_| ().into_any())
        };
        (move || self.is_on.get().then(|| untrack(bar))).into_any()
    }

    fn controls(self, tasks: Data<Vec<Task>>) -> AnyView {
        let frame = Data::<Frame>::of_frame();
        Effect::new(move || {
            self.waiting
                .set(Some(tasks.get().iter().map(|task| (task.id.clone(), review_href(frame, task))).collect()));
        });
        Effect::new(move || {
            let (waiting, shown) = (self.waiting.get().unwrap_or_default(), self.shown.get());
            if let Some(at) = waiting.iter().position(|(id, _)| Some(id) == shown.as_ref()) {
                self.place.set_value(at);
            }
        });
        let steps = [("Previous result", "K", -1), ("Next result", "J", 1)].map(|(label, keys, step)| {
            let go = move |()| self.neighbour(step).into_iter().for_each(|href| self.navigate.run(href));
            (label, keys, step, Callback::new(go))
        });
        offer_with_keys(move || {
            steps.map(|(label, keys, _, run)| Command { label: label.to_owned(), keys: Some(keys), run }).into()
        });
        let link = move |(label, keys, step, _): (&'static str, &'static str, isize, _)| {
            move || {
                self.neighbour(step).map(|href| {
                    view! {
                        <a class="button quiet" href=href>
                            {label}
                            <kbd aria-hidden="true">{keys}</kbd>
                        </a>
                    }
                })
            }
        };
        view! {
            <nav class="notice accent review-run" aria-label="Reviews" hidden=move || tasks.get().is_empty()>
                <span class="grow" role="status">
                    {move || counted(tasks.get().len() as i64, "result waits", "results wait")}
                    " for your review."
                </span>
                {steps.map(link)}
            </nav>
        }
        .into_any()
    }
}
