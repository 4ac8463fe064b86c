//! What must hold for any roles and any sequence of steps.

use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::agents::{self, Relation};
use muster_model::policy::membership::{self, Step};
use muster_model::policy::{Facts, Standing, TokenScope};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permission, Permissions, Timestamp};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use crate::arbitrary::{any_expiry, any_role, any_standing, any_teams, most_permissions, seeded};
use crate::facts::{NOW, agent, grantable, in_project, on_teams, person};

const MEMBERS: usize = 5;
/// The last member is an agent, and this one is its sponsor.
const SPONSOR: usize = 2;

fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => any_role().prop_map(Step::SetRole),
        1 => select(vec![Step::Suspend, Step::Restore, Step::Remove, Step::Leave]),
    ]
}

/// A step that the policy allowed.
struct Taken {
    actor: Facts,
    step: Step,
    before: Standing,
    after: Standing,
    owners_left: usize,
}

fn is_active_owner(member: &Standing) -> bool {
    (member.kind, member.status, member.role.key.as_str()) == (MemberKind::Human, MemberStatus::Active, "owner")
}

/// Tries each step in turn, as the server would.
fn play(attempts: Vec<(usize, usize, Step)>) -> Vec<Taken> {
    use SystemRole::{Admin, Member, Owner};
    let mut members: [_; MEMBERS] = [person(Owner), person(Owner), person(Admin), person(Member), agent(Admin)];
    let owners = |members: &[Standing]| members.iter().filter(|member| is_active_owner(member)).count();
    let mut taken = Vec::new();
    for (actor, target, step) in attempts {
        let target = if matches!(step, Step::Leave) { actor } else { target };
        let sponsor = (members[actor].kind == MemberKind::Agent).then(|| members[SPONSOR].clone());
        let (actor, before) = (Facts { sponsor, ..Facts::of(members[actor].clone(), NOW) }, members[target].clone());
        let other_owners = owners(&members) - usize::from(is_active_owner(&before));
        if let Ok(after) = membership::apply(&actor, &before, &step, other_owners as i64) {
            members[target] = after.clone();
            taken.push(Taken { actor, step, before, after, owners_left: owners(&members) });
        }
    }
    taken
}

fn attempts() -> impl Strategy<Value = Vec<(usize, usize, Step)>> {
    vec((0..MEMBERS, 0..MEMBERS, any_step()), 1..60)
}

/// What may befall an agent and its sponsor.
#[derive(Debug)]
enum Change {
    ToAgent { step: Step, is_sponsor: bool, is_locked: bool },
    ToSponsor(Step),
    ProjectRoles(Option<ProjectRole>, Option<ProjectRole>),
    Teams(Vec<ProjectRole>, Vec<ProjectRole>),
    Expiries(Option<Timestamp>, Option<Timestamp>),
}

fn any_change() -> impl Strategy<Value = Change> {
    let seat = || option::of(select(ProjectRole::ALL));
    prop_oneof![
        (any_step(), any::<bool>(), any::<bool>()).prop_map(|(step, is_sponsor, is_locked)| Change::ToAgent {
            step,
            is_sponsor,
            is_locked
        }),
        any_step().prop_map(Change::ToSponsor),
        (seat(), seat()).prop_map(|(own, sponsors)| Change::ProjectRoles(own, sponsors)),
        (any_teams(), any_teams()).prop_map(|(own, sponsors)| Change::Teams(own, sponsors)),
        (any_expiry(), any_expiry()).prop_map(|(own, sponsors)| Change::Expiries(own, sponsors)),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_sequence_of_allowed_steps_leaves_a_workspace_without_an_active_owner(attempts in attempts()) {
        for taken in play(attempts) {
            prop_assert!(taken.owners_left > 0, "after {:?}", taken.step);
        }
    }

    #[test]
    fn no_allowed_step_grants_or_takes_away_what_its_actor_lacks(attempts in attempts()) {
        for Taken { actor, step, before, after, .. } in play(attempts) {
            if !matches!(step, Step::Leave) {
                let involved = before.role.permissions.with(after.role.permissions);
                prop_assert_eq!(involved.without(grantable(&actor)), Permissions::NONE, "{:?}", step);
                prop_assert!(is_active_owner(&actor.member) || (before.role.key != "owner" && after.role.key != "owner"));
            }
            prop_assert!(after.kind == MemberKind::Human || after.role.key != "owner");
        }
    }

    #[test]
    fn no_invitation_offers_what_its_sender_lacks(role_held in any_role(), offered in any_role()) {
        let sender = Facts::of(Standing { role: role_held, ..person(SystemRole::Guest) }, NOW);
        if membership::may_invite(&sender, &offered).is_ok() {
            let involved = offered.permissions.with(Permissions::of(&[Permission::MemberInvite]));
            prop_assert_eq!(involved.without(grantable(&sender)), Permissions::NONE);
        }
    }

    #[test]
    fn after_any_sequence_of_steps_an_agent_holds_nothing_that_its_sponsor_lacks(
        changes in vec((any_change(), option::of(most_permissions())), 1..40),
        access in select(ProjectAccess::ALL),
    ) {
        let (owner, mut sponsor) = (Facts::of(person(SystemRole::Owner), NOW), person(SystemRole::Member));
        let mut member = agent(SystemRole::Agent);
        for (change, listed) in changes {
            match change {
                Change::ToAgent { step, is_sponsor, is_locked } => {
                    let actor = if is_sponsor { Facts::of(sponsor.clone(), NOW) } else { owner.clone() };
                    let relation = Relation { is_sponsor, is_locked, manages_its_project: false };
                    member = agents::apply(&actor, &member, &step, relation).unwrap_or(member);
                }
                Change::ToSponsor(step) => sponsor = membership::apply(&owner, &sponsor, &step, 1).unwrap_or(sponsor),
                Change::ProjectRoles(own, sponsors) => (member.direct_role, sponsor.direct_role) = (own, sponsors),
                Change::Teams(own, sponsors) => (member, sponsor) = (on_teams(member, &own), on_teams(sponsor, &sponsors)),
                Change::Expiries(own, sponsors) => (member.expires_at, sponsor.expires_at) = (own, sponsors),
            }
            let token = TokenScope { project: None, permissions: listed, run: None };
            let held = Facts { sponsor: Some(sponsor.clone()), token, ..in_project(access, member.clone()) }.permissions();
            prop_assert_eq!(held.without(in_project(access, sponsor.clone()).permissions()), Permissions::NONE);
            prop_assert_ne!(&member.role.key, "owner");
        }
    }

    #[test]
    fn an_agent_never_exceeds_its_sponsor_or_its_token(
        member in any_standing(MemberKind::Agent),
        sponsor in any_standing(MemberKind::Human),
        listed in option::of(most_permissions()),
        access in select(ProjectAccess::ALL),
    ) {
        let token = TokenScope { project: None, permissions: listed, run: None };
        let held = Facts { sponsor: Some(sponsor.clone()), token, ..in_project(access, member) }.permissions();
        prop_assert_eq!(held.without(in_project(access, sponsor).permissions()), Permissions::NONE);
        prop_assert_eq!(held.without(listed.unwrap_or(Permissions::all())), Permissions::NONE);
    }
}
