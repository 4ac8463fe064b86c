//! Which events a webhook asks for: the presets, the names of events in words, and the fields that choose them.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::audit::Action;
use muster_model::webhooks::{self, is_known_event};

use crate::browser::{first_in_page, reveal};
use crate::data::{Fields, FormState, Saved};
use crate::ui::{Choice, Picker, PickerField, RadioCards};

/// Named as the server names it, so that its errors stand beside the field.
pub(super) const EVENTS: &str = "events";
const PRESET: &str = "preset";
/// In place of a preset. `style/webhooks.css` shows the picker only with this.
const CHOSEN: &str = "chosen";
/// The picker shows a hundred choices until something is typed, so those about work come first.
const FIRST_NOUNS: [&str; 5] = ["task", "comment", "decision", "approval", "budget"];
const MOST_NAMED: usize = 3;

struct Preset {
    key: &'static str,
    name: &'static str,
    description: &'static str,
    events: &'static [&'static str],
}

const NEEDS_SOMEONE: Preset = Preset {
    key: "needs_someone",
    name: "When an agent needs someone",
    description: "Questions, approvals, work to review, failed or blocked tasks, and spent budgets.",
    events: webhooks::NEEDS_SOMEONE,
};
const TASKS: Preset = Preset {
    key: "tasks",
    name: "Task changes",
    description: "Whatever happens to a task, and new comments.",
    events: &["comment.added", "task.*"],
};
const AUDIT_LOG: Preset = Preset {
    key: "all",
    name: "The whole audit log",
    description: "Every entry. As JSON it keeps a copy of the log's chain elsewhere.",
    events: &[],
};
/// The same, for those who may not read the log.
const ALL: Preset = Preset { name: "All events", description: "Every event that you may see.", ..AUDIT_LOG };
const PRESETS: [Preset; 3] = [NEEDS_SOMEONE, TASKS, ALL];

fn preset_of(events: &[String]) -> Option<Preset> {
    let is_listed = |event: &&str| events.iter().any(|own| own == event);
    PRESETS.into_iter().find(|preset| preset.events.len() == events.len() && preset.events.iter().all(is_listed))
}

fn preset_key(events: &[String]) -> &'static str {
    preset_of(events).map_or(CHOSEN, |preset| preset.key)
}

/// `task.review_started` is “Task review started”, and `task.*` is “Every task event”.
pub(super) fn event_in_words(event: &str) -> String {
    let words = event.replace(['.', '_'], " ").replace("scim", "SCIM");
    match words.strip_suffix('*') {
        Some(noun) => format!("Every {noun}event"),
        None => words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect(),
    }
}

/// A preset's name, or else every event.
pub(super) fn events_in_full(events: &[String]) -> String {
    named(events, events.len())
}

pub(super) fn events_in_short(events: &[String]) -> String {
    named(events, MOST_NAMED)
}

fn named(events: &[String], most: usize) -> String {
    let names = events.iter().take(most).map(|event| event_in_words(event)).collect::<Vec<_>>().join(", ");
    match preset_of(events) {
        Some(preset) => preset.name.to_owned(),
        None if events.len() > most => format!("{names} and {} more", events.len() - most),
        None => names,
    }
}

fn choice(event: &str) -> Choice {
    Choice::new(event, event_in_words(event)).described(event)
}

/// Each noun as a whole, followed by its actions. Then any of `present` that this version does not offer.
fn choices(present: &[String]) -> Vec<Choice> {
    let noun_of = |action: &Action| action.key().split('.').next().unwrap_or_default();
    let mut all: Vec<Choice> = Vec::new();
    let mut add = |event: &str| {
        if all.iter().all(|known| known.value != event) {
            all.push(choice(event));
        }
    };
    let first = FIRST_NOUNS.iter().flat_map(|noun| Action::ALL.iter().filter(move |action| noun_of(action) == *noun));
    for action in first.chain(Action::ALL) {
        add(&format!("{}.*", noun_of(action)));
        add(action.key());
    }
    for event in present {
        add(event);
    }
    all
}

/// `present` is `None` for a new webhook.
pub(super) fn event_fields(form: FormState, present: Option<Vec<String>>, reads_the_log: bool) -> AnyView {
    let presets = [NEEDS_SOMEONE, TASKS, if reads_the_log { AUDIT_LOG } else { ALL }];
    let mut cards = Vec::from(presets.map(|one| Choice::new(one.key, one.name).described(one.description)));
    cards.push(Choice::new(CHOSEN, "Choose events").described("Any of those that the audit log names."));
    let value = present.as_deref().map_or(NEEDS_SOMEONE.key, preset_key);
    let present = present.unwrap_or_default();
    let picker = Picker::new("Events", choices(&present)).with_chosen(present);
    let mut picker = picker.making(|typed| is_known_event(typed).then(|| choice(typed)).into_iter().collect());
    picker.takes_many = true;
    let picker = Signal::stored(picker);
    // The picker appears at the dialog's end, which may be out of sight.
    let show_the_picker =
        |_: web_sys::Event| _ = first_in_page(".event-fields > .field").inspect(|field| reveal(field));
    view! {
        <div class="event-fields" on:change=show_the_picker>
            <RadioCards name=PRESET label="What to send" choices=cards value />
            <PickerField form name=EVENTS label="Events" picker />
        </div>
    }
    .into_any()
}

pub(super) fn with_events(saved: Saved, events: Vec<String>) -> Saved {
    saved.text(PRESET, preset_key(&events)).ticks(EVENTS, events)
}

pub(super) fn has_changed_events(fields: &Fields) -> bool {
    fields.is_changed(PRESET) || fields.is_changed(EVENTS)
}

/// `None` if the reader meant to choose and chose nothing, which the server would take for all events.
pub(super) fn events_in(fields: &Fields) -> Option<Vec<String>> {
    let key = fields.text(PRESET);
    match PRESETS.into_iter().find(|preset| preset.key == key) {
        Some(preset) => Some(preset.events.iter().map(|event| (*event).to_owned()).collect()),
        None => Some(fields.ticks_over_saved(EVENTS)).filter(|events| !events.is_empty()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn presets_and_choices_name_real_events_and_a_list_reads_as_words() {
        let (offered, in_presets) = (choices(&[]), PRESETS.map(|preset| preset.events).concat());
        assert!(offered.iter().all(|choice| is_known_event(&choice.value)));
        assert!(in_presets.into_iter().all(is_known_event));

        let in_short = |events: &str| events_in_short(&Vec::from_iter(events.split_whitespace().map(str::to_owned)));
        assert_eq!(in_short(""), "All events");
        assert_eq!(in_short("task.* comment.added"), "Task changes");
        assert_eq!(
            in_short("task.* scim.user_added task.review_started goal.ended"),
            "Every task event, SCIM user added, Task review started and 1 more"
        );
    }
}
