//! The difference between a member's facts before and after a moment, as a reader is shown it.

use muster_model::audit::Action;
use muster_model::history::{AccessChange, Direction};
use muster_model::impact::Named;
use muster_model::permissions::Scope;
use muster_model::policy::{Facts, Reason, project_membership};
use muster_model::projects::AccessSource;
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Permission, Permissions, Timestamp};

use super::fact::Cause;
use crate::access::Actor;

/// What brought a change about.
#[derive(Clone, Copy)]
pub(super) enum Occasion<'a> {
    Entry(&'a Cause),
    EndReached,
    /// History found the facts changed, with no entry of its own for that.
    Unrecorded,
}

/// What a reader may be told beyond the project itself.
#[derive(Clone, Copy)]
pub(super) struct Wording {
    sees_teams: bool,
    reads_the_whole_log: bool,
}

impl Wording {
    pub fn for_reader(actor: &Actor) -> Self {
        let reads_the_whole_log = actor.allows(Permission::AuditRead);
        Self { sees_teams: actor.sees_teams() || reads_the_whole_log, reads_the_whole_log }
    }

    /// `None` if the member holds the same as before. Who they are and where is left for the caller to fill in.
    pub fn difference(
        self,
        before: &Facts,
        after: &Facts,
        scope: Scope,
        occasion: Occasion<'_>,
    ) -> Option<AccessChange> {
        let [held_before, held_after] =
            [before, after].map(|facts| facts.permissions().within(Permissions::all_in(scope)));
        let (gained, lost) = (held_after.without(held_before), held_before.without(held_after));
        let telling = gained.iter().chain(lost.iter()).next()?;
        let (earlier, verdict) = (before.decide(telling), after.decide(telling));
        let (giving, denying) = if verdict.allowed { (&verdict, &earlier) } else { (&earlier, &verdict) };
        let through = match project_membership::source_of(denying.because) {
            AccessSource::Sponsor => AccessSource::Sponsor,
            _ => project_membership::source_of(giving.because),
        };
        let team = match giving.because {
            Reason::Team(team, _) if through == AccessSource::Team && self.sees_teams => Some(team.to_owned()),
            _ => None,
        };
        let names_a_hidden_team = matches!(verdict.because, Reason::Team(..)) && !self.sees_teams;
        let role = |facts: &Facts, held: Permissions| {
            let (workspace_role, (project_role, _)) = (&facts.member.role, project_membership::summarize(facts));
            (!held.is_empty()).then(|| match scope {
                Scope::Workspace => Named::new(&workspace_role.key, &workspace_role.name),
                Scope::Project => named(project_role),
            })
        };
        Some(AccessChange {
            role_before: role(before, held_before),
            role_after: role(after, held_after),
            through: Some(through),
            team,
            because: if names_a_hidden_team { through.label().to_owned() } else { verdict.explain() },
            ..self.bare(after.now, gained, lost, occasion)
        })
    }

    pub fn of_visitors(self, at: Timestamp, is_public: bool, occasion: Occasion<'_>) -> AccessChange {
        let (reading, nothing) = (Permissions::of(&[Permission::ProjectRead]), Permissions::NONE);
        let (gained, lost, because) = match is_public {
            true => (reading, nothing, "The project is public, so anyone can read its public page."),
            false => (nothing, reading, "The project is no longer public."),
        };
        AccessChange { because: because.to_owned(), ..self.bare(at, gained, lost, occasion) }
    }

    fn bare(self, at: Timestamp, gained: Permissions, lost: Permissions, occasion: Occasion<'_>) -> AccessChange {
        let (entry, cause) = match occasion {
            Occasion::Entry(entry) => (Some(entry), self.sentence(entry)),
            Occasion::EndReached => (None, "The time that was set ran out".to_owned()),
            Occasion::Unrecorded => {
                (None, "An upgrade or an earlier version of Muster changed this by then".to_owned())
            }
        };
        AccessChange {
            at,
            member: None,
            project: None,
            change: match (gained.is_empty(), lost.is_empty()) {
                (true, _) => Direction::Lost,
                (_, true) => Direction::Gained,
                _ => Direction::Changed,
            },
            role_before: None,
            role_after: None,
            gained,
            lost,
            through: None,
            team: None,
            because: String::new(),
            by: entry.map(|entry| entry.by.clone()),
            cause,
            action: entry.map(|entry| entry.action.clone()),
            seq: entry.map(|entry| entry.seq),
        }
    }

    pub fn sentence(self, Cause { action, by, target_type, target_name, .. }: &Cause) -> String {
        let known = Action::from_key(action);
        // A project that was deleted is another than the reader's, and may have been hidden from them.
        let is_hidden = (target_type == "team" && !self.sees_teams)
            || (known == Some(Action::ProjectDeleted) && !self.reads_the_whole_log);
        let deed = known.map_or(action.as_str(), |known| known.label());
        format!("{} {}", by.display_name, deed.replace("{}", if is_hidden { "(hidden)" } else { target_name }))
    }
}

fn named(role: ProjectRole) -> Named {
    Named::new(&role.key(), role.label())
}
