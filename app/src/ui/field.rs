//! The fields of a form. An error stands beside its field, and the input is kept.

use leptos::prelude::*;
use muster_model::members::MemberName;

use crate::data::FormState;

/// A control's label, hint and error. `control` is given the ids that tie it to them.
pub fn labelled(
    form: FormState,
    name: &'static str,
    label: &'static str,
    hint: Option<String>,
    control: impl FnOnce(String, String, Signal<Option<&'static str>>) -> AnyView,
) -> AnyView {
    let (id, error) = (format!("{}-{name}", form.name), form.field_error(name));
    let (note_id, invalid) = (format!("{id}-note"), Signal::derive(move || error.get().map(|_| "true")));
    let note = move || match error.get() {
        Some(error) => view! {
            <p class="error" role="alert">
                {error}
            </p>
        }
        .into_any(),
        None => hint.clone().map(|hint| view! { <p class="hint">{hint}</p> }).into_any(),
    };
    let control = control(id.clone(), note_id.clone(), invalid);
    view! {
        <div class="field">
            <label for=id>{label}</label>
            {control}
            <div id=note_id>{note}</div>
        </div>
    }
    .into_any()
}

#[component]
pub fn Field(
    form: FormState,
    name: &'static str,
    label: &'static str,
    #[prop(default = "text")] kind: &'static str,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: Option<String>,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional)] placeholder: Option<&'static str>,
    #[prop(optional)] optional: bool,
    #[prop(optional)] readonly: bool,
    #[prop(optional)] autofocus: bool,
) -> impl IntoView {
    let value = form.typed(name).unwrap_or(value);
    let shortest = (autocomplete == "new-password").then(|| *muster_model::limits::PASSWORD.start());
    // Browsers refuse addresses with letters outside ASCII, which the server accepts.
    let (kind, keyboard) = if kind == "email" { ("text", Some("email")) } else { (kind, None) };
    let (earliest, latest) = date_range(kind).unzip();
    labelled(form, name, label, hint, move |id, note_id, invalid| {
        view! {
            <input
                id=id
                name=name
                type=kind
                value=value
                inputmode=keyboard
                autocapitalize=keyboard.map(|_| "none")
                autocomplete=autocomplete
                placeholder=placeholder
                minlength=shortest
                min=earliest
                max=latest
                required=!optional
                readonly=readonly
                autofocus=autofocus
                aria-describedby=note_id
                aria-invalid=invalid
            />
        }
        .into_any()
    })
}

/// Without these bounds a browser takes a year that was typed as 27 for the year 0027.
pub(super) fn date_range(kind: &str) -> Option<(&'static str, &'static str)> {
    match kind {
        "date" => Some(("1900-01-01", "9999-12-31")),
        "datetime-local" => Some(("1900-01-01T00:00", "9999-12-31T23:59")),
        _ => None,
    }
}

#[component]
pub fn Checkbox(name: &'static str, label: &'static str, hint: &'static str, checked: bool) -> impl IntoView {
    view! {
        <label class="checkbox">
            <input type="checkbox" name=name checked=checked />
            <span>
                <strong>{label}</strong>
                " "
                <small>{hint}</small>
            </span>
        </label>
    }
}

#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Choice {
    pub value: String,
    pub label: String,
    pub description: String,
    /// Whom it stands for, if it is a member.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub member: Option<MemberName>,
}

impl Choice {
    pub fn new(value: impl Into<String>, label: impl Into<String>) -> Self {
        Self { value: value.into(), label: label.into(), description: String::new(), member: None }
    }

    /// An agent is described by whom it acts for.
    pub fn of_member(member: MemberName) -> Self {
        let description = member.sponsor_name.as_ref().map(|sponsor| format!("Acts for {sponsor}")).unwrap_or_default();
        Self { value: member.id.to_string(), label: member.display_name.clone(), description, member: Some(member) }
    }

    pub fn described(self, description: impl Into<String>) -> Self {
        Self { description: description.into(), ..self }
    }
}

#[component]
pub fn Select(
    form: FormState,
    name: &'static str,
    label: &'static str,
    choices: Vec<Choice>,
    #[prop(optional, into)] value: String,
    #[prop(optional, into)] hint: Option<String>,
) -> impl IntoView {
    let option = move |choice: Choice| {
        let selected = choice.value == value;
        view! {
            <option value=choice.value selected=selected>
                {choice.label}
            </option>
        }
    };
    labelled(form, name, label, hint, move |id, note_id, invalid| {
        view! {
            <select id=id name=name aria-describedby=note_id aria-invalid=invalid>
                {choices.into_iter().map(option).collect_view()}
            </select>
        }
        .into_any()
    })
}

/// A choice among a few things that each need a line of explanation.
#[component]
pub fn RadioCards(
    name: &'static str,
    label: &'static str,
    choices: Vec<Choice>,
    #[prop(into)] value: String,
) -> impl IntoView {
    let card = move |choice: Choice| {
        let checked = choice.value == value;
        view! {
            <label>
                <input type="radio" name=name value=choice.value checked=checked required />
                <span>
                    <strong>{choice.label}</strong>
                    " "
                    <small>{choice.description}</small>
                </span>
            </label>
        }
    };
    view! {
        <fieldset class="radio-cards">
            <legend>{label}</legend>
            <div>{choices.into_iter().map(card).collect_view()}</div>
        </fieldset>
    }
}
