//! A text area for Markdown, with a preview, the list of members to mention, and a word on mentions that reach nobody.

use std::time::Duration;

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::limits;
use muster_model::prose::{TextPreview, TextToPreview};

use super::mentions::MentionList;
use crate::data::{Call, FormState, Outcome};
use crate::ui::{Loading, Prose, TextArea, Toaster, hydrated};

/// Mentions are checked once typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(600);

#[server(prefix = "/fn", endpoint = "markdown/preview", protocol = Call)]
async fn preview_text(project: String, input: TextToPreview) -> Outcome<TextPreview> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.preview_text(&caller, &project, input).await?)
}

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
) -> impl IntoView {
    let (node, hydrated, toaster) = (NodeRef::<html::Textarea>::new(), hydrated(), Toaster::current());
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

    let on_input = move |_| {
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
            </div>
            <Show when=move || is_previewing.get()>
                <div class="markdown-preview">{move || previewer.shown()}</div>
            </Show>
            <p class="hint unreached" aria-live="polite">
                {move || previewer.warning.get().filter(|_| !list.is_open())}
            </p>
        </div>
    }
    .into_any()
}

/// Asks the server what it makes of the text.
#[derive(Clone, Copy)]
struct Previewer {
    project: StoredValue<String>,
    area: NodeRef<html::Textarea>,
    mentions: bool,
    /// Counts the changes to the text, so that an answer about an older one is dropped.
    edits: StoredValue<u32>,
    /// The HTML of the present text, or why there is none. `None` until it was asked for and has come.
    html: RwSignal<Option<Result<String, String>>>,
    warning: RwSignal<Option<String>>,
}

impl Previewer {
    fn new(project: String, area: NodeRef<html::Textarea>, mentions: bool) -> Self {
        let (html, warning) = (RwSignal::new(None), RwSignal::new(None));
        Self { project: StoredValue::new(project), area, mentions, edits: StoredValue::new(0), html, warning }
    }

    fn text(self) -> String {
        self.area.get_untracked().map(|area| area.value()).unwrap_or_default()
    }

    fn may_mention(self) -> bool {
        self.mentions && self.text().contains(['@', '＠'])
    }

    fn request(self) -> impl Future<Output = Outcome<TextPreview>> {
        preview_text(self.project.get_value(), TextToPreview { body: self.text(), mentions: Some(self.mentions) })
    }

    fn note_typing(self) {
        let edits = self.edits.get_value() + 1;
        self.edits.set_value(edits);
        self.html.set(None);
        if !self.may_mention() {
            return self.warning.set(None);
        }
        let ask_if_paused = move || {
            if self.edits.try_get_value() == Some(edits) {
                self.ask();
            }
        };
        set_timeout(ask_if_paused, PAUSE);
    }

    fn ask(self) {
        let (edits, request) = (self.edits.get_value(), self.request());
        spawn_local(async move {
            let answer = request.await;
            if self.edits.try_get_value() == Some(edits) {
                self.warning.set(answer.as_ref().ok().and_then(warning_about));
                let problem =
                    |error: muster_model::Error| error.details.fields.into_values().next().unwrap_or(error.message);
                self.html.set(Some(answer.map(|preview| preview.body_html).map_err(|failure| problem(failure.0))));
            }
        });
    }

    fn warn_if_unchecked(self, toaster: Toaster) {
        if self.may_mention() && self.edits.get_value() > 0 && self.html.read_untracked().is_none() {
            let request = self.request();
            spawn_local(async move {
                if let Some(warning) = request.await.ok().as_ref().and_then(warning_about) {
                    toaster.warn(warning);
                }
            });
        }
    }

    fn shown(self) -> AnyView {
        match self.html.get() {
            None => view! { <Loading /> }.into_any(),
            Some(Ok(html)) if html.is_empty() => view! { <p class="muted">"Nothing to preview."</p> }.into_any(),
            Some(Ok(html)) => view! { <Prose html /> }.into_any(),
            Some(Err(message)) => view! {
                <p class="error" role="alert">
                    {message}
                </p>
            }
            .into_any(),
        }
    }
}

fn warning_about(preview: &TextPreview) -> Option<String> {
    if preview.unreached.is_empty() {
        return preview
            .too_many_mentions
            .then(|| format!("Only the first {} mentions notify anyone.", limits::MENTIONS));
    }
    let names = preview.unreached.join(", @");
    Some(format!("Nobody is notified by @{names}. Type @ and choose among those who can read this project."))
}
