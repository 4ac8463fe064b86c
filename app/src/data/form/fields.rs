//! What a form held when it was sent.

use muster_model::Timestamp;
use wasm_bindgen::JsCast;
use web_sys::{File, FormData, HtmlFormElement};

use super::Saved;
use super::control::{Control, Kind, merged_ticks};

/// Inputs are not bound to signals, so text typed before hydration stays.
pub struct Fields {
    element: HtmlFormElement,
    data: FormData,
    /// What the form edits, at the version that it will send.
    pub(super) base: Option<Saved>,
}

impl Fields {
    pub fn of(element: HtmlFormElement) -> Option<Self> {
        Some(Self { data: FormData::new_with_form(&element).ok()?, element, base: None })
    }

    /// Takes the text that was sent out of the form. What was typed since then stays.
    pub fn clear(&self) {
        for control in Control::all_of(&self.element).iter().filter(|control| control.kind == Kind::Text) {
            if let Some(rest) = control.value().strip_prefix(&self.text(&control.name)) {
                control.set_value(rest.trim_start());
            }
        }
    }

    /// Changes a field in the page, as if the reader had. These `Fields` keep what it held before.
    pub fn fill(&self, name: &str, value: &str) {
        self.control(name).inspect(|control| control.set_value(value));
    }

    pub fn text(&self, name: &str) -> String {
        self.data.get(name).as_string().unwrap_or_default().replace("\r\n", "\n")
    }

    pub fn optional(&self, name: &str) -> Option<String> {
        Some(self.text(name)).filter(|text| !text.trim().is_empty())
    }

    /// `None` for an empty field. Text that is no whole number reads as 0, so that the server refuses it.
    pub fn number(&self, name: &str) -> Option<i64> {
        self.optional(name).map(|text| text.trim().parse().unwrap_or(0))
    }

    pub fn is_checked(&self, name: &str) -> bool {
        self.data.has(name)
    }

    /// Items typed with commas between them.
    pub fn list(&self, name: &str) -> Vec<String> {
        self.text(name).split(',').map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
    }

    /// The values of the ticked boxes of this name.
    pub fn ticked(&self, name: &str) -> Vec<String> {
        self.data.get_all(name).iter().filter_map(|value| value.as_string()).collect()
    }

    /// A date and time that was typed in the reader's time zone.
    pub fn instant(&self, name: &str) -> Option<Timestamp> {
        let milliseconds = js_sys::Date::parse(&self.optional(name)?);
        Some(Timestamp::from_micros((milliseconds as i64).saturating_mul(1000)))
    }

    pub fn file(&self, name: &str) -> Option<File> {
        self.data.get(name).dyn_into::<File>().ok().filter(|file| !file.name().is_empty())
    }

    /// In a form that edits nothing, every field counts as changed.
    pub fn is_changed(&self, name: &str) -> bool {
        self.base.is_none() || self.control(name).is_some_and(|control| control.is_changed())
    }

    pub fn changed(&self, name: &str) -> Option<String> {
        self.is_changed(name).then(|| self.text(name))
    }

    /// `Some(None)` if it was emptied.
    pub fn changed_optional(&self, name: &str) -> Option<Option<String>> {
        self.is_changed(name).then(|| self.optional(name))
    }

    pub fn changed_flag(&self, name: &str) -> Option<bool> {
        self.is_changed(name).then(|| self.is_checked(name))
    }

    pub fn changed_ticks(&self, name: &str) -> Option<Vec<String>> {
        self.is_changed(name).then(|| self.ticks_over_saved(name))
    }

    /// The saved list with the reader's ticks and unticks. So it keeps an item for which the form has no box.
    pub fn ticks_over_saved(&self, name: &str) -> Vec<String> {
        let Some(saved) = self.base.as_ref().and_then(|base| base.value(name)) else { return self.ticked(name) };
        let (start, mine) = self.control(name).map(|control| (control.start(), control.value())).unwrap_or_default();
        merged_ticks(saved, &start, &mine).lines().map(str::to_owned).collect()
    }

    fn control(&self, name: &str) -> Option<Control> {
        Control::all_of(&self.element).into_iter().find(|control| control.name == name)
    }
}
