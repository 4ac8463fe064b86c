//! The agent's requests for permission. People are asked one at a time, so that one answer can cover those that follow.

use std::collections::{HashSet, VecDeque};
use std::time::Duration;

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use muster_model::Keyed;
use muster_model::decisions::{DecisionKind, NewQuestion};
use serde_json::{Value, json};
use tokio::time::sleep;

use super::super::attempt::Attempt;
use super::call::Call;
use super::protocol::PermissionOption;
use super::question::{ALLOW_FOR_RUN, ALLOW_ONCE, Grant, Question, REJECT};
use super::transcript::note;
use super::wire::Wire;

/// Further requests are cancelled.
const MOST_WAITING: usize = 100;
/// A question usually goes unanswered because its run has ended, which the worker learns within this time.
const TO_HEAR_OF_THE_END: Duration = Duration::from_secs(5);

pub(super) struct Rejection {
    pub title: String,
    pub words: Option<String>,
}

struct Request {
    id: Value,
    question: Question,
    /// The ids of the agent's options. Those for "always" are never chosen, since the agent would keep them after the run.
    allow: String,
    reject: Option<String>,
}

pub(super) struct Permissions<'a> {
    attempt: &'a Attempt<'a>,
    granted: HashSet<Grant>,
    waiting: VecDeque<Request>,
    /// The answer to the first that waits.
    asking: Option<LocalBoxFuture<'a, Option<String>>>,
    rejections: Vec<Rejection>,
    is_turn_cancelled: bool,
}

impl<'a> Permissions<'a> {
    pub fn new(attempt: &'a Attempt<'a>) -> Self {
        let (granted, waiting, rejections) = Default::default();
        Self { attempt, granted, waiting, asking: None, rejections, is_turn_cancelled: false }
    }

    pub fn is_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    pub fn consider(&mut self, id: Value, call: &Call, options: &[PermissionOption], wire: &Wire) {
        if self.is_turn_cancelled || self.waiting.len() >= MOST_WAITING {
            return choose(wire, &id, None);
        }
        // Codex may offer two rejections, of which `cancel` also ends its turn.
        let option = |kind: &str| {
            let fitting = options.iter().filter(|option| option.kind == kind);
            fitting.min_by_key(|option| option.option_id == "cancel").map(|option| option.option_id.clone())
        };
        let (question, reject) = (Question::about(call, self.attempt.folder), option("reject_once"));
        let Some(allow) = option("allow_once") else {
            note(
                &self.attempt.reporter,
                &format!("Rejected, as the agent cannot allow it just once: {}", question.title),
            );
            self.rejections.push(Rejection { title: question.title, words: None });
            return choose(wire, &id, reject.as_deref());
        };
        self.waiting.push_back(Request { id, question, allow, reject });
        self.allow_what_is_granted(wire);
    }

    /// Never resolves while nothing waits. Safe to cancel: the next call goes on with the same question.
    pub async fn answer(&mut self) -> Option<String> {
        let Some(Request { question, .. }) = self.waiting.front() else { return std::future::pending().await };
        let attempt = self.attempt;
        let asking = self.asking.get_or_insert_with(|| ask(attempt, question.text.clone()).boxed_local());
        let answer = asking.await;
        self.asking = None;
        answer
    }

    /// Gives the agent the answer, and returns whether it was a rejection with words.
    pub fn settle(&mut self, answer: &str, wire: &Wire) -> bool {
        let Some(Request { id, question, allow, reject }) = self.waiting.pop_front() else { return false };
        if ![ALLOW_ONCE, ALLOW_FOR_RUN].contains(&answer) {
            choose(wire, &id, reject.as_deref());
            let words = (answer != REJECT).then(|| answer.to_owned());
            self.rejections.push(Rejection { title: question.title, words });
            return answer != REJECT;
        }
        choose(wire, &id, Some(&allow));
        if answer == ALLOW_FOR_RUN {
            self.granted.extend(question.needs);
            self.allow_what_is_granted(wire);
        }
        false
    }

    /// Cancels the requests that wait, and any others until the turn has ended.
    pub fn cancel_turn(&mut self, wire: &Wire) {
        (self.asking, self.is_turn_cancelled) = (None, true);
        self.waiting.drain(..).for_each(|request| choose(wire, &request.id, None));
    }

    /// Returns what was rejected during the turn.
    pub fn end_turn(&mut self, wire: &Wire) -> Vec<Rejection> {
        self.cancel_turn(wire);
        self.is_turn_cancelled = false;
        std::mem::take(&mut self.rejections)
    }

    fn allow_what_is_granted(&mut self, wire: &Wire) {
        self.waiting.retain(|Request { id, question, allow, .. }| {
            let is_granted = question.needs.iter().all(|grant| self.granted.contains(grant));
            if is_granted {
                note(&self.attempt.reporter, &format!("Allowed for this run: {}", question.title));
                choose(wire, id, Some(allow));
            }
            !is_granted
        });
    }
}

async fn ask(attempt: &Attempt<'_>, text: String) -> Option<String> {
    let options = Some([ALLOW_ONCE, ALLOW_FOR_RUN, REJECT].map(String::from).into());
    let answer = attempt.ask(NewQuestion { text, options, kind: Some(DecisionKind::Permission.key().into()) }).await;
    if answer.is_none() {
        sleep(TO_HEAR_OF_THE_END).await;
    }
    answer
}

fn choose(wire: &Wire, request: &Value, option: Option<&str>) {
    let outcome = match option {
        Some(id) => json!({ "outcome": "selected", "optionId": id }),
        None => json!({ "outcome": "cancelled" }),
    };
    wire.respond(request, json!({ "outcome": outcome }));
}
