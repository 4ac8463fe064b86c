//! Turns the agent's updates into the run's steps and usage.

use std::path::Path;

use muster_model::runs::Usage;
use muster_model::runs::steps::{CallState, StepKind};

use super::super::reporter::Reporter;
use super::call::Call;
use super::protocol::{CallChange, Chunk, Cost, PlanEntry, Update};
use super::text::{clipped, on_one_line};

/// In characters, and well within what a comment may hold.
const LONGEST_SUMMARY: usize = 50_000;
/// So many calls are remembered for updates that may follow.
const KEPT_CALLS: usize = 100;

pub(super) struct Transcript<'a> {
    /// The session's whole cost, as far as it has been booked, in millionths of a dollar.
    pub session_cost: Option<i64>,
    reporter: &'a Reporter,
    folder: &'a Path,
    /// What comes before the first prompt is a replay of earlier runs, which have recorded it.
    has_begun: bool,
    usage: Usage,
    mode: Option<String>,
    calls: Vec<Call>,
    calls_seen: u64,
    /// What the latest step was a piece of, with the agent's id for it.
    speaking: Option<(StepKind, Option<String>)>,
    is_new_turn: bool,
    message: String,
    is_message_over: bool,
}

impl<'a> Transcript<'a> {
    pub fn new(reporter: &'a Reporter, folder: &'a Path) -> Self {
        Self {
            session_cost: None,
            reporter,
            folder,
            has_begun: false,
            usage: Usage::default(),
            mode: None,
            calls: Vec::new(),
            calls_seen: 0,
            speaking: None,
            is_new_turn: false,
            message: String::new(),
            is_message_over: false,
        }
    }

    pub fn begin_turn(&mut self) {
        (self.has_begun, self.is_new_turn, self.is_message_over) = (true, true, true);
    }

    pub fn last_message(&self) -> Option<String> {
        let message = self.message.replace(|character: char| character.is_control() && !character.is_whitespace(), "");
        Some(clipped(message.trim(), LONGEST_SUMMARY)).filter(|message| !message.is_empty())
    }

    /// An agent that says that it has reached its cap has spent that much. Without any cost, its task would come back
    /// with the same allowance for ever.
    pub fn book_unless_reported(&mut self, cap_micros: i64) {
        if self.usage.cost_micros == 0 {
            self.usage.cost_micros = cap_micros;
            self.session_cost = Some(self.session_cost.unwrap_or(0).saturating_add(cap_micros));
            self.reporter.usage(self.usage);
        }
    }

    pub fn note(&self, text: &str) {
        note(self.reporter, text);
    }

    pub fn note_mode(&mut self, mode: &str) {
        if self.mode.replace(mode.to_owned()).as_deref() != Some(mode) {
            self.note(&format!("The agent is in its mode \"{mode}\"."));
        }
    }

    pub fn record(&mut self, update: Update) {
        match update {
            _ if !self.has_begun => {}
            Update::Message(chunk) => self.speak(StepKind::Message, chunk),
            Update::Thought(chunk) => self.speak(StepKind::Thought, chunk),
            Update::NewCall(change) => {
                // Some agents use an id again once its call is over.
                self.calls.retain(|call| call.id != change.tool_call_id || call.state == CallState::Running);
                self.change_call(change);
            }
            Update::Call(change) => _ = self.change_call(change),
            Update::Plan { entries } => {
                self.reporter.plan(&entries.iter().map(plan_line).collect::<Vec<_>>().join("\n"))
            }
            Update::Usage { cost } => cost.into_iter().for_each(|cost| self.book(&cost)),
            Update::Mode { current_mode_id } => self.note_mode(&current_mode_id),
        }
    }

    pub fn change_call(&mut self, change: CallChange) -> &Call {
        let known = self.calls.iter().position(|call| call.id == change.tool_call_id);
        let index = known.unwrap_or_else(|| self.add_call(&change.tool_call_id));
        let call = &mut self.calls[index];
        call.apply(change);
        if let Some(text) = call.next_step(self.folder) {
            self.reporter.tool(&call.number.to_string(), call.state, &text);
        }
        call
    }

    /// Agents count the tokens of each turn by itself.
    pub fn count_tokens(&mut self, tokens: i64) {
        self.usage.tokens = self.usage.tokens.saturating_add(tokens.max(0));
        self.reporter.usage(self.usage);
    }

    fn add_call(&mut self, id: &str) -> usize {
        if self.calls.len() >= KEPT_CALLS {
            self.calls.remove(self.calls.iter().position(|call| call.state != CallState::Running).unwrap_or(0));
        }
        (self.speaking, self.is_message_over) = (None, true);
        self.calls_seen += 1;
        self.calls.push(Call::new(id, self.calls_seen));
        self.calls.len() - 1
    }

    fn speak(&mut self, kind: StepKind, Chunk { content, message_id }: Chunk) {
        let (text, is_new_turn) = (content.into_text(), std::mem::take(&mut self.is_new_turn));
        let before = self.speaking.replace((kind, message_id.clone()));
        // A reader joins the pieces, so two messages in a row need a gap.
        let follows_another = before.is_some_and(|(was, id)| was == kind && (is_new_turn || id != message_id));
        if follows_another {
            self.reporter.stream(kind, "\n\n");
        }
        self.reporter.stream(kind, &text);
        if kind != StepKind::Message {
            return;
        }
        self.is_message_over |= follows_another;
        if !text.trim().is_empty() && std::mem::take(&mut self.is_message_over) {
            self.message.clear();
        }
        if self.message.len() <= LONGEST_SUMMARY * char::MAX.len_utf8() {
            self.message.push_str(&text);
        }
    }

    fn book(&mut self, cost: &Cost) {
        if !cost.currency.eq_ignore_ascii_case("USD") {
            return;
        }
        let total = ((cost.amount * 1e6).round() as i64).max(0);
        // A total that has fallen comes from an agent that began to count anew.
        let booked = self.session_cost.replace(total).filter(|booked| (0..=total).contains(booked)).unwrap_or(0);
        self.usage.cost_micros = self.usage.cost_micros.saturating_add(total - booked);
        self.reporter.usage(self.usage);
    }
}

/// A step in the worker's own voice.
pub(super) fn note(reporter: &Reporter, text: &str) {
    reporter.stream(StepKind::Output, &format!("{text}\n"));
}

fn plan_line(entry: &PlanEntry) -> String {
    let mark = match entry.status.as_str() {
        "completed" => 'x',
        "in_progress" => '~',
        _ => ' ',
    };
    format!("[{mark}] {}", on_one_line(&entry.content))
}
