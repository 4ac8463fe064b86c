//! One file, from its first preview to the start of its import.
//!
//! The server keeps nothing of a dry run, so each choice sends the file again. The preview is then always what the
//! import would do.

use leptos::html;
use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::import_files::{DayOrder, ImportSource};
use muster_model::imports::{Import, ImportPreview, ImportTotals};
use web_sys::File;

use super::mapping::{Choices, mapping};
use super::page::Limits;
use super::table::{notes, preview_table};
use super::{many, number};
use crate::browser::unique_text;
use crate::data::{FormState, lookup, once, upload};
use crate::projects::CurrentProject;
use crate::ui::{Badge, Button, Choice, Form, Icon, RadioCards, Section, Submit, Symbol, focus};

const DAY_ORDER: &str = "day_order";

#[derive(Clone, Copy)]
struct Review {
    file: StoredValue<File, LocalStorage>,
    choices: RwSignal<Choices>,
    /// Where the file goes, with all that was chosen in the query.
    address: Memo<String>,
    /// The share of the file that the latest request has sent.
    sent: RwSignal<f64>,
    is_checking: Memo<bool>,
    failure: RwSignal<Option<String>>,
}

/// `leave` is told whether the import has started.
pub(super) fn review(here: CurrentProject, file: File, limits: Limits, leave: Callback<bool>) -> AnyView {
    let (name, too_large) = (file.name(), file.size() > limits.megabytes as f64 * f64::from(1 << 20));
    let (file, choices, sent) = (StoredValue::new_local(file), RwSignal::new(Choices::default()), RwSignal::new(0.0));
    let start = format!("/api/v1/projects/{}/imports?name={}", here.id(), js_sys::encode_uri_component(&name));
    let address = Memo::new(move |_| format!("{start}{}", choices.read().query()));
    let answer = lookup(Signal::derive(move || (!too_large).then(|| address.get())), move |address: String| {
        let file = file.get_value();
        async move {
            let dry_run = format!("{address}&dry_run=true");
            let preview: ImportPreview = upload(&dry_run, &file, None, move |share| _ = sent.try_set(share)).await?;
            Ok((address, preview))
        }
    });
    // The last good preview stays after a failure, so that the choice which caused it can be taken back.
    let last = Memo::new(move |last: Option<&Option<ImportPreview>>| {
        answer.found.get().map(|(_, preview)| preview).or_else(|| last.cloned().flatten())
    });
    let is_checking = Memo::new(move |_| match &*answer.found.read() {
        Some((asked, _)) => *asked != address.get(),
        None => !too_large && answer.failure.read().is_none(),
    });
    let review = Review { file, choices, address, sent, is_checking, failure: answer.failure };

    let has_preview = Memo::new(move |_| last.read().is_some());
    let body = move || {
        let first = has_preview.get().then(|| last.get_untracked()).flatten()?;
        Some(untrack(|| steps(here, review, Memo::new(move |_| last.get().unwrap_or_else(|| first.clone())), leave)))
    };
    let problem = move || {
        let limit =
            || format!("This file is larger than the {} MB that Muster takes. Export it in parts.", limits.megabytes);
        answer.failure.get().or_else(|| too_large.then(limit)).map(|message| {
            view! {
                <p class="notice danger" role="alert">
                    {message}
                </p>
            }
        })
    };
    let source =
        move || last.read().as_ref().map(|preview| view! { <Badge text=recognised(preview.source) tone="accent" /> });
    let state = move || match (is_checking.get(), sent.get()) {
        (true, share) if share < 1.0 => format!("Sending… {}%", (share * 100.0) as u32),
        (true, _) => "Reading…".to_owned(),
        (false, _) => "Nothing is written yet.".to_owned(),
    };
    let node = NodeRef::<html::Div>::new();
    node.on_load(|node| focus::move_without_scrolling(&node));
    view! {
        <div class="import-review" role="group" aria-label="The chosen file" tabindex="-1" node_ref=node>
            <div class="chosen-file">
                <Icon symbol=Symbol::LOG />
                <div class="grow">
                    <strong>
                        <bdi>{name}</bdi>
                    </strong>
                    " "
                    {source}
                    <small>{state}</small>
                </div>
                <Button label="Choose another file" on_click=move || leave.run(false) />
            </div>
            {problem}
            {body}
        </div>
    }
    .into_any()
}

fn recognised(source: ImportSource) -> String {
    match source {
        ImportSource::Csv | ImportSource::Xlsx => source.label().to_owned(),
        tracker => format!("{} export", tracker.label()),
    }
}

fn steps(here: CurrentProject, review: Review, preview: Memo<ImportPreview>, leave: Callback<bool>) -> AnyView {
    let is_answered = Memo::new(move |_| preview.read().question.is_none());
    let other_question = move || {
        let question = preview.read().question.clone().filter(|question| question.field != DAY_ORDER)?;
        Some(view! {
            <p class="notice warning" role="alert">
                {question.message}
            </p>
        })
    };
    let left_out = Memo::new(move |_| preview.read().notes.clone());
    view! {
        {other_question}
        {day_question(review.choices, preview)}
        {mapping(here, review.choices, preview)}
        <Show when=move || is_answered.get()>
            <Show when=move || !left_out.read().is_empty()>
                <Section title="Left out or changed">{move || notes(left_out.get())}</Section>
            </Show>
            <Section title="Preview">{preview_table(preview)}</Section>
        </Show>
        {start(review, preview, leave)}
    }
    .into_any()
}

/// The question stays once it was asked, so that the answer can be changed.
fn day_question(choices: RwSignal<Choices>, preview: Memo<ImportPreview>) -> AnyView {
    let was_asked = Memo::new(move |before: Option<&bool>| {
        let is_asked = preview.read().question.as_ref().is_some_and(|question| question.field == DAY_ORDER);
        is_asked || before == Some(&true)
    });
    let orders = || {
        vec![
            Choice::new(DayOrder::DayFirst.key(), "Day first").described("03/04/2030 is 3 April"),
            Choice::new(DayOrder::MonthFirst.key(), "Month first").described("03/04/2030 is March 4"),
        ]
    };
    let answer = move |event: web_sys::Event| {
        let order = DayOrder::from_key(&event_target_value(&event));
        choices.update(|choices| choices.day_order = order);
    };
    view! {
        <Show when=move || was_asked.get()>
            <div class="narrow" on:change=answer>
                <RadioCards
                    name=DAY_ORDER
                    label="The file's dates can be read in two ways. Which comes first?"
                    choices=orders()
                    value=""
                />
            </div>
        </Show>
    }
    .into_any()
}

fn start(review: Review, preview: Memo<ImportPreview>, leave: Callback<bool>) -> AnyView {
    let Review { file, address, sent, is_checking, failure, .. } = review;
    let (form, this_file) = (FormState::new("import"), StoredValue::new(unique_text()));
    let is_ready = Memo::new(move |_| {
        let preview = preview.read();
        preview.question.is_none() && preview.totals.created > 0 && failure.read().is_none()
    });
    // A click that comes while a choice is being checked counts once the preview has caught up.
    let is_wanted = RwSignal::new(false);
    Effect::new(move || {
        if !is_wanted.get() || is_checking.get() {
            return;
        }
        is_wanted.set(false);
        if is_ready.get_untracked() && !form.pending.get_untracked() {
            let (file, address) = (file.get_value(), address.get_untracked());
            let identity = format!("{} {address}", this_file.get_value());
            let send = move |key: String| async move {
                upload::<Import>(&address, &file, Some(&key), move |share| _ = sent.try_set(share)).await
            };
            sent.set(0.0);
            form.send(once(identity, send), move |_: Import| leave.run(true));
        }
    });
    let summary = move || match (form.pending.get(), sent.get()) {
        (true, share) if share < 1.0 => "Sending the file… Keep this page open.".to_owned(),
        (true, _) => "Starting the import…".to_owned(),
        _ if is_checking.get() => "Checking your choices…".to_owned(),
        _ if failure.read().is_some() => "The file cannot be imported like this. See above.".to_owned(),
        _ if preview.read().question.is_some() => "Answer the question above to see the preview.".to_owned(),
        _ => forecast(preview.read().totals),
    };
    view! {
        <div class="import-bar">
            <Form form on_submit=move |_| is_wanted.set(true)>
                <p role="status">{summary}</p>
                <Show when=move || form.pending.get()>
                    <progress aria-label="Sent" value=move || sent.get().to_string()></progress>
                </Show>
                <Show when=move || is_ready.get()>
                    <Submit form label="Import" />
                </Show>
            </Form>
        </div>
    }
    .into_any()
}

fn forecast(totals: ImportTotals) -> String {
    let mut text = match totals.created {
        0 => "There is nothing new to import.".to_owned(),
        created => format!("{} will be created.", many(created, "task")),
    };
    for (count, fate) in [(totals.already_imported, "Imported before"), (totals.left_out, "Left out")] {
        if count > 0 {
            text += &format!(" {fate}: {}.", number(count));
        }
    }
    text
}
