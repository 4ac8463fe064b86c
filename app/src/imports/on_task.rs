//! What a task and its comments show of having been imported.

use leptos::prelude::*;
use muster_model::import_files::ImportSource;
use muster_model::imports::TaskOrigin;
use muster_model::tasks::Task;
use muster_model::{Keyed, Permission};

use crate::data::{Call, Mutation, Outcome, Topic};
use crate::projects::CurrentProject;
use crate::ui::{Badge, Button, Icon, Symbol, Toaster};

#[server(prefix = "/fn", endpoint = "tasks/allow_agents", protocol = Call)]
async fn allow_agents_on_task(task: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    muster.allow_agents_on_task(&caller, &task).await?;
    Ok(())
}

/// `ENG-412 in Linear`, or `From a file`.
pub fn origin_in_words(origin: &TaskOrigin) -> String {
    let place = match origin.source {
        ImportSource::Csv | ImportSource::Xlsx => "a file",
        tracker => tracker.label(),
    };
    origin.key.as_ref().map_or_else(|| format!("From {place}"), |key| format!("{key} in {place}"))
}

/// Says why agents leave the task alone. A workspace without agents is spared it.
#[component]
pub fn ImportedNote(here: CurrentProject, task: Memo<Task>) -> impl IntoView {
    let (toaster, has_agents) = (Toaster::current(), here.frame.part(|frame| frame.has_agents));
    let (may_allow, may_allow_all) = (here.allows(Permission::TaskUpdate), here.allows(Permission::ProjectUpdate));
    let waits = Memo::new(move |_| {
        let task = task.read();
        has_agents.get() && task.waits_for_a_person() && !task.status.is_finished()
    });
    let allow = move || {
        let id = task.read_untracked().id.clone();
        let request = Mutation::about(Topic::new("task").of_task(&id), allow_agents_on_task(id.to_string()));
        toaster.attempt(request, "Agents may take this task.");
    };
    let whole_import = move || {
        view! {
            " "
            <a href=here.href("/import")>"See the whole import"</a>
        }
    };
    view! {
        <Show when=move || waits.get()>
            <div class="notice with-step imported-note">
                <p>
                    <strong>"Agents leave this task alone. "</strong>
                    "It was imported, and none starts on it until a person says so."
                    {move || (!may_allow.get()).then_some(" Whoever may edit tasks here can.")}
                    {move || may_allow_all.get().then(whole_import)}
                </p>
                <Show when=move || may_allow.get()>
                    <Button label="Let agents take this task" on_click=allow />
                </Show>
            </div>
        </Show>
    }
}

/// The sign and the name that stand where a member's avatar and name would. Anyone can put any name into a file.
pub fn imported_byline(author: String) -> (AnyView, AnyView) {
    let sign = view! {
        <span class="imported-sign">
            <Icon symbol=Symbol::IMPORT />
        </span>
    };
    let name =
        (!author.is_empty()).then(|| view! { <span class="muted">"originally by "<bdi>{author}</bdi>" · "</span> });
    let byline = view! {
        <Badge text="Imported" />
        " "
        {name}
    };
    (sign.into_any(), byline.into_any())
}
