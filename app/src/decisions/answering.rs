//! The state of one card: sending its answer, and learning that it was settled elsewhere.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::decisions::{Decision, DecisionAnswer, DecisionStatus};
use muster_model::ids::MemberId;

use super::words::outcome;
use crate::data::{Call, FormState, Mutation, Outcome, Topic, is_passing};
use crate::ui::{Toaster, focus, rest_after_drawing};

const TOAST_CHARACTERS: usize = 120;

#[server(prefix = "/fn", endpoint = "decisions/answer", protocol = Call)]
async fn answer_decision(decision: String, answer: DecisionAnswer) -> Outcome<Decision> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.answer_decision(&caller, &decision, answer).await?)
}

#[server(prefix = "/fn", endpoint = "decisions/read", protocol = Call)]
async fn load_decision(decision: String) -> Outcome<Decision> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.decision(&caller, &decision, Default::default()).await?)
}

#[derive(Clone, Copy)]
pub(super) struct Answering {
    pub decision: RwSignal<Decision>,
    pub form: FormState,
    pub field: NodeRef<html::Input>,
    /// What was in the field when the decision was settled without it.
    pub unsent: RwSignal<Option<String>>,
    pub me: StoredValue<MemberId>,
    has_tried: StoredValue<bool>,
    toaster: Toaster,
    on_done: Option<Callback<DecisionStatus>>,
}

impl Answering {
    pub fn new(decision: Decision, me: MemberId, on_done: Option<Callback<DecisionStatus>>) -> Self {
        // The id keeps the drafts of several cards apart. There is nothing saved to merge them with.
        let form = FormState::new("answer").editing(decision.id.to_string(), || None);
        let answering = Self {
            decision: RwSignal::new(decision),
            form,
            field: NodeRef::new(),
            unsent: RwSignal::new(None),
            me: StoredValue::new(me),
            has_tried: StoredValue::new(false),
            toaster: Toaster::current(),
            on_done,
        };
        Effect::new(move || {
            if form.error.read().as_ref().is_some_and(|error| !is_passing(error) && error.details.fields.is_empty()) {
                answering.look_again(false);
            }
        });
        answering
    }

    pub fn send(self, answer: DecisionAnswer) {
        let Decision { id, task_id, .. } = self.decision.get_untracked();
        self.has_tried.set_value(true);
        let mutation =
            Mutation::about(Topic::new("decision").of_task(&task_id), answer_decision(id.to_string(), answer));
        self.form.send(mutation, move |decision| self.take_in(decision));
    }

    /// Asks what became of the decision. With `is_unlisted`, the card goes unless there is an outcome to tell.
    pub fn look_again(self, is_unlisted: bool) {
        if !self.is_pending() {
            return;
        }
        let id = self.decision.read_untracked().id.to_string();
        spawn_local(async move {
            if let Ok(decision) = load_decision(id).await {
                self.take_in(decision);
            }
            if is_unlisted && self.is_pending() {
                self.leave();
            }
        });
    }

    /// False too once the card has left the page.
    fn is_pending(self) -> bool {
        self.decision.try_with_untracked(|decision| decision.status) == Some(DecisionStatus::Pending)
    }

    /// A settled card stays only for a reader whose own answer, typed or sent, came too late. Others are told in passing.
    pub fn take_in(self, news: Decision) {
        if !self.is_pending() || *self.decision.read_untracked() == news {
            return;
        }
        focus::recover_after_drawing();
        rest_after_drawing();
        let (me, could_answer) = (self.me.get_value(), self.decision.read_untracked().can_answer);
        let is_mine = news.answered_by.as_ref().is_some_and(|member| member.id == me);
        let (is_settled, said) = (news.status != DecisionStatus::Pending, outcome(&news, &me));
        let typed = self.field.get_untracked().map(|field| field.value()).filter(|text| !text.trim().is_empty());
        self.unsent.set(typed.filter(|_| is_settled && !is_mine));
        self.decision.set(news);
        let is_too_late = !is_mine && (self.has_tried.get_value() || self.unsent.read_untracked().is_some());
        if is_settled && !is_too_late {
            if could_answer {
                self.toaster.say(shortened(&said));
            }
            self.leave();
        }
    }

    pub fn leave(self) {
        focus::recover_after_drawing();
        rest_after_drawing();
        let status = self.decision.read_untracked().status;
        self.on_done.inspect(|on_done| _ = on_done.try_run(status));
    }
}

fn shortened(text: &str) -> String {
    text.char_indices().nth(TOAST_CHARACTERS).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
