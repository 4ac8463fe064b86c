//! Choosing or dropping a file, and how to get one out of each tracker.

use leptos::ev::DragEvent;
use leptos::html;
use leptos::prelude::*;

use super::number;
use super::page::Limits;
use crate::ui::{Icon, Section, Symbol};

const GITHUB: &str = "gh issue list --state all --limit 100000 --json \
    number,title,body,state,stateReason,labels,assignees,author,comments,createdAt,closedAt,url > issues.json";

/// Each source, how to export from it, and a command if it takes one.
const HINTS: [(&str, &str, Option<&str>); 5] = [
    ("Linear", "In the workspace's settings, open Import / Export and export the issues as CSV.", None),
    ("Jira", "Search for the issues, then choose Export and CSV with all fields.", None),
    ("Trello", "In the board's menu, choose Print, export, and share, then Export as JSON.", None),
    ("GitHub", "Run this in a clone of the repository:", Some(GITHUB)),
    ("Anything else", "Save a table as CSV or xlsx, with a row for each task and a column of titles.", None),
];

/// `on_choose` runs when `input` holds a file.
pub(super) fn chooser(input: NodeRef<html::Input>, limits: Limits, on_choose: Callback<()>) -> AnyView {
    let is_over = RwSignal::new(false);
    let choose = move || {
        if input.get_untracked().and_then(|input| input.files()).is_some_and(|files| files.length() > 0) {
            on_choose.run(());
        }
    };
    // A file may have been chosen before the page could respond.
    Effect::new(move || {
        input.track();
        untrack(choose);
    });
    let hover = move |event: DragEvent| {
        event.prevent_default();
        is_over.set(true);
    };
    let take = move |event: DragEvent| {
        event.prevent_default();
        is_over.set(false);
        if let (Some(input), Some(dropped)) = (input.get_untracked(), event.data_transfer()) {
            input.set_files(dropped.files().as_ref());
            choose();
        }
    };
    let hint = |(source, steps, command): (&'static str, &'static str, Option<&'static str>)| {
        view! {
            <dt>{source}</dt>
            <dd>{steps} {command.map(|command| view! { <code>{command}</code> })}</dd>
        }
    };
    let most =
        format!("CSV, xlsx or JSON, with up to {} rows and {} MB.", number(limits.rows), number(limits.megabytes));
    view! {
        <Section title="Import a file">
            <label
                class="drop-zone"
                class:over=move || is_over.get()
                on:dragover=hover
                on:dragleave=move |_| is_over.set(false)
                on:drop=take
            >
                <input
                    type="file"
                    class="visually-hidden"
                    aria-label="Choose a file"
                    node_ref=input
                    on:change=move |_| choose()
                />
                <Icon symbol=Symbol::IMPORT />
                <span>
                    <span class="button primary">"Choose a file"</span>
                    <span class="wide-only">" or drop it here"</span>
                </span>
                <small>{most}" You see a preview before anything is written."</small>
            </label>
            <p class="notice without-script">"This page needs JavaScript. The command muster import does the same."</p>
            <h3>"How to get the file"</h3>
            <dl class="facts export-hints">{HINTS.into_iter().map(hint).collect_view()}</dl>
        </Section>
    }
    .into_any()
}
