//! How long one run of an agent may last. The page asks for minutes, and the API takes seconds.

use leptos::prelude::*;
use muster_model::agents::{Agent, AgentChange};

use super::controls::update_agent;
use crate::data::{Fields, FormState, Saved};
use crate::ui::{CancelButton, Dialogs, Field, Form, Submit, counted};

const FIELD: &str = "max_run_seconds";

pub(super) fn time_limit_in_words(seconds: Option<i64>) -> String {
    let length = match seconds {
        None => return "None".to_owned(),
        Some(seconds) if seconds % 3600 == 0 => counted(seconds / 3600, "hour", "hours"),
        Some(seconds) if seconds % 60 == 0 => counted(seconds / 60, "minute", "minutes"),
        Some(seconds) => counted(seconds, "second", "seconds"),
    };
    format!("{length} for each run")
}

/// Two decimals are enough to give the same seconds back.
fn in_minutes(seconds: Option<i64>) -> String {
    match seconds {
        None => String::new(),
        Some(seconds) if seconds % 60 == 0 => (seconds / 60).to_string(),
        Some(seconds) => format!("{}.{:02}", seconds / 60, (seconds % 60 * 100 + 30) / 60),
    }
}

/// Text that is no number reads as 0, so that the server refuses it.
pub(super) fn chosen_time_limit(fields: &Fields) -> Option<i64> {
    fields.optional(FIELD).map(|text| text.trim().parse::<f64>().map_or(0, |minutes| (minutes * 60.0).round() as i64))
}

pub(super) fn time_limit_field(form: FormState, seconds: Option<i64>) -> AnyView {
    view! {
        <Field
            form
            name=FIELD
            label="Time limit in minutes"
            value=in_minutes(seconds)
            optional=true
            hint="Optional. A longer run is stopped, and its task is blocked. Waiting for an answer counts."
        />
    }
    .into_any()
}

pub(super) fn edit_time_limit(dialogs: Dialogs, ws: String, agent: Memo<Agent>) {
    let first = agent.get_untracked();
    dialogs.open("How long may a run last?", move || {
        let (ws, id, seconds) = (ws.clone(), first.member.id.to_string(), first.max_run_seconds);
        let form = FormState::new("time-limit").editing(id.clone(), move || {
            let now = agent.try_get()?;
            Some(Saved::at(now.member.version).text(FIELD, in_minutes(now.max_run_seconds)))
        });
        let save = move |fields: Fields| {
            let max_run_seconds = Some(chosen_time_limit(&fields));
            let change = AgentChange { max_run_seconds, version: form.version(), ..Default::default() };
            form.send(update_agent(ws.clone(), id.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <p>"This caps an agent that reports no cost. It also applies to the runs that are under way."</p>
                {time_limit_field(form, seconds)}
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
