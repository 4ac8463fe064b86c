//! The cards of the questions that wait. A new one joins at the end, so that none moves while it is being read.

use leptos::prelude::*;
use muster_model::decisions::{Decision, DecisionStatus};
use muster_model::ids::DecisionId;

use super::{DecisionCard, Questions};
use crate::ui::{Toaster, rows};

/// A card outlasts its place in `listed` until it has told its reader what became of it.
#[component]
pub fn DecisionCards(listed: Memo<Questions>, #[prop(optional)] is_on_its_task: bool) -> impl IntoView {
    let shown = RwSignal::new(listed.read_untracked().pending().cloned().collect::<Vec<_>>());
    // A list that was loaded before an answer still has its decision as pending.
    let (settled, toaster) = (StoredValue::new(Vec::<DecisionId>::new()), Toaster::current());
    Effect::new(move || {
        let is_new = |decision: &&Decision| {
            !settled.read_value().contains(&decision.id)
                && shown.read_untracked().iter().all(|one| one.id != decision.id)
        };
        let new: Vec<_> = listed.read().pending().filter(is_new).cloned().collect();
        if new.iter().any(|decision| decision.can_answer) {
            toaster.announce("An agent waits for your answer.");
        }
        if !new.is_empty() {
            shown.write().extend(new);
        }
    });
    let card = move |decision: Memo<Decision>| {
        let decision = decision.get_untracked();
        let (id, own_id) = (decision.id.clone(), decision.id.clone());
        let listed = Memo::new(move |_| listed.read().items.iter().find(|one| one.id == id).cloned());
        let on_done = Callback::new(move |status: DecisionStatus| {
            if status != DecisionStatus::Pending {
                settled.write_value().push(own_id.clone());
            }
            shown.write().retain(|one| one.id != own_id);
        });
        view! { <DecisionCard decision listed on_done is_on_its_task /> }.into_any()
    };
    view! {
        <div class="decisions" hidden=move || shown.read().is_empty()>
            {rows(move || shown.get(), |decision| decision.id.to_string(), card)}
        </div>
    }
}
