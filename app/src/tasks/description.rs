//! A task's description, which is edited where it is shown.

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;
use muster_model::prose::Tick;
use muster_model::tasks::{Task, TaskChange};

use super::answer::{ReadBack, TaskAnswer, topic_of};
use super::checklist::tickable;
use super::editing::update_task;
use super::markdown_field::MarkdownField;
use crate::attachments::Attaching;
use crate::data::{Call, Fields, FormState, Mutation, Saved};
use crate::projects::CurrentProject;
use crate::ui::{Command, Form, Submit, hydrated, offer_with_keys};

#[server(prefix = "/fn", endpoint = "tasks/tick", protocol = Call)]
async fn tick_task(task: String, tick: Tick, read_back: Option<ReadBack>) -> TaskAnswer {
    let (muster, caller) = crate::data::requester()?;
    muster.tick_task(&caller, &task, tick).await?;
    Ok(super::answer::answer(&muster, &caller, &task, read_back).await)
}

#[component]
pub fn Description(
    /// With its description.
    #[prop(into)]
    task: Signal<Task>,
    /// What `render_description` made of it.
    #[prop(into)]
    html: Signal<String>,
    #[prop(into)] may_edit: Signal<bool>,
) -> impl IntoView {
    // It names the task, so that the editor closes when another task takes this one's place.
    let editing = RwSignal::new(None);
    let is_editing = Memo::new(move |_| may_edit.get() && editing.read().as_ref() == Some(&task.read().id));
    let (is_empty, hydrated) = (Memo::new(move |_| html.read().is_empty()), hydrated());
    let is_offered = Memo::new(move |_| may_edit.get() && hydrated.get());
    let open = move || editing.set(Some(task.read_untracked().id.clone()));
    let opener = NodeRef::<html::Button>::new();
    let close = move || {
        editing.set(None);
        request_animation_frame(move || _ = opener.try_get_untracked().flatten().map(|button| button.focus()));
    };
    let run = Callback::new(move |()| open());
    offer_with_keys(move || {
        let command = || Command { label: "Edit the description".to_owned(), keys: Some("E"), run };
        Vec::from_iter((may_edit.get() && !is_editing.get()).then(command))
    });

    let version = Memo::new(move |_| task.read().version);
    let tick = move |item, done| {
        let task = task.read_untracked();
        let tick = Tick { item, done, version: Some(task.version) };
        Mutation::answering(topic_of(&task), tick_task(task.id.to_string(), tick, Some(ReadBack::Details)))
    };
    view! {
        <div class="description" class:blank=move || is_empty.get()>
            {move || is_editing.get().then(|| untrack(|| editor(task, close)))}
            <div hidden=move || {
                is_editing.get()
            }>
                {tickable(html, version.into(), may_edit, tick)}
                <p class="muted" hidden=move || !is_empty.get() || is_offered.get()>
                    "No description."
                </p>
                <button
                    type="button"
                    class="button quiet"
                    node_ref=opener
                    hidden=move || !is_offered.get()
                    aria-keyshortcuts="e"
                    title="Shortcut: E"
                    on:click=move |_| open()
                >
                    {move || if is_empty.get() { "Add a description…" } else { "Edit description" }}
                </button>
            </div>
        </div>
    }
    .into_any()
}

/// Escape leaves the draft for next time, and Cancel discards it.
fn editor(task: Signal<Task>, close: impl Fn() + Copy + Send + Sync + 'static) -> AnyView {
    let opened = task.get_untracked();
    let (id, project) = (opened.id.clone(), opened.project_id.to_string());
    let present = move || {
        let now = task.try_get().filter(|now| now.id == id)?;
        Some(Saved::at(now.version).text("description", now.description?))
    };
    let form = FormState::new("in-place").editing(opened.id.to_string(), present);
    let files = Attaching::to_task(form, CurrentProject::current(), opened.id.clone());
    let value = opened.description.clone().unwrap_or_default();
    let save = move |fields: Fields| match fields.changed("description") {
        None => close(),
        description => {
            let change = TaskChange { version: form.version(), description, ..Default::default() };
            form.send(update_task(&opened, change, Some(ReadBack::Details)), move |()| close());
        }
    };
    let on_key = move |event: KeyboardEvent| {
        if event.key() == "Escape" && !event.is_composing() {
            event.prevent_default();
            event.stop_propagation();
            close();
        }
    };
    let cancel = move |_| {
        form.typing.discard();
        close();
    };
    view! {
        <div on:keydown=on_key>
            <Form form on_submit=save>
                <MarkdownField form name="description" label="Description" project value rows=8 autofocus=true files />
                <Submit form label="Save description">
                    <button type="button" class="button" on:click=cancel>
                        "Cancel"
                    </button>
                </Submit>
            </Form>
        </div>
    }
    .into_any()
}
