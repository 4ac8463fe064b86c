//! Attaching files from a text area: by pasting, dropping or choosing them.

use std::ops::Range;
use std::sync::Arc;

use leptos::ev::{ClipboardEvent, DragEvent, Event};
use leptos::html;
use leptos::prelude::*;
use muster_model::Permission;
use muster_model::attachments::size_in_words;
use muster_model::ids::TaskId;
use web_sys::{File, FileList, HtmlInputElement, HtmlTextAreaElement};

use super::placeholders::{Placeholder, placeholder, placeholders_in};
use super::progress::upload_rows;
use super::uploads::{Stage, Upload, Uploads};
use crate::browser::announce_input;
use crate::data::FormState;
use crate::projects::{CurrentProject, ProjectDetails};
use crate::ui::{Icon, Symbol, Toaster};

/// The server decides by a file's content. This only chooses how it is written into the text.
const IMAGES: [&str; 5] = ["image/avif", "image/png", "image/jpeg", "image/gif", "image/webp"];
const INTERRUPTED: &str = "The page was closed while this was on its way. If it is not among the files, add it again.";

#[derive(Clone, Copy)]
pub struct Attaching {
    pub area: NodeRef<html::Textarea>,
    /// A file is being dragged over the field.
    pub is_target: RwSignal<bool>,
    /// An input method is building a character, which a change to the text would cut short.
    pub is_composing: RwSignal<bool>,
    uploads: Uploads,
    toaster: Toaster,
    form: FormState,
    task: StoredValue<Option<TaskId>>,
    project: Signal<Option<Arc<ProjectDetails>>>,
    /// The tokens of the uploads that the field shows.
    own: RwSignal<Vec<String>>,
    /// Those that have a placeholder in the text.
    written: RwSignal<Vec<String>>,
}

impl Attaching {
    pub fn to_task(form: FormState, here: CurrentProject, task: TaskId) -> Self {
        Self::new(form, Signal::derive(move || here.data.try_get()), Some(task))
    }

    /// Without a task, the files wait for [`Uploads::send_to`].
    pub fn new(form: FormState, project: Signal<Option<Arc<ProjectDetails>>>, task: Option<TaskId>) -> Self {
        let attaching = Self {
            area: NodeRef::new(),
            is_target: RwSignal::new(false),
            is_composing: RwSignal::new(false),
            uploads: Uploads::current(),
            toaster: Toaster::current(),
            form,
            task: StoredValue::new(task),
            project,
            own: RwSignal::default(),
            written: RwSignal::default(),
        };
        Effect::new(move || {
            attaching.written.track();
            attaching.uploads.all.track();
            if !attaching.is_composing.get() {
                untrack(|| attaching.follow());
            }
        });
        on_cleanup(move || _ = attaching.let_go());
        attaching
    }

    /// Reactive. Until the project is loaded it is taken to be, and the server has the last word.
    pub fn is_allowed(self) -> bool {
        self.project
            .try_get()
            .flatten()
            .is_none_or(|details| details.project.permissions.contains(Permission::CommentWrite))
    }

    /// The tokens of the files that wait for their task.
    pub fn waiting(self) -> Vec<String> {
        let waits = |token: &String| self.uploads.find(token).is_some_and(|upload| upload.stage == Stage::Waiting);
        self.own.get_untracked().into_iter().filter(waits).collect()
    }

    pub fn on_input(self, event: &Event) {
        // Whoever types on has not finished after all.
        if event.is_trusted() {
            self.form.waits.set(false);
        }
        let text = self.area.get_untracked().map(|area| area.value()).unwrap_or_default();
        self.written.set(placeholders_in(&text).map(|one| one.token.to_owned()).collect());
    }

    /// A spreadsheet or a word processor copies a picture beside its text, and then the text is what was meant.
    pub fn on_paste(self, event: &ClipboardEvent) {
        let Some(data) = event.clipboard_data() else { return };
        let has = |kind: &str| data.get_data(kind).is_ok_and(|text| !text.is_empty());
        if !(has("text/plain") && has("text/html")) {
            self.take(event, data.files());
        }
    }

    pub fn on_drag_over(self, event: &DragEvent) {
        if event.data_transfer().is_some_and(|data| data.types().includes(&"Files".into(), 0)) {
            event.prevent_default();
            self.is_target.set(true);
        }
    }

    pub fn on_drop(self, event: &DragEvent) {
        self.is_target.set(false);
        self.take(event, event.data_transfer().and_then(|data| data.files()));
    }

    fn take(self, event: &Event, files: Option<FileList>) {
        let (Some(files), Some(area)) = (files.filter(|files| files.length() > 0), self.area.get_untracked()) else {
            return;
        };
        event.prevent_default();
        if !untrack(|| self.is_allowed()) {
            return self.toaster.warn("Your role here does not let you attach files.");
        }
        let links: Vec<_> = (0..files.length()).filter_map(|at| self.add(files.get(at)?)).collect();
        let _ = area.focus();
        if !links.is_empty() {
            insert_on_its_own_line(&area, &links.join("\n"));
        }
    }

    /// Returns the file's placeholder, unless it is refused at once.
    fn add(self, file: File) -> Option<String> {
        let (name, bytes, is_image) = (file.name(), file.size() as i64, IMAGES.contains(&file.type_().as_str()));
        let exceeded = self.project.get_untracked().map(|details| details.most_file_bytes).filter(|most| bytes > *most);
        let refusal = |most| format!("It has {}, and a file can have {}.", size_in_words(bytes), size_in_words(most));
        let stage = exceeded.map_or(Stage::Waiting, |most| Stage::Refused(format!("Too large. {}", refusal(most))));
        let token = self.uploads.add(file, self.task.get_value(), stage);
        self.adopt(&token, &name);
        exceeded.is_none().then(|| placeholder(&name, &token, is_image))
    }

    /// A draft can hold a placeholder from an earlier showing of the field, or from before the page was loaded.
    fn adopt(self, token: &str, name: &str) {
        if self.own.read_untracked().iter().any(|own| own == token) {
            return;
        }
        if self.uploads.find(token).is_none() {
            let (token, name, stage) = (token.to_owned(), name.to_owned(), Stage::Refused(INTERRUPTED.to_owned()));
            self.uploads.all.write().push(Upload { token, name, task: self.task.get_value(), stage, fields: 0 });
        }
        self.own.write().push(token.to_owned());
        self.uploads.change(token, |upload| upload.fields += 1);
    }

    /// Brings the text up to date with the uploads, and sends a form that was only waiting for them.
    fn follow(self) {
        let Some(area) = self.area.get_untracked() else { return };
        let (text, mut is_held, mut is_changed) = (area.value(), false, false);
        // From the last to the first, so that each range is still right when its turn comes.
        for Placeholder { token, label, whole, address } in Vec::from_iter(placeholders_in(&text)).into_iter().rev() {
            self.adopt(token, label);
            let Some(upload) = self.uploads.find(token) else { continue };
            is_held |= upload.is_under_way();
            match &upload.stage {
                Stage::Attached(known) => replace(&area, &text, address, known),
                Stage::Refused(_) | Stage::Cancelled => {
                    self.form.waits.set(false);
                    let line_break =
                        usize::from(text[whole.end..].starts_with('\n') && begins_a_line(&text[..whole.start]));
                    replace(&area, &text, whole.start..whole.end + line_break, "");
                }
                _ => continue,
            }
            is_changed = true;
        }
        if is_changed {
            announce_input(&area);
        }
        self.form.is_held.set(is_held);
        if !is_held && self.form.waits.get_untracked() {
            self.form.waits.set(false);
            area.form().map(|form| form.request_submit());
        }
    }

    /// What the text still names goes on without the field. The rest went with a text that was discarded.
    fn let_go(self) -> Option<()> {
        let (written, task) = (self.written.try_get_untracked()?, self.task.try_get_value()?);
        for token in self.own.try_get_untracked()? {
            self.uploads.change(&token, |upload| upload.fields -= 1);
            if !written.contains(&token) && self.uploads.find(&token).is_some_and(|upload| upload.task == task) {
                self.uploads.cancel(&token);
            }
        }
        Some(())
    }

    pub fn button(self) -> AnyView {
        let input = NodeRef::<html::Input>::new();
        let take = move |event: Event| {
            let input = event_target::<HtmlInputElement>(&event);
            self.take(&event, input.files());
            // Otherwise choosing the same file again would be no change.
            input.set_value("");
        };
        view! {
            <button
                type="button"
                title="Or paste or drop a file"
                hidden=move || !self.is_allowed()
                on:click=move |_| _ = input.get_untracked().map(|input| input.click())
            >
                <Icon symbol=Symbol::CLIP />
                "Attach"
            </button>
            <input type="file" multiple hidden node_ref=input on:change=take />
        }
        .into_any()
    }

    pub fn progress(self) -> AnyView {
        view! {
            {upload_rows(self.uploads, move |upload| self.own.read().contains(&upload.token))}
            <p class="hint waits" aria-live="polite">
                {move || self.form.waits.get().then_some("This is saved as soon as its files have arrived.")}
            </p>
        }
        .into_any()
    }
}

fn begins_a_line(before: &str) -> bool {
    before.is_empty() || before.ends_with('\n')
}

/// The browser counts in UTF-16.
fn length_of(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// The caret keeps its place among the words around it.
fn replace(area: &HtmlTextAreaElement, text: &str, range: Range<usize>, instead: &str) {
    let [start, end] = [range.start, range.end].map(|at| length_of(&text[..at]));
    let _ = area.set_range_text_with_start_and_end(instead, start, end);
}

/// Nothing that is selected is replaced.
fn insert_on_its_own_line(area: &HtmlTextAreaElement, links: &str) {
    let (text, at) = (area.value(), area.selection_end().ok().flatten().unwrap_or(0));
    let before = String::from_utf16_lossy(&text.encode_utf16().take(at as usize).collect::<Vec<_>>());
    let inserted = format!("{}{links}\n", if begins_a_line(&before) { "" } else { "\n" });
    let end = at + length_of(&inserted);
    let _ = area.set_range_text_with_start_and_end(&inserted, at, at).and(area.set_selection_range(end, end));
    announce_input(area);
}
