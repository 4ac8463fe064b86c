//! What the server has of the thing that a form edits, and merging that into the form.

use super::control::{Control, Kind, as_ticks, merged_ticks};

/// The values are named as the form's fields are.
#[derive(Clone, PartialEq)]
pub struct Saved {
    pub(super) version: i64,
    values: Vec<(&'static str, String)>,
}

/// A field that someone else changed while the reader was editing.
#[derive(Clone, PartialEq)]
pub struct TheirChange {
    pub label: String,
    /// Their value and the reader's, if the reader has changed the field too.
    pub sides: Option<(String, String)>,
}

impl Saved {
    pub fn at(version: i64) -> Self {
        Self { version, values: Vec::new() }
    }

    /// For an input, a text area, a select or radio buttons.
    pub fn text(mut self, name: &'static str, value: impl Into<String>) -> Self {
        self.values.push((name, value.into()));
        self
    }

    /// For a single box.
    pub fn flag(self, name: &'static str, is_ticked: bool) -> Self {
        self.text(name, if is_ticked { "on" } else { "" })
    }

    /// For several boxes of one name.
    pub fn ticks(self, name: &'static str, values: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.text(name, as_ticks(values.into_iter().map(Into::into).collect()))
    }

    pub(super) fn value(&self, name: &str) -> Option<&str> {
        self.values.iter().find(|(own, _)| *own == name).map(|(_, value)| value.as_str())
    }

    /// Whether this holds something that the control neither began with nor shows.
    pub(super) fn is_news_to(&self, control: &Control) -> bool {
        self.value_for(control).is_some_and(|value| value != control.start() && value != control.value())
    }

    /// Makes this the control's start, and keeps what the reader has changed.
    pub(super) fn merge_into(&self, control: &Control) -> Option<TheirChange> {
        let (theirs, is_news) = (self.value_for(control)?, self.is_news_to(control));
        let (start, mine) = (control.start(), control.value());
        control.set_start(&theirs);
        let sides = merge(control, &start, &mine);
        is_news.then(|| TheirChange { label: control.label(), sides })
    }

    fn value_for(&self, control: &Control) -> Option<String> {
        control.fit(self.value(&control.name)?)
    }
}

/// Makes the change from `start` to `mine` in a control whose start may have moved on. Gives both sides of a conflict.
pub(super) fn merge(control: &Control, start: &str, mine: &str) -> Option<(String, String)> {
    let theirs = control.start();
    if control.kind == Kind::Ticks {
        control.set_value(&merged_ticks(&theirs, start, mine));
        return None;
    }
    control.set_value(if mine == start { &theirs } else { mine });
    (mine != start && theirs != start && theirs != mine).then(|| (control.in_words(&theirs), control.in_words(mine)))
}
