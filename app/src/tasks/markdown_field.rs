//! A text area for Markdown, with a preview, the list of members to mention, and a word on mentions that reach nobody.

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;

use super::mentions::MentionList;
use super::previewer::Previewer;
use crate::attachments::Attaching;
use crate::data::FormState;
use crate::ui::{TextArea, Toaster, hydrated};

#[component]
pub fn MarkdownField(
    form: FormState,
    name: &'static str,
    label: &'static str,
    /// The id of the project whose members and tasks the text can name.
    #[prop(into)]
    project: String,
    #[prop(optional, into)] value: String,
    #[prop(default = 5)] rows: u8,
    #[prop(optional)] required: bool,
    /// Takes the focus when it appears, with the caret at the end.
    #[prop(optional)]
    autofocus: bool,
    /// False for a text in which `@` mentions nobody.
    #[prop(default = true)]
    mentions: bool,
    /// For a text of a task, into which files can be put.
    #[prop(optional)]
    files: Option<Attaching>,
) -> impl IntoView {
    let (node, hydrated, toaster) =
        (files.map_or_else(NodeRef::<html::Textarea>::new, |files| files.area), hydrated(), Toaster::current());
    let list = MentionList::new(project.clone(), node);
    let previewer = Previewer::new(project, node, mentions);
    let is_previewing = RwSignal::new(false);
    if autofocus {
        node.on_load(|area| {
            let _ = area.set_selection_range(u32::MAX, u32::MAX).and(area.focus());
        });
    }
    // Whoever sends before the pause has seen no warning.
    Effect::new(move || {
        if form.pending.get() {
            previewer.warn_if_unchecked(toaster);
        }
    });

    let with_files = move |act: &dyn Fn(Attaching)| files.into_iter().for_each(act);
    let on_input = move |event: leptos::ev::Event| {
        with_files(&|files| files.on_input(&event));
        is_previewing.set(false);
        previewer.note_typing();
        if mentions {
            list.follow_the_caret();
        }
    };
    let on_key = move |event: KeyboardEvent| {
        if is_previewing.get_untracked() && event.key() == "Enter" && (event.ctrl_key() || event.meta_key()) {
            event.prevent_default();
            node.get_untracked().and_then(|area| area.form()).map(|form| form.request_submit());
        }
        list.on_key(&event);
    };
    let write = move |_| {
        is_previewing.set(false);
        node.get_untracked().map(|area| area.focus());
    };
    let preview = move |_| {
        is_previewing.set(true);
        previewer.ask();
    };
    // The text area can still be focused under the preview, so that an error in it can be shown.
    let on_focus = move |event: leptos::ev::FocusEvent| {
        if event_target::<web_sys::Element>(&event).matches("textarea") == Ok(true) {
            is_previewing.set(false);
        }
    };
    let hint = if mentions { "Markdown works here. Type @ to mention someone." } else { "Markdown works here." };
    view! {
        <div
            class="markdown-field"
            class:previewing=move || is_previewing.get()
            class:drop-target=move || files.is_some_and(|files| files.is_target.get())
            on:paste=move |event| with_files(&|files| files.on_paste(&event))
            on:dragover=move |event| with_files(&|files| files.on_drag_over(&event))
            on:dragleave=move |_| with_files(&|files| files.is_target.set(false))
            on:drop=move |event| with_files(&|files| files.on_drop(&event))
            on:compositionstart=move |_| with_files(&|files| files.is_composing.set(true))
            on:compositionend=move |_| with_files(&|files| files.is_composing.set(false))
            on:input=on_input
            on:keydown=on_key
            on:focusin=on_focus
            on:focusout=move |_| list.close()
            on:click=move |_| list.close()
        >
            <TextArea form name label value node rows required hint />
            {list.view()}
            <div class="markdown-modes" hidden=move || !hydrated.get()>
                <button type="button" aria-pressed=move || (!is_previewing.get()).to_string() on:click=write>
                    "Write"
                </button>
                <button type="button" aria-pressed=move || is_previewing.get().to_string() on:click=preview>
                    "Preview"
                </button>
                {files.map(Attaching::button)}
            </div>
            <Show when=move || is_previewing.get()>
                <div class="markdown-preview">{move || previewer.shown()}</div>
            </Show>
            {files.map(Attaching::progress)}
            <p class="hint unreached" aria-live="polite">
                {move || previewer.warning.get().filter(|_| !list.is_open())}
            </p>
        </div>
    }
    .into_any()
}
