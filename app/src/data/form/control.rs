//! Reads and writes a form's fields in the page. Each has a value, and a *start* from which the reader changed it.

use std::collections::BTreeSet;

use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlInputElement, HtmlOptionElement, HtmlSelectElement, HtmlTextAreaElement};

use crate::browser::{all_within, announce_input, closest};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    Select,
    Radios,
    /// The value is those of the ticked boxes, sorted, one on each line.
    Ticks,
}

pub(super) struct Control {
    pub name: String,
    pub kind: Kind,
    element: Element,
    /// All radio buttons or boxes of this name.
    boxes: Vec<HtmlInputElement>,
}

impl Control {
    pub fn all_of(form: &Element) -> Vec<Self> {
        let mut all: Vec<Self> = Vec::new();
        for element in all_within(form, ":is(input, textarea, select)[name]:not([type=hidden], [type=file])") {
            let name = element.get_attribute("name").unwrap_or_default();
            let kind = match element.get_attribute("type").as_deref() {
                Some("checkbox") => Kind::Ticks,
                Some("radio") => Kind::Radios,
                _ if element.has_type::<HtmlSelectElement>() => Kind::Select,
                _ => Kind::Text,
            };
            let boxes = matches!(kind, Kind::Ticks | Kind::Radios).then(|| element.clone().unchecked_into());
            match all.iter_mut().find(|control| control.name == name) {
                Some(control) => control.boxes.extend(boxes),
                None => all.push(Self { name, kind, element, boxes: boxes.into_iter().collect() }),
            }
        }
        all
    }

    pub fn value(&self) -> String {
        match (self.kind, self.area()) {
            (Kind::Ticks | Kind::Radios, _) => self.boxes_where(&HtmlInputElement::checked),
            (Kind::Select, _) => self.element.unchecked_ref::<HtmlSelectElement>().value(),
            (Kind::Text, Some(area)) => area.value(),
            (Kind::Text, None) => self.input().value(),
        }
    }

    pub fn start(&self) -> String {
        match (self.kind, self.area()) {
            (Kind::Ticks | Kind::Radios, _) => self.boxes_where(&HtmlInputElement::default_checked),
            (Kind::Select, _) => {
                let options = self.options();
                let chosen = options.iter().find(|option| option.default_selected()).or(options.first());
                chosen.map(HtmlOptionElement::value).unwrap_or_default()
            }
            (Kind::Text, Some(area)) => with_plain_breaks(&area.default_value().unwrap_or_default()),
            (Kind::Text, None) => self.input().default_value(),
        }
    }

    pub fn is_changed(&self) -> bool {
        self.value() != self.start()
    }

    /// As much of `value` as this control can show. `None` if it offers no such choice.
    pub fn fit(&self, value: &str) -> Option<String> {
        match self.kind {
            Kind::Text => Some(with_plain_breaks(value)),
            Kind::Ticks => Some(self.boxes_where(&|one| is_among(one, value))),
            Kind::Radios => self.boxes.iter().map(HtmlInputElement::value).find(|one| one == value),
            Kind::Select => self.options().iter().map(HtmlOptionElement::value).find(|one| one == value),
        }
    }

    pub fn set_value(&self, value: &str) {
        if self.value() == value {
            return;
        }
        match (self.kind, self.area()) {
            (Kind::Ticks | Kind::Radios, _) => {
                for one in self.boxes.iter().filter(|one| one.checked() != is_among(one, value)) {
                    one.set_checked(!one.checked());
                    if self.kind == Kind::Ticks || one.checked() {
                        announce_input(one);
                    }
                }
                return;
            }
            (Kind::Select, _) => self.element.unchecked_ref::<HtmlSelectElement>().set_value(value),
            (Kind::Text, Some(area)) => area.set_value(value),
            (Kind::Text, None) => self.input().set_value(value),
        }
        announce_input(&self.element);
    }

    /// Moves the start, and leaves the value.
    pub fn set_start(&self, start: &str) {
        if self.start() == start {
            return;
        }
        let value = self.value();
        match (self.kind, self.area()) {
            (Kind::Ticks | Kind::Radios, _) => {
                self.boxes.iter().for_each(|one| one.set_default_checked(is_among(one, start)));
                self.boxes.iter().for_each(|one| one.set_checked(is_among(one, &value)));
            }
            (Kind::Select, _) => self.options().iter().for_each(|one| one.set_default_selected(one.value() == start)),
            (Kind::Text, Some(area)) => drop(area.set_default_value(start)),
            (Kind::Text, None) => self.input().set_default_value(start),
        }
        // A control that nobody has touched follows its default.
        self.set_value(&value);
    }

    /// Whether it may be kept in a draft. What must be typed to confirm something must be typed each time, and
    /// a webhook's address may hold a secret.
    pub fn may_be_kept(&self) -> bool {
        self.element.matches("[type=password], [type=url], [readonly], [name=typed]") == Ok(false)
            && !["password", "secret", "token"].iter().any(|word| self.name.contains(word))
    }

    pub fn label(&self) -> String {
        let (scope, selector) = match closest(&self.element, "fieldset") {
            Some(group) if !self.boxes.is_empty() => (Some(group), "legend"),
            _ => (closest(&self.element, ".field, label"), "label, strong"),
        };
        scope.and_then(|scope| text_of(&scope, selector)).unwrap_or_else(|| self.name.clone())
    }

    /// A value as the reader sees it, which for a choice is its label.
    pub fn in_words(&self, value: &str) -> String {
        let option = self.options().into_iter().find(|option| option.value() == value).map(|option| option.text());
        let radio = || text_of(&closest(self.boxes.iter().find(|one| one.value() == value)?, "label")?, "strong");
        option.or_else(radio).unwrap_or_else(|| value.to_owned())
    }

    fn area(&self) -> Option<&HtmlTextAreaElement> {
        self.element.dyn_ref()
    }

    fn input(&self) -> &HtmlInputElement {
        self.element.unchecked_ref()
    }

    fn options(&self) -> Vec<HtmlOptionElement> {
        all_within(&self.element, "option").into_iter().map(JsCast::unchecked_into).collect()
    }

    fn boxes_where(&self, is_wanted: &dyn Fn(&HtmlInputElement) -> bool) -> String {
        as_ticks(self.boxes.iter().filter(|one| is_wanted(one)).map(HtmlInputElement::value).collect())
    }
}

fn is_among(one: &HtmlInputElement, values: &str) -> bool {
    values.split('\n').any(|value| value == one.value())
}

fn text_of(scope: &Element, selector: &str) -> Option<String> {
    scope.query_selector(selector).ok()??.text_content()
}

/// Line breaks as a text area holds them.
fn with_plain_breaks(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

pub(super) fn as_ticks(values: BTreeSet<String>) -> String {
    values.into_iter().collect::<Vec<_>>().join("\n")
}

/// `present`, with the ticks added and removed that lead from `start` to `mine`.
pub(super) fn merged_ticks(present: &str, start: &str, mine: &str) -> String {
    let has = |ticks: &str, value: &str| ticks.lines().any(|one| one == value);
    let kept = present.lines().filter(|value| has(mine, value) || !has(start, value));
    as_ticks(kept.chain(mine.lines().filter(|value| !has(start, value))).map(str::to_owned).collect())
}

#[cfg(test)]
mod tests {
    use super::merged_ticks;

    #[test]
    fn only_ones_own_ticks_and_unticks_are_applied_to_the_present_list() {
        let (start, mine) = ("dropped\nkept\nunticked", "dropped\nkept\nticked");
        assert_eq!(merged_ticks("added\nkept\nunticked", start, mine), "added\nkept\nticked");
    }
}
