//! Choosing the best matches of one kind. A rank rests on the match alone and on no statistics of the index, which
//! would count what the reader may not see.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use muster_model::ids::{ProjectId, TaskId};
use muster_model::{Result, Timestamp};

use super::HITS_PER_KIND;
use super::sources::{self, Source};
use super::words::Words;
use crate::store::Connection;
use crate::store::text_index::{MOST_MATCHES, TextKind, TextSearch, Within, indexed_form};

/// Greater is better, and each field counts for more than all after it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_named_by_number: bool,
    is_the_title: bool,
    has_all_in_title: bool,
    word_starts_in_title: usize,
    has_the_phrase: bool,
    starts_a_word: bool,
    is_unfinished: bool,
    written_at: Timestamp,
}

pub(super) struct Ranking<'a> {
    pub words: &'a Words,
    pub projects: &'a [&'a ProjectId],
    /// The tasks whose number was typed.
    pub named: &'a [String],
}

impl Ranking<'_> {
    /// Best first. A task is given once, by itself or by a comment, and not at all if it is in `shown`.
    pub async fn best(&self, db: &mut Connection, kind: TextKind, shown: &[TaskId]) -> Result<Vec<Source>> {
        let ranks = self.candidates(db, kind).await?;
        let ids: Vec<_> = ranks.keys().map(String::as_str).collect();
        let sources = sources::load(db, kind, &ids).await?.into_iter();
        let ranked = sources.filter_map(|source| Some((self.rank(*ranks.get(&source.source_id)?, &source), source)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_by_cached_key(|(rank, source)| Reverse((*rank, source.source_id.clone())));
        let mut tasks: BTreeSet<_> = shown.iter().map(ToString::to_string).collect();
        ranked.retain(|(_, source)| source.task_id.as_ref().is_none_or(|id| tasks.insert(id.to_string())));
        Ok(keep_the_best(ranked))
    }

    /// Titles and the phrase are looked up by themselves, so that newer and weaker matches cannot crowd them out.
    async fn candidates(&self, db: &mut Connection, kind: TextKind) -> Result<BTreeMap<String, Rank>> {
        let (phrase, each) = (std::slice::from_ref(&self.words.phrase), self.words.each.as_slice());
        let search = |within, parts| TextSearch { kind, within, projects: self.projects, parts };
        let scattered = search(Within::Whole, each).recent_matches(db).await?;
        let (mut as_phrase, mut in_title) = (Vec::new(), Vec::new());
        if each != phrase && !scattered.is_empty() {
            as_phrase = search(Within::Whole, phrase).recent_matches(db).await?;
        }
        if kind != TextKind::Comment && scattered.len() as i64 == MOST_MATCHES {
            in_title = search(Within::Title, each).recent_matches(db).await?;
        }

        let mut ranks = BTreeMap::<String, Rank>::new();
        for (matches, has_the_phrase) in [(scattered, each == phrase), (in_title, false), (as_phrase, true)] {
            for found in matches {
                let rank = ranks.entry(found.source_id).or_default();
                rank.has_the_phrase |= has_the_phrase;
                rank.starts_a_word |= found.starts_a_word;
            }
        }
        if kind == TextKind::Task {
            for id in self.named {
                ranks.entry(id.clone()).or_default().is_named_by_number = true;
            }
        }
        Ok(ranks)
    }

    fn rank(&self, found: Rank, source: &Source) -> Rank {
        let (title, Words { phrase, each }) = (indexed_form(&source.title), self.words);
        let starts_a_word = |word: &&String| {
            title.match_indices(word.as_str()).any(|(at, _)| !title[..at].ends_with(char::is_alphanumeric))
        };
        let word_starts_in_title = each.iter().filter(starts_a_word).count();
        Rank {
            is_the_title: title == *phrase,
            has_all_in_title: self.words.missing_from(&title).is_empty(),
            word_starts_in_title,
            has_the_phrase: found.has_the_phrase || title.contains(phrase),
            starts_a_word: found.starts_a_word || word_starts_in_title > 0,
            is_unfinished: source.status.is_none_or(|status| !status.is_finished()),
            written_at: source.written_at,
            ..found
        }
    }
}

/// 0.1.0 found only numbers and phrases. While all of those fit, none gives way to scattered words.
fn keep_the_best(ranked: Vec<(Rank, Source)>) -> Vec<Source> {
    let is_exact = |rank: &Rank| rank.is_named_by_number || rank.has_the_phrase;
    let exact = ranked.iter().filter(|(rank, _)| is_exact(rank)).count();
    let mut room_for_others = HITS_PER_KIND.checked_sub(exact).unwrap_or(HITS_PER_KIND);
    let mut kept = Vec::new();
    for (rank, source) in ranked {
        if is_exact(&rank) {
            kept.push(source);
        } else if room_for_others > 0 {
            room_for_others -= 1;
            kept.push(source);
        }
    }
    kept.truncate(HITS_PER_KIND);
    kept
}
