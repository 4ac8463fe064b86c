//! The parts that a card and a row have in common.

use leptos::ev::MouseEvent;
use leptos::prelude::*;
use muster_model::Permission;
use muster_model::tasks::Task;

use super::actions::TaskActions;
use super::editing::{Setting, editable};
use super::marks::{in_brief, waiting_mark};
use super::property::Property;
use super::pull_requests::pull_request_mark;
use super::relatives::{parent_mark, progress_mark};
use super::selection::{Selection, link_of};
use super::title::title_form;
use crate::ui::{Menu, MenuItem};

/// One task of a board or a list.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub actions: TaskActions,
    pub selection: Selection,
    pub task: Memo<Task>,
}

impl Item {
    pub fn is_current(self) -> Memo<bool> {
        let id = self.task.read_untracked().id.clone();
        Memo::new(move |_| self.selection.current.read().as_ref() == Some(&id))
    }

    pub fn make_current(self) {
        if let Some(id) = self.task.try_with_untracked(|task| task.id.clone()) {
            self.selection.make_current(id);
        }
    }

    pub fn property(self, property: Property) -> AnyView {
        editable(self.actions, self.task, property, Setting::Row, in_brief)
    }

    pub fn key(self) -> AnyView {
        view! { <span class="muted number">{move || self.task.read().key.clone()}</span> }.into_any()
    }

    pub fn details(self) -> AnyView {
        view! {
            <div class="details">
                {move || parent_mark(&self.task.read())} {move || progress_mark(&self.task.read())}
                {move || waiting_mark(&self.task.read())} {move || pull_request_mark(&self.task.read())}
                {[Property::Estimate, Property::Labels, Property::Goal, Property::Due]
                    .map(|property| self.property(property))}
            </div>
        }
        .into_any()
    }

    /// X does what it does, so Tab passes it.
    pub fn tick(self) -> AnyView {
        let (Self { selection, task, .. }, id) = (self, self.task.read_untracked().id.clone());
        let is_ticked = Memo::new(move |_| selection.is_all.get() || selection.ticked.read().contains(&id));
        let may_change = self.may_change();
        view! {
            <Show when=move || may_change.get()>
                <input
                    type="checkbox"
                    class="tick needs-script"
                    tabindex="-1"
                    aria-label=move || format!("Select {}", task.read().key)
                    prop:checked=is_ticked
                    on:change=move |_| selection.toggle(task.read_untracked().id.clone())
                />
            </Show>
        }
        .into_any()
    }

    /// The link leads to the task's own page. A plain click opens it beside the others instead.
    pub fn title(self) -> AnyView {
        let (Self { actions, selection, task }, Task { id, number, .. }) = (self, self.task.get_untracked());
        let own = id.clone();
        let is_renamed = Memo::new(move |_| selection.renaming.read().as_ref() == Some(&own));
        let open = move |event: MouseEvent| {
            let is_plain = !(event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key());
            self.make_current();
            if is_plain && selection.open_beside(number) {
                event.prevent_default();
            }
        };
        let close = move || {
            link_of(&task.read_untracked().id).map(|link| link.focus());
            selection.renaming.set(None);
        };
        view! {
            <a
                class="stretched"
                draggable="false"
                href=actions.here.href(&format!("/tasks/{number}"))
                data-task=id.to_string()
                data-number=number
                data-focus-key=id.to_string()
                aria-current=move || (selection.opened.get() == Some(number)).then_some("true")
                on:click=open
            >
                {move || task.read().title.clone()}
            </a>
            {move || is_renamed.get().then(|| untrack(|| title_form(actions, task, "rename", close)))}
        }
        .into_any()
    }

    pub fn menu(self) -> AnyView {
        let (Self { actions, selection, task }, number) = (self, self.task.read_untracked().number);
        let may_change = self.may_change();
        let setter = move |property: Property| {
            let pick = move || {
                let task = task.get_untracked();
                let link = link_of(&task.id);
                actions.pick(property, task, link.as_deref());
            };
            view! { <MenuItem label=property.command() + "…" keys=property.key() on_select=pick /> }
        };
        let items = move || {
            let (moves, may_rename) =
                (Memo::new(move |_| actions.moves(&task.read())), actions.here.allows(Permission::TaskUpdate));
            let settable = Memo::new(move |_| {
                Vec::from_iter(Property::COMMON.into_iter().skip(1).filter(|one| actions.may_set(*one, &task.read())))
            });
            let rename = move || selection.renaming.set(Some(task.read_untracked().id.clone()));
            view! {
                {move || actions.menu_items(task, moves.get())}
                <hr />
                {move || settable.get().into_iter().map(setter).collect_view()}
                <Show when=move || may_rename.get()>
                    <MenuItem label="Rename" keys="R" on_select=rename />
                </Show>
                {super::reordering::menu_items(actions, selection, task)}
            }
        };
        let label = Signal::derive(move || format!("Actions for {}", task.read().key));
        view! {
            <Show when=move || may_change.get()>
                <Menu id=format!("move-{number}") label keeps_focus=true>
                    {items()}
                </Menu>
            </Show>
        }
        .into_any()
    }

    fn may_change(self) -> Memo<bool> {
        let Self { actions, task, .. } = self;
        Memo::new(move |_| actions.may_set(Property::Priority, &task.read()) || !actions.moves(&task.read()).is_empty())
    }
}
