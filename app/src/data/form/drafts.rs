//! Keeps what was typed into a form but not sent, for as long as the tab lives.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use leptos::prelude::*;
use web_sys::Element;

use super::control::{Control, Kind};
use crate::browser::{Storage, closest};

const OWNER: &str = "drafts-of";

/// A field's name, its start, and what the reader made of it.
pub(super) type Entry = [String; 3];

type PlaceOf = Arc<dyn Fn(&str) -> Option<String> + Send + Sync>;

/// In the context of a part that also has a page of its own, at this path. Both then have the same drafts.
#[derive(Clone)]
pub struct DraftsOf(pub String);

#[derive(Clone, Copy, Default)]
pub struct Drafts {
    place_of: StoredValue<Option<PlaceOf>>,
    /// A draft may hold a choice that its select offers only once a lookup has answered.
    pub(in crate::data) choices_came: Trigger,
}

impl Drafts {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// Drafts are kept from now on, and those of any other account are forgotten. `place_of` names the page at a path
    /// in a way that outlasts a change of its address. Where it gives nothing, nothing is kept.
    pub fn keep_for(self, account: &str, place_of: impl Fn(&str) -> Option<String> + Send + Sync + 'static) {
        let Some(storage) = Storage::of_tab() else { return };
        if storage.get(OWNER).ok().flatten().as_deref() != Some(account) {
            storage.clear();
            let _ = storage.set(OWNER, account);
        }
        self.place_of.set_value(Some(Arc::new(place_of)));
    }

    /// `subject` is the id of what the form edits. Forms without one are told apart by the text that they begin with.
    pub(super) fn of(self, path: &str, form: &Element, name: &str, subject: Option<String>) -> Option<Draft> {
        let place = self.place_of.get_value()?(path)?;
        let subject = subject.unwrap_or_else(|| {
            let mut hasher = DefaultHasher::new();
            closest(form, "dialog").and_then(|dialog| dialog.first_element_child()?.text_content()).hash(&mut hasher);
            let texts = Control::all_of(form).into_iter().filter(|control| control.kind == Kind::Text);
            texts.filter(Control::may_be_kept).for_each(|control| control.start().hash(&mut hasher));
            hasher.finish().to_string()
        });
        Some(Draft { key: format!("draft {place} {name} {subject}") })
    }
}

#[derive(Clone)]
pub(super) struct Draft {
    key: String,
}

impl Draft {
    pub fn read(&self) -> Vec<Entry> {
        let json = Storage::of_tab().and_then(|storage| storage.get(&self.key).ok()?);
        json.and_then(|json| serde_json::from_slice(json.as_bytes()).ok()).unwrap_or_default()
    }

    pub fn write(&self, entries: &[Entry]) {
        let Some(storage) = Storage::of_tab() else { return };
        match serde_json::to_string(entries) {
            Ok(json) if !entries.is_empty() => drop(storage.set(&self.key, &json)),
            _ => storage.remove(&self.key),
        }
    }

    /// Choices alone are no draft: a role that was picked and abandoned must not be there next time.
    pub fn keep(&self, controls: &[Control]) {
        let changed = || controls.iter().filter(|control| control.may_be_kept() && control.is_changed());
        let has_text = changed().any(|control| control.kind == Kind::Text);
        self.write(&changed().filter(|_| has_text).map(entry_of).collect::<Vec<_>>());
    }

    /// Only what was typed after `sent` stays. In a form that edits, that is now a change to what was sent.
    pub fn forget(&self, sent: &[Entry], is_edit: bool) {
        let mut entries = self.read();
        entries.retain_mut(|[name, start, value]| {
            let Some([_, _, sent]) = sent.iter().find(|[own, ..]| own == name) else { return false };
            if is_edit {
                start.clone_from(sent);
            }
            value != sent
        });
        self.write(&entries);
    }
}

pub(super) fn entry_of(control: &Control) -> Entry {
    [control.name.clone(), control.start(), control.value()]
}
