//! Saying what the file's columns, statuses and people become.

use std::collections::BTreeMap;

use leptos::html;
use leptos::prelude::*;
use muster_model::import_files::{DayOrder, ImportColumn, ImportField, ImportSource};
use muster_model::imports::{ImportMapping, ImportPreview, ImportedPerson, ImportedStatus, NOBODY};
use muster_model::members::MemberKind;
use muster_model::tasks::TaskStatus;
use muster_model::{Keyed, Permission};

use super::many;
use crate::data::Found;
use crate::members::{Candidates, find_members};
use crate::projects::CurrentProject;
use crate::tasks::status_mark;
use crate::ui::{Avatar, Choice, Icon, Picker, Pickers, Symbol, rows};

/// What the reader has chosen. Everything else keeps the server's guess.
#[derive(Default)]
pub(super) struct Choices {
    pub day_order: Option<DayOrder>,
    columns: BTreeMap<String, ImportField>,
    statuses: BTreeMap<String, TaskStatus>,
    people: BTreeMap<String, Choice>,
}

impl Choices {
    /// Continues a query.
    pub fn query(&self) -> String {
        let people = self.people.iter().map(|(name, member)| (name.clone(), member.value.clone())).collect();
        let mapping = ImportMapping { columns: self.columns.clone(), statuses: self.statuses.clone(), people };
        let mapping = js_sys::encode_uri_component(&serde_json::to_string(&mapping).unwrap_or_default());
        let day_order = self.day_order.map(|order| format!("&day_order={}", order.key())).unwrap_or_default();
        format!("&mapping={mapping}{day_order}")
    }

    fn field_of(&self, column: &ImportColumn) -> ImportField {
        self.columns.get(&column.heading).copied().unwrap_or(column.field)
    }

    /// A field that one column fills is taken from the column that had it.
    fn set_column(&mut self, columns: &[ImportColumn], heading: String, field: ImportField) {
        if columns.iter().any(|column| column.heading == heading && self.field_of(column) == field) {
            return;
        }
        let is_shared = matches!(field, ImportField::Labels | ImportField::Comment | ImportField::Ignore);
        for column in columns {
            if !is_shared && self.field_of(column) == field {
                self.columns.insert(column.heading.clone(), ImportField::Ignore);
            }
        }
        self.columns.insert(heading, field);
    }
}

/// Something in the file, and what it becomes.
#[derive(Clone, PartialEq)]
struct Entry {
    name: String,
    hint: String,
    chosen: Choice,
}

#[derive(Clone, Copy)]
struct Group {
    title: &'static str,
    lead: &'static str,
    /// Names the button and the picker of an entry, before the entry's own name.
    asks: &'static str,
    entries: Memo<Vec<Entry>>,
    picker: Callback<(), Picker>,
    mark: fn(&Choice) -> Option<AnyView>,
    pick: Callback<(String, Choice)>,
}

pub(super) fn mapping(here: CurrentProject, choices: RwSignal<Choices>, preview: Memo<ImportPreview>) -> AnyView {
    // A tracker's columns are known, so they are folded away.
    let shows_columns = {
        let first = preview.read_untracked();
        matches!(first.source, ImportSource::Csv | ImportSource::Xlsx)
            || first.question.as_ref().is_some_and(|question| question.field == "columns")
    };
    view! {
        {group(columns(choices, preview), shows_columns)}
        {group(statuses(choices, preview), true)}
        {group(people(here, choices, preview), true)}
    }
    .into_any()
}

fn of_key<T: Keyed>(value: T) -> Choice {
    Choice::new(value.key(), value.label())
}

fn picker_of<T: Keyed>() -> Picker {
    Picker::new("", T::ALL.iter().copied().map(of_key).collect())
}

fn columns(choices: RwSignal<Choices>, preview: Memo<ImportPreview>) -> Group {
    let entries = Memo::new(move |_| {
        let (choices, preview) = (choices.read(), preview.read());
        let entry = |column: &ImportColumn| Entry {
            name: column.heading.clone(),
            hint: column.example.clone(),
            chosen: of_key(choices.field_of(column)),
        };
        // Jira exports hundreds of columns that hold nothing.
        let matters = |column: &&ImportColumn| {
            !column.example.is_empty()
                || column.field != ImportField::Ignore
                || choices.columns.contains_key(&column.heading)
        };
        preview.columns.iter().filter(matters).map(entry).collect()
    });
    let pick = move |(heading, choice): (String, Choice)| {
        let (Some(field), columns) = (ImportField::from_key(&choice.value), preview.get_untracked().columns) else {
            return;
        };
        choices.update(|choices| choices.set_column(&columns, heading, field));
    };
    Group {
        title: "Columns",
        lead: "What each column holds. One must be the title.",
        asks: "Field for",
        entries,
        picker: Callback::new(|()| picker_of::<ImportField>()),
        mark: |_| None,
        pick: Callback::new(pick),
    }
}

fn statuses(choices: RwSignal<Choices>, preview: Memo<ImportPreview>) -> Group {
    let entries = Memo::new(move |_| {
        let (choices, preview) = (choices.read(), preview.read());
        let entry = |found: &ImportedStatus| Entry {
            name: found.name.clone(),
            hint: many(found.rows, "task"),
            chosen: of_key(choices.statuses.get(&found.name).copied().unwrap_or(found.status)),
        };
        preview.statuses.iter().map(entry).collect()
    });
    let pick = move |(name, choice): (String, Choice)| {
        choices.update(|choices| choices.statuses.extend(TaskStatus::from_key(&choice.value).map(|to| (name, to))));
    };
    Group {
        title: "Statuses",
        lead: "Where the tasks of each status land.",
        asks: "Status for",
        entries,
        picker: Callback::new(|()| picker_of::<TaskStatus>()),
        mark: |choice| TaskStatus::from_key(&choice.value).map(status_mark),
        pick: Callback::new(pick),
    }
}

fn people(here: CurrentProject, choices: RwSignal<Choices>, preview: Memo<ImportPreview>) -> Group {
    let nobody = || Choice::new(NOBODY, "Nobody");
    let may_assign = here.allows(Permission::TaskAssign);
    let entries = Memo::new(move |_| {
        let (choices, preview) = (choices.read(), preview.read());
        let entry = |person: &ImportedPerson| {
            let matched = || person.member.clone().map_or_else(nobody, Choice::of_member);
            let chosen = choices.people.get(&person.name).cloned().unwrap_or_else(matched);
            Entry { name: person.name.clone(), hint: many(person.rows, "task"), chosen }
        };
        // A note of the preview tells whoever may not assign tasks that they stay unassigned.
        preview.people.iter().filter(|_| may_assign.get()).map(entry).collect()
    });
    let picker = move |()| {
        let (known, project) = (without_agents(here.data.peek().workers.clone()), here.id());
        let find = move |words: String| {
            let request = find_members(Candidates::Project(project.clone()), words);
            async move { request.await.map(without_agents) }
        };
        Picker::new("", [nobody()].into_iter().chain(known.choices).collect()).finding(find)
    };
    let pick =
        move |(name, choice): (String, Choice)| choices.update(|choices| drop(choices.people.insert(name, choice)));
    Group {
        title: "People",
        lead: "Who gets each person's tasks. Members are matched by their address.",
        asks: "Member for",
        entries,
        picker: Callback::new(picker),
        mark: |choice| {
            let member = choice.member.clone()?;
            Some(view! { <Avatar name=member.display_name kind=member.kind small=true /> }.into_any())
        },
        pick: Callback::new(pick),
    }
}

/// An import gives no task to an agent.
fn without_agents(mut found: Found) -> Found {
    found.choices.retain(|choice| choice.member.as_ref().is_none_or(|member| member.kind != MemberKind::Agent));
    found
}

fn group(group: Group, is_open: bool) -> AnyView {
    let Group { title, lead, entries, .. } = group;
    let list = rows(move || entries.get(), |entry| entry.name.clone(), move |entry| row(group, entry));
    view! {
        <details class="mapping" open=is_open hidden=move || entries.read().is_empty()>
            <summary>
                <h2>{title}</h2>
                <span class="muted">{lead}</span>
            </summary>
            <ul>{list}</ul>
        </details>
    }
    .into_any()
}

fn row(group: Group, entry: Memo<Entry>) -> AnyView {
    let (pickers, node, name) = (Pickers::current(), NodeRef::<html::Div>::new(), entry.get_untracked().name);
    let shown = if name.is_empty() { "(empty)".to_owned() } else { name };
    let label = format!("{} {shown}", group.asks);
    let title = label.clone();
    let open = move |_| {
        let Entry { name, chosen, .. } = entry.get_untracked();
        let mut picker = group.picker.run(()).with_chosen([chosen.value]).marked(group.mark);
        picker.title = title.clone();
        let beside = node.get_untracked();
        pickers.open(picker, beside.as_deref().map(|node| &**node), move |choice, _| {
            group.pick.try_run((name.clone(), choice));
        });
    };
    view! {
        <li>
            <div class="grow">
                <bdi class="truncate">{shown}</bdi>
                <small class="truncate">{move || entry.get().hint}</small>
            </div>
            <div class="picker-field" node_ref=node>
                <button
                    type="button"
                    role="combobox"
                    aria-haspopup="dialog"
                    aria-expanded="false"
                    aria-label=label
                    on:click=open
                >
                    {move || (group.mark)(&entry.get().chosen)}
                    <span class="grow truncate">{move || entry.get().chosen.label}</span>
                    <Icon symbol=Symbol::CHEVRON />
                </button>
            </div>
        </li>
    }
    .into_any()
}
