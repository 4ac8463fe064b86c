//! Who a comment names: `@` and then a member's id, their name, or a first name that only one reader has.

use std::collections::BTreeSet;

use muster_model::ids::{Id, MemberId};
use muster_model::{Result, limits};

use crate::Muster;
use crate::access::Write;
use crate::access::rights::MemberInProject;
use crate::store::turns::Share;
use crate::text::fold::{fold, name_key};
use crate::text::input::like_literal;
use crate::text::{markdown, words};

/// A comment mentions at most this many members, which bounds the queries that it causes.
const MOST_MENTIONS: usize = 20;
const MOST_NAMESAKES: i64 = 200;

/// A comment's text, with what follows each `@` that starts a word, as far as a name could reach.
pub(crate) struct CommentText {
    pub body: String,
    after_signs: Vec<String>,
}

/// Each mention as it was typed, without its `@`, and the member whom it names.
#[derive(Default)]
pub(super) struct Mentions(BTreeSet<(String, MemberId)>);

impl CommentText {
    /// For what Muster writes itself.
    pub fn without_mentions(body: String) -> Self {
        Self { body, after_signs: Vec::new() }
    }
}

impl Muster {
    /// Parses a comment before its write begins, so that a long one keeps nobody waiting for the lock. A mention in
    /// code is none.
    pub(crate) async fn parse_comment(&self, share: &Share, typed: &str) -> Result<CommentText> {
        let body = typed.replace("\r\n", "\n");
        if !body.contains(['@', '＠']) {
            return Ok(CommentText::without_mentions(body));
        }
        self.in_turn(share, body.len(), move || {
            let prose = markdown::prose(&body).replace('＠', "@");
            let starts = prose.match_indices('@').filter(|(at, _)| words::may_precede_a_mention(&prose[..*at]));
            let after_sign = |(at, _): (usize, &str)| prose[at + 1..].chars().take(limits::NAME + 2).collect();
            CommentText { after_signs: starts.take(MOST_MENTIONS).map(after_sign).collect(), body }
        })
        .await
    }
}

impl Mentions {
    /// Finds only active members who can read the project.
    pub async fn in_text(write: &mut Write, text: &CommentText) -> Result<Self> {
        let (project, now) = (write.actor.project()?, write.muster.now());
        let mut mentions = Self::default();
        for after_sign in text.after_signs.iter().filter(|text| !text.starts_with(char::is_whitespace)) {
            let names = possible_names(after_sign);
            let folded: Vec<_> = names.iter().map(|name| fold(name)).collect();
            let Some(shortest) = folded.last().filter(|shortest| !shortest.is_empty()) else { continue };
            let namesakes = MemberInProject::select(&project)
                .with("AND m.status = 'active' AND (m.id = ?", shortest)
                .with(r"OR m.folded_name LIKE ? ESCAPE '\')", format!("{}%", like_literal(shortest)))
                .with_list("ORDER BY m.folded_name IN", &folded)
                .with("DESC LIMIT ?", MOST_NAMESAKES);
            let mut readers = MemberInProject::load(&mut write.tx, namesakes, &project, now).await?;
            readers.retain(MemberInProject::can_read);
            mentions.0.extend(named(&names, &readers));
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
        self.without(&Self::default())
    }

    /// The members whom these mentions name, and `others` do not.
    pub fn without(&self, others: &Self) -> Vec<MemberId> {
        let members = |mentions: &Self| mentions.0.iter().map(|(_, member)| member.clone()).collect::<BTreeSet<_>>();
        members(self).difference(&members(others)).cloned().collect()
    }

    pub fn as_typed(&self) -> Vec<&str> {
        self.0.iter().map(|(typed, _)| typed.as_str()).collect()
    }
}

/// Each start of `text` at whose end a name could end, the longest first.
fn possible_names(text: &str) -> Vec<&str> {
    let ends = text.char_indices().skip(1).map(|(at, _)| at).chain((!text.is_empty()).then_some(text.len()));
    let mut names: Vec<_> =
        ends.filter(|end| words::is_boundary(&text[..*end], &text[*end..])).map(|end| &text[..end]).collect();
    names.reverse();
    names
}

/// The longest name wins, so that `@Ann Lee` does not also name Ann. Names that are spelled exactly so win over those
/// that differ in an accent.
fn named(names: &[&str], readers: &[MemberInProject]) -> Vec<(String, MemberId)> {
    for typed in names {
        let (folded, exact) = (fold(typed), name_key(typed));
        let matching = |fits: &dyn Fn(&MemberInProject) -> bool| -> Vec<_> {
            readers
                .iter()
                .filter(|member| fits(member))
                .map(|member| ((*typed).to_owned(), member.id().clone()))
                .collect()
        };
        let is_alike = |member: &MemberInProject| member.record.folded_name == folded || member.id().as_str() == *typed;
        let exactly = matching(&|member| is_alike(member) && name_key(&member.record.view.display_name) == exact);
        let by_first_name = matching(&|member| member.record.folded_name.split(' ').next() == Some(&folded));
        let by_first_name = if by_first_name.len() == 1 { by_first_name } else { Vec::new() };
        if let Some(found) = [exactly, matching(&is_alike), by_first_name].into_iter().find(|found| !found.is_empty()) {
            return found;
        }
    }
    Vec::new()
}
