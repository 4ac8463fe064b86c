//! How a goal's work is shared out among members.

use leptos::prelude::*;
use muster_model::goals::Goal;
use muster_model::sprints::{MemberLoad, SprintReport};

use super::measure::Measure;
use crate::projects::CurrentProject;
use crate::spend::percent;
use crate::ui::{Avatar, Byline, Icon, Section, Symbol, counted, rows};

pub(super) fn section(here: CurrentProject, goal: Memo<Goal>, report: Memo<SprintReport>) -> AnyView {
    let measure = Memo::new(move |_| Measure::of(&report.read()));
    let heaviest = Memo::new(move |_| {
        let measure = measure.get();
        report.read().load.iter().map(|load| measure.scope_and_done(load.tally)[0]).max().unwrap_or(0)
    });
    let row = move |load: Memo<MemberLoad>| {
        let href = move || here.href(&format!("/tasks?goal={}&assignee={}", goal.read().id, assignee(&load.read())));
        let name = move || match load.get().member {
            Some(member) => {
                let avatar = view! { <Avatar name=member.display_name.clone() kind=member.kind small=true /> };
                view! {
                    {avatar}
                    <span class="truncate">
                        <Byline member />
                    </span>
                }
                .into_any()
            }
            None => view! {
                <Icon symbol=Symbol::PERSON />
                <span class="muted">"Unassigned"</span>
            }
            .into_any(),
        };
        let amounts = move || measure.get().scope_and_done(load.read().tally);
        let width = move |part: usize| move || percent(amounts()[part], heaviest.get());
        let words = move || {
            let (measure, tasks) = (measure.get(), counted(load.read().tally.tasks, "task", "tasks"));
            let [scope, done] = amounts().map(|amount| measure.in_words(amount));
            match measure {
                Measure::Estimates => format!("{done} of {scope} done · {tasks}"),
                Measure::Tasks => format!("{done} of {tasks} done"),
            }
        };
        view! {
            <li>
                <a class="who" href=href>
                    {name}
                </a>
                <svg class="share" aria-hidden="true" viewBox="0 0 100 1" preserveAspectRatio="none">
                    <rect class="planned" width=width(0) height="1" />
                    <rect width=width(1) height="1" />
                </svg>
                <small class="amounts">{words}</small>
            </li>
        }
        .into_any()
    };
    let lines = rows(move || report.get().load, assignee, row);
    let is_empty = Memo::new(move |_| report.read().load.is_empty());
    view! {
        <Section title="Load">
            <ul class="card-list goal-load" hidden=is_empty>
                {lines}
            </ul>
            <p class="muted" hidden=move || !is_empty.get()>
                "Nobody has a task in this goal now."
            </p>
        </Section>
    }
    .into_any()
}

/// As a list's filter names them.
fn assignee(load: &MemberLoad) -> String {
    load.member.as_ref().map_or_else(|| "none".to_owned(), |member| member.id.to_string())
}
