//! Playing rows of history, one moment after another, and keeping the newest changes that they bring about.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::time::Duration;

use muster_model::history::AccessChange;
use muster_model::ids::Id;
use muster_model::impact::Named;
use muster_model::permissions::Scope;
use muster_model::policy::Facts;
use muster_model::{Result, Timestamp};
use serde::{Deserialize, Serialize};

use super::Followed;
use crate::access::history::fact::{Cause, Fact, from_json, kind};
use crate::access::history::ledger::Ledger;
use crate::access::history::rows::HistoryRow;
use crate::access::history::wording::{Occasion, Wording};

const INSTANT: Duration = Duration::from_micros(1);

/// Where a change stands among all others.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Position {
    pub at: Timestamp,
    /// The first row of its moment, or 0 for an end that was reached.
    n: i64,
    member: Option<String>,
    project: Option<String>,
}

/// A member's facts in a project or in the workspace, before a moment.
struct Before {
    member: String,
    project: Option<Named>,
    facts: Facts,
}

pub(super) struct Player {
    followed: Followed,
    wording: Wording,
    since: Timestamp,
    from: Timestamp,
    /// Only changes before this are kept, and only the last `most` of them.
    cursor: Option<Position>,
    most: usize,
    kept: VecDeque<(Position, AccessChange)>,
    ledger: Ledger,
    /// All who were ever a sponsor's agents.
    agents: HashMap<String, BTreeSet<String>>,
    /// The members of whom something ends at each time, unless it has been changed since.
    ends: BTreeMap<Timestamp, BTreeSet<String>>,
    /// The rows of one transaction, which may go on in the next batch.
    moment: Vec<(HistoryRow, Option<Fact>)>,
}

impl Player {
    pub fn new(
        followed: Followed,
        ledger: Ledger,
        wording: Wording,
        since: Timestamp,
        from: Timestamp,
        (cursor, most): (Option<Position>, usize),
    ) -> Self {
        let (kept, agents, ends, moment) = Default::default();
        Self { followed, wording, since, from, cursor, most, kept, ledger, agents, ends, moment }
    }

    /// `until` comes with the last rows.
    pub fn play(&mut self, rows: Vec<HistoryRow>, until: Option<Timestamp>) -> Result<()> {
        for row in rows {
            if self.moment.first().is_some_and(|(first, _)| (first.at, &first.cause) != (row.at, &row.cause)) {
                self.close_moment()?;
            }
            let fact = row.fact()?;
            self.moment.push((row, fact));
        }
        if let Some(until) = until {
            self.close_moment()?;
            self.reach_ends(until);
        }
        Ok(())
    }

    pub fn into_newest(self) -> Vec<(Position, AccessChange)> {
        self.kept.into_iter().rev().collect()
    }

    fn close_moment(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.moment);
        let Some((first, _)) = rows.first() else { return Ok(()) };
        let (at, n) = (first.at, first.n);
        let is_the_start = first.cause.is_none() && at <= self.since;
        if at < self.from || is_the_start {
            self.take_in(rows);
            return Ok(());
        }
        let cause: Option<Cause> = first.cause.as_deref().map(from_json).transpose()?;
        let occasion = cause.as_ref().map_or(Occasion::Unrecorded, Occasion::Entry);
        self.reach_ends(at);
        let (before, was_public) = (self.before(self.members_touched_by(&rows), &rows, at), self.is_public());
        self.take_in(rows);
        if let Followed::Project(id) = &self.followed
            && self.is_public() != was_public
        {
            let project = self.ledger.project(id.as_str()).map(|project| Named::new(id, &project.name));
            self.keep_change(n, AccessChange { project, ..self.wording.of_visitors(at, !was_public, occasion) });
        }
        self.compare(before, at, n, occasion);
        Ok(())
    }

    fn reach_ends(&mut self, until: Timestamp) {
        while let Some(next) = self.ends.first_entry().filter(|next| *next.key() <= until) {
            let (at, members) = next.remove_entry();
            self.compare(self.before(members, &[], at - INSTANT), at, 0, Occasion::EndReached);
        }
    }

    fn take_in(&mut self, rows: Vec<(HistoryRow, Option<Fact>)>) {
        for (row, fact) in rows {
            let ends = match &fact {
                Some(Fact::Member(member)) => {
                    if let Some(sponsor) = &member.sponsor_id {
                        self.agents.entry(sponsor.to_string()).or_default().insert(row.subject.clone());
                    }
                    vec![member.expires_at, member.fresh_until]
                }
                Some(Fact::DirectRole(terms)) => terms.iter().map(|term| term.until).collect(),
                Some(Fact::Place { until }) => vec![*until],
                _ => Vec::new(),
            };
            for end in ends.into_iter().flatten().filter(|end| *end >= self.from && *end > row.at) {
                self.ends.entry(end).or_default().insert(row.subject.clone());
            }
            self.ledger.absorb_row(&row, fact);
        }
    }

    /// Those whose own standing the rows may change. It is asked before the ledger has them.
    fn members_touched_by(&self, rows: &[(HistoryRow, Option<Fact>)]) -> BTreeSet<String> {
        let (Ledger { members, places, .. }, mut touched) = (&self.ledger, BTreeSet::new());
        for (HistoryRow { kind, subject, .. }, _) in rows {
            match kind.as_str() {
                kind::MEMBER | kind::DIRECT_ROLE | kind::PLACE => _ = touched.insert(subject),
                kind::ROLE => {
                    touched.extend(members.iter().filter(|(_, member)| member.role == *subject).map(|(id, _)| id))
                }
                kind::TEAM_ROLE => {
                    touched.extend(places.iter().filter(|(_, on)| on.contains_key(subject)).map(|(id, _)| id))
                }
                kind::PROJECT => touched.extend(members.keys()),
                _ => {}
            }
        }
        touched.into_iter().cloned().collect()
    }

    /// The facts of these members and of their agents, as far as they are followed, in the order of [`Position`].
    fn before(&self, mut members: BTreeSet<String>, rows: &[(HistoryRow, Option<Fact>)], at: Timestamp) -> Vec<Before> {
        let agents: Vec<_> = members.iter().filter_map(|sponsor| self.agents.get(sponsor)).flatten().cloned().collect();
        members.extend(agents);
        let mut projects: BTreeMap<_, _> = self.ledger.all_projects().collect();
        for (row, fact) in rows {
            if let Some(Fact::Project(project)) = fact {
                projects.insert(&row.subject, project);
            }
        }
        let mut places: Vec<_> =
            projects.into_iter().map(|(id, project)| Some(Named::new(id, &project.name))).collect();
        if let Followed::Member(followed, readable) = &self.followed {
            members.retain(|member| member == followed.as_str());
            if let Some(readable) = readable {
                places.retain(|place| {
                    readable.iter().any(|id| place.as_ref().is_some_and(|place| place.id == id.as_str()))
                });
            }
            places.insert(0, None);
        }
        let pairs = members.iter().flat_map(|member| places.iter().map(move |project| (member, project)));
        let with_facts = |(member, project): (&String, &Option<Named>)| Before {
            facts: self.ledger.facts(member, project.as_ref().map(|project| project.id.as_str()), at),
            member: member.clone(),
            project: project.clone(),
        };
        pairs.map(with_facts).collect()
    }

    fn compare(&mut self, before: Vec<Before>, at: Timestamp, n: i64, occasion: Occasion<'_>) {
        for Before { member, project, facts } in before {
            let after = self.ledger.facts(&member, project.as_ref().map(|project| project.id.as_str()), at);
            let scope = if project.is_some() { Scope::Project } else { Scope::Workspace };
            if let Some(change) = self.wording.difference(&facts, &after, scope, occasion) {
                self.keep_change(n, AccessChange { member: self.ledger.name_of(&member), project, ..change });
            }
        }
    }

    fn is_public(&self) -> bool {
        self.ledger.all_projects().any(|(_, project)| project.is_public)
    }

    fn keep_change(&mut self, n: i64, change: AccessChange) {
        let member = change.member.as_ref().map(|member| member.id.to_string());
        let position =
            Position { at: change.at, n, member, project: change.project.as_ref().map(|project| project.id.clone()) };
        if self.cursor.as_ref().is_none_or(|cursor| position < *cursor) {
            self.kept.push_back((position, change));
        }
        if self.kept.len() > self.most {
            self.kept.pop_front();
        }
    }
}
