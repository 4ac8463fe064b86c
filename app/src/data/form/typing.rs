//! Looks after what is typed into a form: keeps it as a draft, and merges it with what others save meanwhile.

use leptos::html;
use leptos::prelude::*;
use leptos_router::hooks::use_location;

use super::control::Control;
use super::drafts::{Draft, Drafts, DraftsOf, Entry, entry_of};
use super::saved::{TheirChange, merge};
use super::{Fields, Saved};

#[derive(Clone, Copy, Default)]
pub struct Typing {
    pub node: NodeRef<html::Form>,
    /// Whether the form began with a draft.
    pub is_restored: RwSignal<bool>,
    pub their_changes: RwSignal<Vec<TheirChange>>,
    state: StoredValue<State>,
}

#[derive(Default)]
struct State {
    /// The id of what the form edits, and what the server has of it now.
    subject: Option<(String, Memo<Option<Saved>>)>,
    /// What the reader's changes are changes to.
    base: Option<Saved>,
    /// The server has refused `base` as stale, so the reader is to be shown what is newer.
    is_refused: bool,
    draft: Option<Draft>,
    sent: Sent,
}

/// A form as it was when it was sent. It outlives the form, which may be closed before the answer comes.
#[derive(Clone, Default)]
pub(super) struct Sent {
    draft: Option<Draft>,
    entries: Vec<Entry>,
    version: Option<i64>,
}

impl Typing {
    pub(super) fn edit(self, id: String, present: Memo<Option<Saved>>) {
        self.state.write_value().subject = Some((id, present));
    }

    pub(super) fn version(self) -> Option<i64> {
        self.state.try_read_value()?.base.as_ref().map(|base| base.version)
    }

    /// Begins once `node` is in the page. `name` is the form's.
    pub fn watch(self, name: &'static str) {
        let (drafts, path) = (Drafts::current(), use_location().pathname);
        let own_path = use_context::<DraftsOf>().map(|DraftsOf(path)| path);
        let (subject, present) = self.state.read_value().subject.clone().unzip();
        Effect::new(move |unplaced: Option<Option<Vec<Entry>>>| {
            let form = self.node.get()?;
            present.inspect(|present| present.track());
            drafts.choices_came.track();
            untrack(|| {
                self.follow();
                let waiting = unplaced.flatten().unwrap_or_else(|| {
                    let draft =
                        drafts.of(&own_path.clone().unwrap_or_else(|| path.get()), &form, name, subject.clone());
                    let entries = draft.as_ref().map(Draft::read).unwrap_or_default();
                    self.state.write_value().draft = draft;
                    entries
                });
                Some(self.restore(waiting))
            })
        });
    }

    /// Gives back the entries for which the form has no place yet.
    fn restore(self, mut entries: Vec<Entry>) -> Vec<Entry> {
        let controls = self.controls();
        entries.retain(|[name, start, mine]| {
            let Some(control) = controls.iter().find(|control| control.name == *name) else { return false };
            let Some(mine) = control.fit(mine) else { return true };
            if !control.is_changed() {
                if let sides @ Some(_) = merge(control, start, &mine) {
                    self.their_changes.write().push(TheirChange { label: control.label(), sides });
                }
                self.is_restored.update(|is_restored| *is_restored |= control.is_changed());
            }
            false
        });
        entries
    }

    /// Takes in what the server has now. Under a reader who is editing, the fields change only after a refusal.
    fn follow(self) {
        let Some(present) = self.present() else { return };
        let (controls, is_refused) = (self.controls(), self.state.read_value().is_refused);
        let is_behind = self.version().is_some_and(|version| version > present.version);
        let is_edited = self.version().is_some() && controls.iter().any(Control::is_changed);
        if !is_refused && (is_behind || is_edited && controls.iter().any(|control| present.is_news_to(control))) {
            return;
        }
        let changes: Vec<_> = controls.iter().filter_map(|control| present.merge_into(control)).collect();
        if is_refused && !changes.is_empty() {
            self.their_changes.set(changes);
        }
        let is_still_refused = is_refused && self.sent().version == Some(present.version);
        self.state.update_value(|state| (state.base, state.is_refused) = (Some(present), is_still_refused));
        if is_edited {
            self.keep();
        }
    }

    fn present(self) -> Option<Saved> {
        let present = self.state.try_read_value()?.subject.as_ref()?.1;
        present.try_get_untracked()?
    }

    fn controls(self) -> Vec<Control> {
        self.node.try_get_untracked().flatten().map(|form| Control::all_of(&form)).unwrap_or_default()
    }

    pub fn keep(self) {
        if let Some(draft) = self.state.try_with_value(|state| state.draft.clone()).flatten() {
            draft.keep(&self.controls());
        }
    }

    pub fn discard(self) {
        self.controls().iter().for_each(|control| control.set_value(&control.start()));
        self.keep();
        self.clear_notices();
        self.follow();
    }

    /// Reads the form in order to send it.
    pub fn take(self) -> Option<Fields> {
        let mut fields = Fields::of(self.node.get_untracked()?)?;
        fields.base.clone_from(&self.state.read_value().base);
        let entries = self.controls().iter().filter(|control| control.may_be_kept()).map(entry_of).collect();
        let version = self.version();
        self.state.update_value(|state| state.sent = Sent { draft: state.draft.clone(), entries, version });
        Some(fields)
    }

    pub(super) fn sent(self) -> Sent {
        self.state.try_with_value(|state| state.sent.clone()).unwrap_or_default()
    }

    pub(super) fn note_saved(self, Sent { draft, entries, version }: Sent) {
        if let Some(version) = version.filter(|_| entries.iter().any(|[_, start, value]| start != value)) {
            self.start_from(&entries, version + 1);
        }
        draft.inspect(|draft| draft.forget(&entries, version.is_some()));
        self.clear_notices();
        self.follow();
    }

    /// So that the form can be saved again before the page has loaded what it saved.
    fn start_from(self, saved: &[Entry], version: i64) {
        if self.version().is_none_or(|own| own >= version) {
            return;
        }
        for control in self.controls() {
            saved.iter().filter(|[name, ..]| *name == control.name).for_each(|[.., value]| control.set_start(value));
        }
        self.state.write_value().base.iter_mut().for_each(|base| base.version = version);
    }

    pub(super) fn note_stale(self) {
        self.state.try_update_value(|state| state.is_refused = true);
        self.follow();
    }

    fn clear_notices(self) {
        self.is_restored.try_set(false);
        self.their_changes.try_set(Vec::new());
    }
}
