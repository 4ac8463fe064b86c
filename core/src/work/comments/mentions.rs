//! Who a comment or a description names: `@` and then a member's id, their name, or a first name that only one reader has.

use std::collections::BTreeSet;

use muster_model::ids::{Id, MemberId};
use muster_model::{Result, limits};

use crate::Muster;
use crate::access::rights::{MemberInProject, Names};
use crate::access::{Actor, Write};
use crate::store::Connection;
use crate::store::turns::Share;
use crate::text::fold::{fold, name_key};
use crate::text::input::like_literal;
use crate::text::{markdown, words};

pub(super) const SIGNS: [char; 2] = ['@', '＠'];
const MOST_NAMESAKES: i64 = 200;

/// What may be mentions in a text, before anyone is looked up.
#[derive(Clone, Default)]
pub(crate) struct TypedMentions {
    /// What follows each `@` that starts a word, as far as a name could reach.
    after_signs: Vec<String>,
    /// Whether the text has an `@` at all, even in code.
    pub(super) has_a_sign: bool,
    pub(super) are_too_many: bool,
}

#[derive(Clone)]
pub(crate) struct CommentText {
    pub body: String,
    pub(super) typed: TypedMentions,
}

/// Each mention as it was typed, without its `@`, and the member whom it names.
#[derive(Default)]
pub(super) struct Mentions(BTreeSet<(String, MemberId)>);

impl CommentText {
    /// For what Muster writes itself.
    pub fn without_mentions(body: String) -> Self {
        Self { body, typed: TypedMentions::default() }
    }
}

impl Muster {
    pub(crate) async fn parse_comment(&self, share: &Share, typed: &str) -> Result<CommentText> {
        let body = typed.replace("\r\n", "\n");
        Ok(CommentText { typed: self.parse_mentions(share, Some(&body)).await?, body })
    }

    /// Parses a text before its write begins, so that a long one keeps nobody waiting for the lock. A mention in code
    /// or in an address is none.
    pub(crate) async fn parse_mentions(&self, share: &Share, text: Option<&str>) -> Result<TypedMentions> {
        let Some(text) = text.filter(|text| text.contains(SIGNS)).map(str::to_owned) else {
            return Ok(TypedMentions::default());
        };
        self.in_turn(share, text.len(), move || {
            let prose = markdown::prose(&text).replace('＠', "@");
            let addresses = markdown::bare_addresses(&prose);
            let is_in_an_address = |at: &usize| {
                let next = addresses.partition_point(|(address, _)| address.end <= *at);
                addresses.get(next).is_some_and(|(address, _)| address.contains(at))
            };
            let signs = prose.match_indices('@').map(|(at, _)| at);
            let mut starts = signs.filter(|at| words::may_precede_a_mention(&prose[..*at]) && !is_in_an_address(at));
            let after_sign = |at: usize| prose[at + 1..].chars().take(limits::NAME + 2).collect();
            let after_signs = starts.by_ref().take(limits::MENTIONS).map(after_sign).collect();
            TypedMentions { after_signs, has_a_sign: true, are_too_many: starts.next().is_some() }
        })
        .await
    }
}

impl Mentions {
    pub async fn in_text(write: &mut Write, typed: &TypedMentions) -> Result<Self> {
        Ok(Self::look_up(&mut write.tx, &write.actor, typed).await?.0)
    }

    /// Finds only active members who can read the project. Also gives the first word of each mention that names none.
    pub async fn look_up(db: &mut Connection, actor: &Actor, typed: &TypedMentions) -> Result<(Self, Vec<String>)> {
        let (project, mut mentions, mut unreached) = (actor.project()?, Self::default(), Vec::new());
        for after_sign in typed.after_signs.iter().filter(|text| !text.starts_with(char::is_whitespace)) {
            let names = possible_names(after_sign);
            let folded: Vec<_> = names.iter().map(|name| fold(name)).collect();
            let Some(shortest) = folded.last().filter(|shortest| !shortest.is_empty()) else { continue };
            let namesakes = MemberInProject::select(&project)
                .with("AND m.status = 'active' AND (m.id = ?", shortest)
                .with(r"OR m.folded_name LIKE ? ESCAPE '\')", format!("{}%", like_literal(shortest)))
                .with_list("ORDER BY m.folded_name IN", &folded)
                .with("DESC LIMIT ?", MOST_NAMESAKES);
            let mut readers = MemberInProject::load(db, namesakes, &project, actor.facts.now).await?;
            readers.retain(MemberInProject::can_read);
            let (found, word) = (named(&names, &readers), first_word(after_sign));
            if found.is_empty() && word.starts_with(char::is_alphanumeric) && !unreached.contains(&word) {
                unreached.push(word);
            }
            mentions.0.extend(found);
        }
        Ok((mentions, unreached))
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

    /// Those of these mentions that stand in `text` too.
    pub fn standing_in(&self, text: &str) -> Self {
        let mut standing: BTreeSet<&str> = self.0.iter().map(|(typed, _)| typed.as_str()).collect();
        standing.retain(|&typed| {
            let goes_on = |after: &str| after.strip_prefix(typed).is_some_and(|rest| words::is_boundary(typed, rest));
            text.split(SIGNS).skip(1).any(goes_on)
        });
        Self(self.0.iter().filter(|(typed, _)| standing.contains(typed.as_str())).cloned().collect())
    }

    /// The members who are mentioned by their id, and whose names [`Self::as_shown`] therefore needs.
    pub fn made_by_id(&self) -> impl Iterator<Item = MemberId> {
        self.0.iter().filter(|(typed, member)| member.as_str() == typed).map(|(_, member)| member.clone())
    }

    /// Each mention as it was typed and as it is shown, which differ only for an id.
    pub fn as_shown(&self, names: &Names) -> Vec<(String, String)> {
        let shown = |(typed, member): &(String, MemberId)| {
            let name = names.optional(Some(member).filter(|member| member.as_str() == typed));
            (typed.clone(), name.map_or_else(|| typed.clone(), |name| name.display_name))
        };
        Vec::from_iter(self.0.iter().map(shown).collect::<BTreeSet<_>>())
    }
}

fn first_word(text: &str) -> String {
    text.split_whitespace().next().unwrap_or_default().trim_end_matches(|last: char| last.is_ascii_punctuation()).into()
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
