//! The rows of a file with their outcomes, and the notes on it as a whole.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::imports::{ImportOutcome, ImportPreview, ImportRow};

use super::number;
use crate::tasks::{label_chip, priority_mark, status_mark};
use crate::ui::{Badge, Button};

const FIRST_ROWS: usize = 50;

pub(super) fn notes(notes: Vec<String>) -> AnyView {
    let notes = notes.into_iter().map(|note| view! { <li>{note}</li> }).collect_view();
    view! { <ul class="import-notes">{notes}</ul> }.into_any()
}

/// The rows that need a look come first.
pub(super) fn preview_table(preview: Memo<ImportPreview>) -> AnyView {
    let most = RwSignal::new(FIRST_ROWS);
    let body = move || {
        let preview = preview.read();
        let mut rows: Vec<_> = preview.rows.iter().collect();
        rows.sort_by_key(|row| match row.outcome {
            ImportOutcome::Invalid | ImportOutcome::Duplicate => 0,
            ImportOutcome::Created if !row.message.is_empty() => 1,
            ImportOutcome::Created => 2,
            ImportOutcome::AlreadyImported => 3,
        });
        rows.into_iter().take(most.get()).map(row).collect::<Vec<_>>()
    };
    let has_more = Memo::new(move |_| most.get() < preview.read().rows.len());
    let extent = move || {
        let preview = preview.read();
        let (shown, all) = (preview.rows.len().min(most.get()) as i64, preview.totals.rows);
        (shown < all).then(|| format!("{} of {} rows are shown.", number(shown), number(all)))
    };
    view! {
        <div class="table-frame bulk-rows import-rows" tabindex="0" role="group" aria-label="Rows">
            <table class="table">
                <thead>
                    <tr>
                        <th scope="col">"Line"</th>
                        <th scope="col">"Task"</th>
                        <th scope="col">"Outcome"</th>
                    </tr>
                </thead>
                <tbody>{body}</tbody>
            </table>
        </div>
        <div class="actions import-extent">
            <span class="hint">{extent}</span>
            <Show when=move || has_more.get()>
                <Button label="Show more" tone="quiet link" on_click=move || most.update(|most| *most *= 4) />
            </Show>
        </div>
    }
    .into_any()
}

fn row(row: &ImportRow) -> AnyView {
    let ImportRow { line, title, status, priority, labels, outcome, message } = row.clone();
    let tone = match outcome {
        ImportOutcome::Created if message.is_empty() => "good",
        ImportOutcome::Created => "warning",
        ImportOutcome::Invalid => "danger",
        ImportOutcome::AlreadyImported | ImportOutcome::Duplicate => "",
    };
    let facts = (outcome == ImportOutcome::Created).then(|| {
        view! {
            <small class="row-facts">
                {status_mark(status)} {status.label()} {priority_mark(priority)}
                {labels.into_iter().map(|name| label_chip(name, None)).collect_view()}
            </small>
        }
    });
    view! {
        <tr>
            <td class="muted">{line.to_string()}</td>
            <th scope="row">
                <bdi>{if title.is_empty() { "(no title)".to_owned() } else { title }}</bdi>
                {facts}
            </th>
            <td>
                <Badge text=outcome.label() tone />
                <small>{message}</small>
            </td>
        </tr>
    }
    .into_any()
}
