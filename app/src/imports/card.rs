//! An import that has begun: how far it is, what came of it, and what can be done about it.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::imports::{Import, ImportStatus};

use super::table::notes;
use super::{many, number};
use crate::data::{Call, Outcome};
use crate::projects::CurrentProject;
use crate::ui::{Badge, Button, Confirmation, Dialogs, Time};

const CANCELLING: &str = "The tasks that have arrived stay. Importing the same file again brings the rest.";
const ALLOWING: &str = "Agents may then start on each of its tasks that waits in To do, and will spend what that costs. \
    Move those that they should leave alone to Backlog first. This cannot be taken back.";

#[server(prefix = "/fn", endpoint = "imports/cancel", protocol = Call)]
async fn cancel_import(import: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    muster.cancel_import(&caller, &import).await?;
    Ok(())
}

#[server(prefix = "/fn", endpoint = "imports/allow_agents", protocol = Call)]
async fn allow_agents_on_import(import: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    muster.allow_agents_on_import(&caller, &import).await?;
    Ok(())
}

pub(super) fn card(here: CurrentProject, import: Memo<Import>) -> AnyView {
    let (dialogs, Import { id, name, source, importer, created_at, .. }) = (Dialogs::current(), import.get_untracked());
    let (id, status) = (StoredValue::new(id.to_string()), Memo::new(move |_| import.read().status));
    let is_running = move || status.get() == ImportStatus::Running;
    let has_tasks = Memo::new(move |_| import.read().totals.created > 0);
    let is_allowed = Memo::new(move |_| import.read().agents_allowed);
    let cancel = move || {
        let (id, confirmation) =
            (id.get_value(), Confirmation::new("Cancel this import?", CANCELLING, "Cancel import"));
        dialogs.confirm(confirmation, move || cancel_import(id.clone()));
    };
    let allow = move || {
        let (id, confirmation) =
            (id.get_value(), Confirmation::new("Let agents take these tasks?", ALLOWING, "Let agents take them"));
        dialogs.confirm(confirmation, move || allow_agents_on_import(id.clone()));
    };
    let badge = move || {
        let tone = match status.get() {
            ImportStatus::Running => "accent",
            ImportStatus::Done => "good",
            ImportStatus::Cancelled => "",
            ImportStatus::Failed => "danger",
        };
        view! { <Badge text=status.get().label() tone /> }
    };
    let agents = move || match is_allowed.get() {
        true => "Agents may take these tasks.",
        false => "No agent starts on these tasks until a person says so.",
    };
    let error = Memo::new(move |_| import.read().error.clone());
    view! {
        <li>
            <div class="import-top">
                <div class="grow">
                    <strong>
                        <bdi>{name.unwrap_or_else(|| "A file".to_owned())}</bdi>
                    </strong>
                    <small>{source.label()}" · "<bdi>{importer.display_name}</bdi>" · "<Time at=created_at /></small>
                </div>
                <span role="status">{badge}</span>
            </div>
            <Show when=is_running>
                <progress
                    aria-label="Rows imported"
                    max=move || import.read().totals.rows.max(1).to_string()
                    value=move || import.read().totals.done().to_string()
                ></progress>
            </Show>
            <p>{move || in_words(&import.read())}</p>
            {move || error.get().map(|error| view! { <p class="notice danger">{error}</p> })}
            {left_out(import)}
            <Show when=move || has_tasks.get()>
                <p class="muted">{agents}</p>
            </Show>
            <div class="actions">
                <Show when=move || has_tasks.get()>
                    <a class="button" href=here.href("/tasks")>
                        "See the tasks"
                    </a>
                </Show>
                <Show when=is_running>
                    <Button label="Cancel import" on_click=cancel />
                </Show>
                <Show when=move || has_tasks.get() && !is_running() && !is_allowed.get()>
                    <Button label="Let agents take these tasks" on_click=allow />
                </Show>
            </div>
        </li>
    }
    .into_any()
}

fn in_words(Import { status, totals, .. }: &Import) -> String {
    if *status == ImportStatus::Running {
        return format!(
            "{} of {}. It goes on if you leave this page.",
            number(totals.done()),
            many(totals.rows, "row")
        );
    }
    let mut text = format!("{} created.", many(totals.created, "task"));
    let rest = totals.rows - totals.done();
    for (count, fate) in
        [(totals.already_imported, "Imported before"), (totals.left_out, "Left out"), (rest, "Not reached")]
    {
        if count > 0 {
            text += &format!(" {fate}: {}.", number(count));
        }
    }
    if rest > 0 {
        text += " The same file brings the rest.";
    }
    text
}

fn left_out(import: Memo<Import>) -> AnyView {
    let lines = Memo::new(move |_| import.read().notes.clone());
    view! {
        <details hidden=move || lines.read().is_empty()>
            <summary>"What was left out or changed"</summary>
            {move || notes(lines.get())}
        </details>
    }
    .into_any()
}
