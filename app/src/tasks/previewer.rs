//! Asks the server what it makes of a text that is being written: its HTML, and the mentions that reach nobody.

use std::time::Duration;

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::limits;
use muster_model::prose::{TextPreview, TextToPreview};

use crate::data::{Call, Outcome};
use crate::ui::{Loading, Prose, Toaster};

/// Mentions are checked once typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(600);

#[server(prefix = "/fn", endpoint = "markdown/preview", protocol = Call)]
async fn preview_text(project: String, input: TextToPreview) -> Outcome<TextPreview> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.preview_text(&caller, &project, input).await?)
}

#[derive(Clone, Copy)]
pub(super) struct Previewer {
    project: StoredValue<String>,
    area: NodeRef<html::Textarea>,
    mentions: bool,
    /// Counts the changes to the text, so that an answer about an older one is dropped.
    edits: StoredValue<u32>,
    /// The HTML of the present text, or why there is none. `None` until it was asked for and has come.
    html: RwSignal<Option<Result<String, String>>>,
    pub warning: RwSignal<Option<String>>,
}

impl Previewer {
    pub fn new(project: String, area: NodeRef<html::Textarea>, mentions: bool) -> Self {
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

    pub fn note_typing(self) {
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

    pub fn ask(self) {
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

    pub fn warn_if_unchecked(self, toaster: Toaster) {
        if self.may_mention() && self.edits.get_value() > 0 && self.html.read_untracked().is_none() {
            let request = self.request();
            spawn_local(async move {
                if let Some(warning) = request.await.ok().as_ref().and_then(warning_about) {
                    toaster.warn(warning);
                }
            });
        }
    }

    pub fn shown(self) -> AnyView {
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
