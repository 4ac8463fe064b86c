//! The cards of the approvals that wait. A new one joins at the end, so that none moves while it is being read.

use leptos::prelude::*;
use muster_model::approvals::Approval;
use muster_model::ids::DecisionId;

use super::Approvals;
use super::card::card;
use crate::ui::{Section, Toaster, rows};

#[component]
pub fn ApprovalCards(listed: Memo<Approvals>) -> impl IntoView {
    cards(listed, shown_of(listed))
}

/// The cards under a heading, which is absent while there are none.
#[component]
pub fn ApprovalSection(listed: Memo<Approvals>) -> impl IntoView {
    let shown = shown_of(listed);
    view! {
        <Show when=move || !shown.cards.read().is_empty()>
            <Section title="Waiting for approval">{untrack(|| cards(listed, shown))}</Section>
        </Show>
    }
}

#[derive(Clone, Copy)]
struct Shown {
    /// A card outlasts its place in the list until it has told its reader what became of it.
    cards: RwSignal<Vec<Approval>>,
    /// A list that was loaded before an answer still has these as pending.
    ended: StoredValue<Vec<DecisionId>>,
}

fn shown_of(listed: Memo<Approvals>) -> Shown {
    let cards = RwSignal::new(listed.read_untracked().pending().cloned().collect::<Vec<_>>());
    let (ended, toaster) = (StoredValue::new(Vec::<DecisionId>::new()), Toaster::current());
    Effect::new(move || {
        let is_new = |approval: &&Approval| {
            !ended.read_value().contains(&approval.id) && cards.read_untracked().iter().all(|one| one.id != approval.id)
        };
        let new: Vec<_> = listed.read().pending().filter(is_new).cloned().collect();
        if new.iter().any(|approval| approval.can_answer) {
            toaster.announce("An agent asks for approval.");
        }
        if !new.is_empty() {
            cards.write().extend(new);
        }
    });
    Shown { cards, ended }
}

fn cards(listed: Memo<Approvals>, Shown { cards, ended }: Shown) -> AnyView {
    let one = move |approval: Memo<Approval>| {
        let approval = approval.get_untracked();
        let (id, own_id) = (approval.id.clone(), approval.id.clone());
        let now = Memo::new(move |_| listed.read().items.iter().find(|one| one.id == id).cloned());
        let on_done = Callback::new(move |has_ended: bool| {
            ended.write_value().extend(has_ended.then(|| own_id.clone()));
            cards.write().retain(|one| one.id != own_id);
        });
        card(approval, now, on_done)
    };
    view! {
        <div class="decisions" hidden=move || cards.read().is_empty()>
            {rows(move || cards.get(), |approval| approval.id.to_string(), one)}
        </div>
        <Show when=move || listed.read().next_cursor.is_some()>
            <p class="hint">"More wait for approval. They appear as these are answered."</p>
        </Show>
    }
    .into_any()
}
