//! What must hold for any roles and any sequence of steps. The seed is fixed, so that a run can be repeated.

use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::agents::{self, Relation};
use muster_model::policy::membership::{self, Step};
use muster_model::policy::{Facts, Standing, TokenScope};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Keyed, Permission, Permissions};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::facts::{NOW, agent, in_project, on_teams, person};

const MEMBERS: usize = 5;
/// The last member is an agent, and this one is its sponsor.
const SPONSOR: usize = 2;

/// Nearly everything, since a role that falls just short is what tests a ceiling.
fn most_permissions() -> impl Strategy<Value = Permissions> {
    vec(select(Permission::ALL), 0..6).prop_map(|lacking| Permissions::all().without(Permissions::of(&lacking)))
}

fn any_role() -> impl Strategy<Value = Role> {
    let custom = |permissions| Role { key: "custom".into(), permissions, ..SystemRole::Member.into() };
    prop_oneof![
        1 => Just(Role::from(SystemRole::Owner)),
        3 => select(SystemRole::ALL).prop_map(Role::from),
        2 => most_permissions().prop_map(custom),
    ]
}

fn any_step() -> impl Strategy<Value = Step> {
    prop_oneof![
        2 => any_role().prop_map(Step::SetRole),
        1 => select(vec![Step::Suspend, Step::Restore, Step::Remove, Step::Leave]),
    ]
}

prop_compose! {
    fn any_standing(kind: MemberKind)(
        role in any_role(),
        status in prop_oneof![3 => Just(MemberStatus::Active), 1 => select(MemberStatus::ALL)],
        direct_role in option::of(select(ProjectRole::ALL)),
        teams in vec(select(ProjectRole::ALL), 0..3),
    ) -> Standing {
        on_teams(Standing { direct_role, ..Standing::new(kind, status, role) }, &teams)
    }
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
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(500) })]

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
                prop_assert_eq!(involved.without(actor.permissions()), Permissions::NONE, "{:?}", step);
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
            prop_assert_eq!(involved.without(sender.permissions()), Permissions::NONE);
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
            }
            let token = TokenScope { project: None, permissions: listed };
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
        let token = TokenScope { project: None, permissions: listed };
        let held = Facts { sponsor: Some(sponsor.clone()), token, ..in_project(access, member) }.permissions();
        prop_assert_eq!(held.without(in_project(access, sponsor).permissions()), Permissions::NONE);
        prop_assert_eq!(held.without(listed.unwrap_or(Permissions::all())), Permissions::NONE);
    }
}
