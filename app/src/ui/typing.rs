//! What a form says about the text in it: that it is a draft, or that someone else changed the same thing.

use leptos::prelude::*;

use crate::data::{TheirChange, Typing};

pub(super) fn notices(typing: Typing) -> AnyView {
    let draft = move || {
        typing.is_restored.get().then(|| {
            view! {
                <p class="hint draft" role="status">
                    "This is the draft that you did not send. "
                    <button type="button" class="button quiet link" on:click=move |_| discard(typing)>
                        "Discard it"
                    </button>
                </p>
            }
        })
    };
    let theirs = move || Some(typing.their_changes.get()).filter(|changes| !changes.is_empty()).map(conflict);
    (draft, theirs).into_any()
}

fn discard(typing: Typing) {
    super::focus::recover_after_drawing();
    typing.discard();
}

fn conflict(changes: Vec<TheirChange>) -> AnyView {
    let taken: Vec<_> = changes.iter().filter(|one| one.sides.is_none()).map(|one| one.label.as_str()).collect();
    let taken = (!taken.is_empty()).then(|| format!("The form now has their change to: {}.", taken.join(", ")));
    let side = |whose: &'static str, text: String| {
        let text = if text.is_empty() { "(empty)".to_owned() } else { text };
        view! {
            <div>
                <dt>{whose}</dt>
                <dd class="as-typed" tabindex="0">
                    {text}
                </dd>
            </div>
        }
    };
    let both = move |TheirChange { label, sides }| {
        sides.map(|(theirs, yours)| {
            view! {
                <strong>"You both changed: "{label}</strong>
                <dl>{side("Theirs", theirs)}{side("Yours", yours)}</dl>
            }
        })
    };
    let node = NodeRef::<leptos::html::Div>::new();
    node.on_load(|notice| request_animation_frame(move || notice.scroll_into_view_with_bool(false)));
    view! {
        <div class="notice conflict" role="status" node_ref=node>
            {changes.into_iter().map(both).collect_view()}
            {taken.map(|text| view! { <p>{text}</p> })}
            <p class="muted">"Saving now replaces only the fields that you changed."</p>
        </div>
    }
    .into_any()
}
