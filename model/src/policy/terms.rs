//! Project roles and places on teams that end, and who may set those ends.

use serde::{Deserialize, Serialize};

use super::project_membership::{self, OtherOwners, Step};
use super::{Facts, Standing, ceiling, expiry};
use crate::patch::Patch;
use crate::roles::ProjectRole;
use crate::{Error, ErrorCode, Permission, Result, Timestamp};

/// A direct role for a time. A member's terms apply one after another, and each ends later than the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Term {
    pub role: ProjectRole,
    pub until: Option<Timestamp>,
}

/// When the roles of a [`Standing`] end.
#[derive(Clone, Debug, Default)]
pub struct Ends {
    pub direct_role: Option<Timestamp>,
    /// What applies once the direct role has ended.
    pub afterwards: Vec<Term>,
    /// By the team's name.
    pub places: Vec<(String, Timestamp)>,
}

impl Term {
    pub fn lasting(role: ProjectRole) -> Self {
        Self { role, until: None }
    }

    pub fn outlasts(self, time: Timestamp) -> bool {
        self.until.is_none_or(|until| time < until)
    }
}

impl Standing {
    pub fn terms(&self) -> Vec<Term> {
        let present = self.direct_role.map(|role| Term { role, until: self.ends.direct_role });
        present.into_iter().chain(self.ends.afterwards.iter().copied()).collect()
    }

    /// Takes those of `terms` that have not ended by `now`.
    pub fn hold_terms(&mut self, terms: &[Term], now: Timestamp) {
        let mut left = terms.iter().copied().filter(|term| term.outlasts(now));
        let present = left.next();
        (self.direct_role, self.ends.direct_role) =
            (present.map(|term| term.role), present.and_then(|term| term.until));
        self.ends.afterwards = left.collect();
    }

    /// Takes those roles of teams, each with the end of the member's place, that have not ended by `now`.
    pub fn hold_places<'a>(&mut self, places: impl Iterator<Item = (&'a str, Term)>, now: Timestamp) {
        (self.team_roles, self.ends.places) = (Vec::new(), Vec::new());
        for (team, term) in places.filter(|(_, term)| term.outlasts(now)) {
            self.team_roles.push((team.to_owned(), term.role));
            self.ends.places.extend(term.until.map(|until| (team.to_owned(), until)));
        }
        // So that an explanation names the same team every time.
        self.team_roles.sort();
    }

    fn drop_roles_ended_by(&mut self, time: Timestamp) {
        self.hold_terms(&self.terms(), time);
        let Self { team_roles, ends, .. } = self;
        team_roles.retain(|(team, _)| !ends.places.iter().any(|(ending, end)| ending == team && *end <= time));
        ends.places.retain(|(_, end)| time < *end);
    }
}

impl Facts {
    /// When a role or a place of the member or of their sponsor ends, the earliest first.
    pub fn role_ends(&self) -> Vec<Timestamp> {
        let mut all = Vec::new();
        for Standing { ends, .. } in std::iter::once(&self.member).chain(&self.sponsor) {
            all.extend(ends.direct_role);
            all.extend(ends.afterwards.iter().filter_map(|term| term.until));
            all.extend(ends.places.iter().map(|(_, end)| *end));
        }
        all.sort();
        all
    }

    /// The same facts without the roles and places that end by `time`. Memberships are left as they are now.
    pub fn with_roles_at(&self, time: Timestamp) -> Self {
        let mut facts = self.clone();
        for standing in std::iter::once(&mut facts.member).chain(&mut facts.sponsor) {
            standing.drop_roles_ended_by(time);
        }
        facts
    }

    /// The first end of a role or a place after which `is_so`.
    pub fn first_role_end(&self, is_so: impl Fn(&Self) -> bool) -> Option<Timestamp> {
        self.role_ends().into_iter().find(|end| is_so(&self.with_roles_at(*end)))
    }
}

/// When the actor stops being able to grant `role`. Nothing that they grant may last longer.
pub fn latest_end(actor: &Facts, role: ProjectRole) -> Option<Timestamp> {
    actor.first_role_end(|later| project_membership::may_invite(later, role).is_err())
}

/// For a setting that gives `role` to many. It has no end, so it takes a granter whose own role has none.
pub fn may_open_to(actor: &Facts, role: ProjectRole) -> Result<()> {
    ceiling::project_role(actor, role)?;
    let loses_the_right = |later: &Facts| {
        let is_lost = |key| actor.allows(key) && !later.allows(key);
        is_lost(Permission::ProjectUpdate)
            || is_lost(Permission::ProjectMembers)
            || ceiling::project_role(later, role).is_err()
    };
    actor.first_role_end(loses_the_right).map_or(Ok(()), |_| Err(outlasts_its_granter()))
}

/// A team's role has no end, so it takes a granter whose own has none.
pub fn may_raise_team(actor: &Facts, from: ProjectRole, to: ProjectRole) -> Result<()> {
    if !covers(from, to) && latest_end(actor, to).is_some() { Err(outlasts_its_granter()) } else { Ok(()) }
}

/// The terms of someone who held `before`, and now gets `new`. What they held comes back afterwards, except for a
/// higher role that had an end: whoever lowers that means it to be over.
pub fn stacked(before: &[Term], new: Term) -> Vec<Term> {
    let comes_back = |old: &Term| match (new.until, old.until) {
        (None, _) => false,
        (Some(_), None) => true,
        (Some(end), Some(_)) => old.outlasts(end) && !covers(old.role, new.role),
    };
    std::iter::once(new).chain(before.iter().copied().filter(comes_back)).collect()
}

/// Returns the target's terms after `step`, or why it is refused. A grant without `end` keeps the end that there is.
/// `is_own` says that the target is the actor, or the actor's sponsor.
pub fn apply(
    actor: &Facts,
    target: &Facts,
    step: Step,
    end: Patch<Timestamp>,
    is_own: bool,
    others: OtherOwners,
) -> Result<Vec<Term>> {
    let before = target.member.terms();
    if let (Step::Leave, [raised, earlier @ ..]) = (step, &before[..])
        && let Some(next) = earlier.first()
    {
        project_membership::may_give_up(actor, next.role.permissions().without(raised.role.permissions()))?;
        return Ok(earlier.to_vec());
    }
    let direct_role = project_membership::apply(actor, target, step, others)?;
    if step == Step::Leave {
        return Ok(Vec::new());
    }
    before.iter().try_for_each(|term| ceiling::project_role(actor, term.role))?;
    let after = match step {
        Step::Grant(role) => granted(actor, &before, role, end, is_own)?,
        _ => direct_role.map(Term::lasting).into_iter().collect(),
    };
    if after.first() != Some(&Term::lasting(ProjectRole::Owner)) {
        project_membership::may_stop_owning(target, others)?;
    }
    check_what_follows(actor, target, &after)?;
    Ok(after)
}

fn granted(
    actor: &Facts,
    before: &[Term],
    role: ProjectRole,
    end: Patch<Timestamp>,
    is_own: bool,
) -> Result<Vec<Term>> {
    let present_end = before.first().and_then(|term| term.until);
    let asked = asked_end(end, present_end, is_own, actor.now, Permission::ProjectMembers)?;
    // For as long as they hold as much already, nothing is being granted.
    let held = before.iter().take_while(|term| covers(term.role, role)).last();
    let limit = held.map_or(latest_end(actor, role), |held| later(held.until, latest_end(actor, role)));
    let edits_the_present_term =
        before.first().is_some_and(|present| present.role == role) || (end.is_none() && present_end.is_some());
    let kept = if edits_the_present_term { &before[1..] } else { before };
    Ok(stacked(kept, Term { role, until: earlier(asked, limit) }))
}

/// A direct role can also hold its member back, so ending or clearing one can be a grant too.
fn check_what_follows(actor: &Facts, target: &Facts, terms: &[Term]) -> Result<()> {
    let (before, mut after) = (target.clone().unsuspended(), target.clone().unsuspended());
    after.member.hold_terms(terms, target.now);
    for end in after.role_ends() {
        ceiling::within(actor, &target.member.role.name, after.with_roles_at(end).project_permissions())?;
    }
    let Some(granters_end) = latest_end(actor, ProjectRole::None) else { return Ok(()) };
    let times = [granters_end].into_iter().chain(before.role_ends()).chain(after.role_ends());
    for time in times.filter(|time| granters_end <= *time) {
        let held = |facts: &Facts| facts.with_roles_at(time).project_permissions();
        if !held(&after).without(held(&before)).is_empty() {
            return Err(outlasts_its_granter());
        }
    }
    Ok(())
}

/// The end that a place on a team gets. `present` is the end of the place that the member has, if they have one, and
/// `latest` is when the actor stops holding the team's roles.
pub fn place_end(
    end: Patch<Timestamp>,
    present: Option<Option<Timestamp>>,
    latest: Option<Timestamp>,
    is_own: bool,
    now: Timestamp,
) -> Result<Option<Timestamp>> {
    let asked = asked_end(end, present.flatten(), is_own, now, Permission::TeamManage)?;
    Ok(earlier(asked, present.map_or(latest, |present| later(present, latest))))
}

fn asked_end(
    end: Patch<Timestamp>,
    present: Option<Timestamp>,
    is_own: bool,
    now: Timestamp,
    needs: Permission,
) -> Result<Option<Timestamp>> {
    let Some(asked) = end else { return Ok(present) };
    if is_own && later(asked, present) != present {
        let message = "Nobody extends their own access, or their sponsor's. Ask someone else who could grant it.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(needs));
    }
    asked.map_or(Ok(()), |asked| expiry::check("expires_at", None, asked, now)).map(|()| asked)
}

fn outlasts_its_granter() -> Error {
    let message =
        "Your own role here ends, and this would give access beyond that. Ask an owner whose role has no end.";
    ErrorCode::InsufficientRole.saying(message).naming(Permission::ProjectMembers)
}

fn covers(role: ProjectRole, other: ProjectRole) -> bool {
    other.permissions().without(role.permissions()).is_empty()
}

/// Of two ends, where `None` is never.
pub fn earlier(one: Option<Timestamp>, other: Option<Timestamp>) -> Option<Timestamp> {
    one.into_iter().chain(other).min()
}

/// Of two ends, where `None` is never.
pub fn later(one: Option<Timestamp>, other: Option<Timestamp>) -> Option<Timestamp> {
    one.zip(other).map(|(one, other)| one.max(other))
}
