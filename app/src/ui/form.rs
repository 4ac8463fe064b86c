//! Forms and their fields. An error stands beside its field, and the input is kept.

use std::sync::Arc;

use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::hydrated;
use crate::data::{Fields, FormState};

/// A form that is sent from the browser, without leaving the page.
#[component]
pub fn Form(form: FormState, on_submit: impl Fn(Fields) + Send + Sync + 'static, children: Children) -> impl IntoView {
    erased_form(form, Arc::new(on_submit), children)
}

fn erased_form(form: FormState, on_submit: Arc<dyn Fn(Fields) + Send + Sync>, children: Children) -> AnyView {
    let node = focus_the_first_error(form);
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        if let Some(fields) = node.get_untracked().and_then(Fields::of) {
            on_submit(fields);
        }
    };
    view! { <form class="form" method="post" node_ref=node on:submit=submit>{children()}</form> }.into_any()
}

/// A form that the browser posts by itself, so that it works without JavaScript. The form's name is that of a server
/// function under `/fn/forms/`, and `arguments` are those that it takes besides `input`.
#[component]
pub fn PlainForm(
    form: FormState,
    #[prop(optional)] arguments: Vec<(&'static str, String)>,
    children: Children,
) -> impl IntoView {
    // The form is sent only once, since a second click would find a one-time link spent by the first.
    let submit_once = move |event: leptos::ev::SubmitEvent| {
        if form.pending.get_untracked() {
            event.prevent_default();
        }
        form.pending.set(true);
        set_timeout(move || _ = form.pending.try_set(false), std::time::Duration::from_secs(5));
    };
    let hidden = |(name, value): (&str, String)| view! { <input type="hidden" name=name.to_owned() value=value /> };
    view! {
        <form class="form" method="post" node_ref=focus_the_first_error(form) on:submit=submit_once>
            {hidden(("_action", form.name.to_owned()))}
            {arguments.into_iter().map(hidden).collect_view()}
            {children()}
        </form>
    }
}

fn focus_the_first_error(form: FormState) -> NodeRef<html::Form> {
    let node = NodeRef::<html::Form>::new();
    Effect::new(move || {
        let (Some(error), Some(node)) = (form.error.get(), node.get()) else { return };
        let selectors: Vec<_> = error.details.fields.keys().map(|name| format!("[name='{name}']")).collect();
        if let Ok(Some(field)) = node.query_selector(&selectors.join(",")) {
            let _ = field.unchecked_into::<HtmlElement>().focus();
        }
    });
    node
}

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
        Some(error) => view! { <p class="error" role="alert">{error}</p> }.into_any(),
        None => hint.clone().map(|hint| view! { <p class="hint">{hint}</p> }).into_any(),
    };
    let control = control(id.clone(), note_id.clone(), invalid);
    view! { <div class="field"><label for=id>{label}</label>{control}<div id=note_id>{note}</div></div> }.into_any()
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

#[component]
pub fn Checkbox(name: &'static str, label: &'static str, hint: &'static str, checked: bool) -> impl IntoView {
    view! {
        <label class="checkbox">
            <input type="checkbox" name=name checked=checked />
            <span><strong>{label}</strong>" "<small>{hint}</small></span>
        </label>
    }
}

#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Choice {
    pub value: String,
    pub label: String,
    pub description: String,
}

impl Choice {
    pub fn new(value: impl Into<String>, label: impl Into<String>) -> Self {
        Self { value: value.into(), label: label.into(), description: String::new() }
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
        view! { <option value=choice.value selected=selected>{choice.label}</option> }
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
                <span><strong>{choice.label}</strong>" "<small>{choice.description}</small></span>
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

/// The end of a form: any error that belongs to no field, and the buttons. Children stand before the main one.
#[component]
pub fn Submit(
    form: FormState,
    #[prop(into)] label: String,
    /// `primary`, `danger`, or empty for a quiet button.
    #[prop(default = "primary")]
    tone: &'static str,
    /// Whether this ends a [`PlainForm`]. Any other form cannot be sent before hydration.
    #[prop(optional)]
    plain: bool,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let hydrated = hydrated();
    view! {
        {move || form.general_error().map(|message| view! { <p class="notice danger" role="alert">{message}</p> })}
        <div class="actions">
            {children.map(|buttons| buttons())}
            <button
                type="submit"
                class=format!("button {tone}")
                disabled=move || !plain && !hydrated.get()
                aria-busy=move || form.pending.get().then_some("true")
            >
                {label}
            </button>
        </div>
    }
}
