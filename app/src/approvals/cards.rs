//! The cards of the approvals that wait. A new one joins at the end, so that none moves while it is being read.

use leptos::prelude::*;
use muster_model::approvals::Approval;
use muster_model::ids::DecisionId;

use super::Approvals;
use super::card::card;
use crate::data::Data;
use crate::frame::Frame;
use crate::ui::{Section, Toaster, rows};

/// How many cards a page shows that is about something else. A link leads to the others.
const FEW: usize = 3;

#[component]
pub fn ApprovalCards(listed: Memo<Approvals>, #[prop(optional)] only_a_few: bool) -> impl IntoView {
    cards(listed, shown_of(listed, only_a_few))
}

/// The cards under a heading, which is absent while there are none.
#[component]
pub fn ApprovalSection(listed: Memo<Approvals>, #[prop(optional)] only_a_few: bool) -> impl IntoView {
    let shown = shown_of(listed, only_a_few);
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
    most: usize,
}

fn shown_of(listed: Memo<Approvals>, only_a_few: bool) -> Shown {
    let most = if only_a_few { FEW } else { usize::MAX };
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
        // A card that was never shown has nothing to tell its reader.
        if cards.read_untracked().len() > most {
            let (now, mut cards) = (listed.read(), cards.write());
            let mut unseen = cards.split_off(most);
            unseen.retain(|one| now.pending().any(|pending| pending.id == one.id));
            cards.extend(unseen);
        }
    });
    Shown { cards, ended, most }
}

fn cards(listed: Memo<Approvals>, Shown { cards, ended, most }: Shown) -> AnyView {
    let frame = Data::<Frame>::of_frame();
    let first = move || cards.read().iter().take(most).cloned().collect::<Vec<_>>();
    let is_cut = Memo::new(move |_| cards.read().len() > most);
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
            {rows(first, |approval| approval.id.to_string(), one)}
        </div>
        <Show when=move || is_cut.get()>
            <p class="hint">
                <a href=frame.href("/approvals")>"See all that wait for approval"</a>
            </p>
        </Show>
        <Show when=move || !is_cut.get() && listed.read().next_cursor.is_some()>
            <p class="hint">"More wait for approval. They appear as these are answered."</p>
        </Show>
    }
    .into_any()
}
