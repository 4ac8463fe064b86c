//! Who a comment names: `@` and then a member's id, their name, or a first name that only one reader has.

use std::collections::BTreeSet;

use muster_model::ids::{Id, MemberId};
use muster_model::{Result, limits};

use crate::access::Write;
use crate::access::rights::MemberInProject;
use crate::text::input::{fold, like_literal};
use crate::text::markdown;

/// A comment mentions at most this many members, which bounds the queries that it causes.
const MOST_MENTIONS: usize = 20;
const MOST_NAMESAKES: i64 = 200;

/// Each mention as it was typed, without its `@`, and the member whom it names.
#[derive(Default)]
pub(super) struct Mentions(BTreeSet<(String, MemberId)>);

impl Mentions {
    /// Finds only active members who can read the project. A mention in code is none.
    pub async fn in_text(write: &mut Write, body: &str) -> Result<Self> {
        let (project, now) = (write.actor.project()?, write.muster.now());
        let mut mentions = Self::default();
        for after_sign in candidates(body) {
            let first_word = after_sign.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
            if first_word.is_empty() {
                continue;
            }
            let namesakes = MemberInProject::select(&project)
                .with("AND m.status = 'active' AND (m.id = ?", first_word)
                .with(r"OR m.folded_name LIKE ? ESCAPE '\')", format!("{}%", like_literal(&fold(first_word))))
                .with("LIMIT ?", MOST_NAMESAKES);
            let mut readers = MemberInProject::load(&mut write.tx, namesakes, &project, now).await?;
            readers.retain(MemberInProject::can_read);
            mentions.0.extend(named_at(&after_sign, first_word, &readers));
        }
        Ok(mentions)
    }

    pub fn from_json(json: &str) -> Self {
        Self(serde_json::from_str(json).unwrap_or_default())
    }

    pub fn to_json(&self) -> String {
        serde_json::json!(self.0).to_string()
    }

    pub fn members(&self) -> Vec<MemberId> {
        self.0.iter().map(|(_, member)| member.clone()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    pub fn as_typed(&self) -> Vec<&str> {
        self.0.iter().map(|(typed, _)| typed.as_str()).collect()
    }
}

/// What follows each `@` that starts a word, as far as a name could reach.
fn candidates(body: &str) -> Vec<String> {
    let prose = markdown::prose(body);
    let starts = prose.match_indices('@').filter(|(at, _)| !prose[..*at].ends_with(char::is_alphanumeric));
    starts.take(MOST_MENTIONS).map(|(at, _)| prose[at + 1..].chars().take(limits::NAME + 1).collect()).collect()
}

/// The longest name wins, so that `@Ann Lee` does not also name Ann.
fn named_at(text: &str, first_word: &str, readers: &[MemberInProject]) -> Vec<(String, MemberId)> {
    let word_ends = text.char_indices().filter(|(_, c)| !c.is_alphanumeric()).map(|(at, _)| at).chain([text.len()]);
    for typed in word_ends.rev().map(|end| &text[..end]) {
        let folded = fold(typed);
        let named =
            readers.iter().filter(|member| member.record.folded_name == folded || member.id().as_str() == typed);
        let named: Vec<_> = named.map(|member| (typed.to_owned(), member.id().clone())).collect();
        if !named.is_empty() {
            return named;
        }
    }
    let first_name = fold(first_word);
    let called_so = readers.iter().filter(|member| member.record.folded_name.split(' ').next() == Some(&first_name));
    match called_so.collect::<Vec<_>>()[..] {
        [only] => vec![(first_word.to_owned(), only.id().clone())],
        _ => Vec::new(),
    }
}
