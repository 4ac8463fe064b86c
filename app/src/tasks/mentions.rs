//! A comment's text area, which suggests members after an `@`.

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;
use web_sys::HtmlTextAreaElement;

use crate::browser::announce_input;
use crate::data::{FormState, lookup};
use crate::members::{Candidates, find_members};
use crate::ui::{Choice, TextArea};

const MOST_SUGGESTIONS: usize = 6;

#[component]
pub fn CommentField(
    form: FormState,
    project: String,
    label: &'static str,
    #[prop(optional)] value: String,
) -> impl IntoView {
    let (node, typed, active) = (NodeRef::<html::Textarea>::new(), RwSignal::new(None::<String>), RwSignal::new(0));
    let lookup = lookup(typed.into(), move |q| find_members(Candidates::Project(project.clone()), q));
    let suggestions = Memo::new(move |_| {
        lookup.found.get().unwrap_or_default().choices.into_iter().take(MOST_SUGGESTIONS).collect::<Vec<_>>()
    });

    let choose = move |name: &str| {
        if let (Some(area), Some(start)) = (node.get_untracked(), typed.get_untracked()) {
            complete(&area, &start, name);
        }
        typed.set(None);
    };
    let on_input = move |_| {
        active.set(0);
        typed.set(node.get_untracked().and_then(|area| mention_before_caret(&area)));
    };
    let on_key = move |event: KeyboardEvent| {
        let (choices, at) = (suggestions.get_untracked(), active.get_untracked());
        match (event.key().as_str(), choices.get(at)) {
            (_, None) => return,
            ("ArrowDown", _) => active.set((at + 1) % choices.len()),
            ("ArrowUp", _) => active.set((at + choices.len() - 1) % choices.len()),
            ("Enter" | "Tab", Some(choice)) if !event.ctrl_key() && !event.meta_key() => choose(&choice.label),
            ("Escape", _) => typed.set(None),
            _ => return,
        }
        event.prevent_default();
    };
    let option = move |(index, choice): (usize, Choice)| {
        let name = choice.label.clone();
        // A suggestion is chosen on press rather than on click, so that the text area keeps the focus.
        let press = move |event: leptos::ev::MouseEvent| (event.prevent_default(), choose(&name)).1;
        view! {
            <li
                role="option"
                aria-selected=move || if active.get() == index { "true" } else { "false" }
                on:mousedown=press
            >
                {choice.label}
                " "
                <span class="muted">{choice.description}</span>
            </li>
        }
    };
    let announcement =
        move || suggestions.read().get(active.get()).map(|choice| format!("{}. Press Enter to mention.", choice.label));
    view! {
        <div class="comment-field" on:input=on_input on:keydown=on_key on:focusout=move |_| typed.set(None)>
            <TextArea
                form
                name="body"
                label
                value
                node
                rows=3
                required=true
                hint="Markdown works here. Type @ to mention someone."
            />
            <ul
                class="suggestions"
                role="listbox"
                aria-label="Members to mention"
                hidden=move || suggestions.read().is_empty()
            >
                {move || suggestions.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            {lookup.problem()}
            <span class="visually-hidden" aria-live="polite">
                {announcement}
            </span>
        </div>
    }
}

/// The letters between an `@` that starts a word and the caret. The browser counts in UTF-16.
fn mention_before_caret(area: &HtmlTextAreaElement) -> Option<String> {
    let caret = area.selection_start().ok()??;
    let before = String::from_utf16_lossy(&area.value().encode_utf16().take(caret as usize).collect::<Vec<_>>());
    let (rest, letters) = before.rsplit_once('@')?;
    (!rest.ends_with(char::is_alphanumeric) && letters.chars().all(char::is_alphanumeric)).then(|| letters.to_owned())
}

fn complete(area: &HtmlTextAreaElement, typed: &str, name: &str) {
    let Ok(Some(caret)) = area.selection_start() else { return };
    let (start, text) = (caret.saturating_sub(typed.encode_utf16().count() as u32), format!("{name} "));
    let end = start + text.encode_utf16().count() as u32;
    let _ = area.set_range_text_with_start_and_end(&text, start, caret).and(area.set_selection_range(end, end));
    announce_input(area);
}
