//! How a decision is put into words.

use leptos::prelude::*;
use muster_model::decisions::{Decision, DecisionKind};
use muster_model::ids::MemberId;
use muster_model::members::MemberName;

use crate::runs::detail;

/// The question, and its detail if it has any.
pub(super) fn question_and_detail(decision: &Decision) -> (String, Option<AnyView>) {
    let is_permission = decision.kind == DecisionKind::Permission;
    let text = if is_permission { undisguised(&decision.text) } else { decision.text.clone() };
    let text = text.trim();
    let (question, rest) = text.split_once('\n').unwrap_or((text, ""));
    let rest = Some(rest.trim_start_matches(['\r', '\n'])).filter(|rest| !rest.is_empty());
    let rest = rest.map(|rest| match is_permission {
        true => view! {
            <pre class="step-detail" tabindex="0">
                {detail(rest)}
            </pre>
        }
        .into_any(),
        false => view! {
            <p class="step-text" dir="auto">
                {rest.to_owned()}
            </p>
        }
        .into_any(),
    });
    (question.trim_end().to_owned(), rest)
}

/// Spells out the characters that reorder or hide text, with which a command could pass for another.
pub fn undisguised(text: &str) -> String {
    let mut shown = String::new();
    for character in text.replace("\r\n", "\n").chars() {
        match character {
            '\n' | '\t' => shown.push(character),
            '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => shown.extend(character.escape_unicode()),
            _ if character.is_control() => shown.extend(character.escape_unicode()),
            _ => shown.push(character),
        }
    }
    shown
}

/// What became of a decision that is no longer pending.
pub(super) fn outcome(decision: &Decision, me: &MemberId) -> String {
    let Some(answer) = &decision.answer else { return "The run ended before this was answered.".to_owned() };
    let who = match &decision.answered_by {
        Some(member) if member.id == *me => "You",
        Some(member) => member.display_name.as_str(),
        None => "Someone",
    };
    format!("{who} answered: {answer}")
}

pub fn waits_for(members: &[MemberName]) -> String {
    let names: Vec<_> = members.iter().map(|member| member.display_name.as_str()).collect();
    match names.split_last() {
        None => "Waiting for an answer that nobody can give at present.".to_owned(),
        Some((only, [])) => format!("Waiting for an answer from {only}."),
        Some((last, others)) => format!("Waiting for an answer from {} or {last}.", others.join(", ")),
    }
}
