//! The state of one card: sending its answer, and learning that it has ended elsewhere.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Keyed;
use muster_model::access_requests::AccessAnswer;
use muster_model::approvals::{Approval, ApprovalStatus};
use muster_model::decisions::DecisionAnswer;
use muster_model::ids::MemberId;

use super::words::outcome;
use crate::data::{Call, FormState, Outcome, is_passing};
use crate::ui::{Toaster, focus, rest_after_drawing};

#[server(prefix = "/fn", endpoint = "approvals/answer", protocol = Call)]
async fn answer_approval(decision: String, answer: DecisionAnswer) -> Outcome<Approval> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.answer_approval(&caller, &decision, answer).await?)
}

#[server(prefix = "/fn", endpoint = "approvals/read", protocol = Call)]
async fn load_approval(decision: String) -> Outcome<Approval> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.approval(&caller, &decision, Default::default()).await?)
}

#[derive(Clone, Copy)]
pub(super) struct Answering {
    pub approval: RwSignal<Approval>,
    pub form: FormState,
    pub note: NodeRef<html::Input>,
    /// What was in the note when the approval ended without it.
    pub unsent: RwSignal<Option<String>>,
    pub me: StoredValue<MemberId>,
    has_tried: StoredValue<bool>,
    toaster: Toaster,
    /// Takes the card away, and is told whether its approval is known to have ended.
    on_done: Callback<bool>,
}

impl Answering {
    pub fn new(approval: Approval, me: MemberId, on_done: Callback<bool>) -> Self {
        // The id keeps the drafts of several cards apart. There is nothing saved to merge them with.
        let form = FormState::new("approval").editing(approval.id.to_string(), || None);
        let answering = Self {
            approval: RwSignal::new(approval),
            form,
            note: NodeRef::new(),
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

    pub fn send(self, answer: AccessAnswer) {
        let answer = DecisionAnswer { option: Some(answer.key().to_owned()), text: self.typed() };
        let id = self.approval.read_untracked().id.to_string();
        self.has_tried.set_value(true);
        self.form.send(answer_approval(id, answer), move |approval| self.take_in(approval));
    }

    /// Asks what became of the approval. With `is_unlisted`, the card goes unless there is an outcome to tell.
    pub fn look_again(self, is_unlisted: bool) {
        if !self.is_pending() {
            return;
        }
        let id = self.approval.read_untracked().id.to_string();
        spawn_local(async move {
            let latest = load_approval(id).await;
            // Newer ones can push it off the list. It stays, since its reader may be in the middle of it.
            let is_still_theirs = latest.as_ref().is_ok_and(|approval| approval.can_answer);
            if let Ok(approval) = latest {
                self.take_in(approval);
            }
            if is_unlisted && !is_still_theirs && self.is_pending() {
                self.leave();
            }
        });
    }

    /// An ended card stays for a reader who meant to answer and got something else: another's answer, or a failure.
    pub fn take_in(self, news: Approval) {
        if !self.is_pending() || *self.approval.read_untracked() == news {
            return;
        }
        focus::recover_after_drawing();
        rest_after_drawing();
        let (me, could_answer) = (self.me.get_value(), self.approval.read_untracked().can_answer);
        let is_mine = news.answered_by.as_ref().is_some_and(|member| member.id == me);
        let (status, said) = (news.status, outcome(&news, &me));
        let has_ended = status != ApprovalStatus::Pending;
        self.unsent.set(self.typed().filter(|_| has_ended && !is_mine));
        self.approval.set(news);
        let meant_to_answer = self.has_tried.get_value() || self.unsent.read_untracked().is_some();
        let is_a_surprise = meant_to_answer && (!is_mine || status == ApprovalStatus::Failed);
        if has_ended && !is_a_surprise {
            if could_answer {
                self.toaster.say(said);
            }
            self.leave();
        }
    }

    pub fn leave(self) {
        focus::recover_after_drawing();
        rest_after_drawing();
        self.on_done.try_run(!self.is_pending());
    }

    /// False too once the card has left the page.
    fn is_pending(self) -> bool {
        self.approval.try_with_untracked(|approval| approval.status) == Some(ApprovalStatus::Pending)
    }

    fn typed(self) -> Option<String> {
        self.note.get_untracked().map(|note| note.value()).filter(|text| !text.trim().is_empty())
    }
}
