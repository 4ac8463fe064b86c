//! Choosing which tasks an agent takes.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::agents::{Agent, AgentChange};
use muster_model::runs::pickup::Takes;

use super::controls::update_agent;
use crate::data::{Fields, FormState, Saved};
use crate::ui::{CancelButton, Choice, Dialogs, Field, Form, Select, Submit};

pub fn takes_in_words(takes: Takes, label: Option<&str>) -> String {
    match label {
        Some(label) => format!("Tasks that are assigned to it, or have the label “{label}”"),
        None => takes.label().to_owned(),
    }
}

/// The style sheet shows the label's field only while it is needed.
#[component]
pub(super) fn TakesFields(
    form: FormState,
    #[prop(default = Takes::Assigned)] takes: Takes,
    #[prop(optional)] label: String,
) -> impl IntoView {
    let choices = [Takes::Assigned, Takes::Labelled, Takes::Any].map(|takes| Choice::new(takes.key(), takes.label()));
    let choices = choices.to_vec();
    view! {
        <div class="takes">
            <Select form name="takes" label="What it takes" choices value=takes.key() />
            <Field
                form
                name="takes_label"
                label="Label"
                value=label
                optional=true
                hint="It takes the unassigned tasks with this label, in every project that it reaches."
            />
        </div>
    }
}

/// `takes` and `takes_label`, as [`TakesFields`] held them.
pub(super) fn chosen_takes(fields: &Fields) -> (Option<String>, Option<String>) {
    let takes = fields.text("takes");
    let label = (takes == Takes::Labelled.key()).then(|| fields.text("takes_label"));
    (Some(takes), label)
}

pub(super) fn edit_takes(dialogs: Dialogs, ws: String, agent: Memo<Agent>) {
    let first = agent.get_untracked();
    dialogs.open("Which tasks should it take?", move || {
        let (ws, id) = (ws.clone(), first.member.id.to_string());
        let (takes, label) = (first.takes, first.takes_label.clone().unwrap_or_default());
        let form = FormState::new("intake").editing(id.clone(), move || {
            let now = agent.try_get()?;
            let saved = Saved::at(now.member.version).text("takes", now.takes.key());
            Some(saved.text("takes_label", now.takes_label.unwrap_or_default()))
        });
        let save = move |fields: Fields| {
            let (takes, takes_label) = chosen_takes(&fields);
            let change = AgentChange { takes, takes_label, version: form.version(), ..Default::default() };
            form.send(update_agent(ws.clone(), id.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <TakesFields form takes label />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
