//! What must hold when anyone, with any roles, goes out of a project or comes into one.

use muster_model::policy::project_membership::{OtherOwners, Step, apply, would_gain};
use muster_model::policy::{Facts, Standing};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permissions};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::facts::{in_project, on_teams, person};

const ANOTHER_OWNER: OtherOwners = OtherOwners { active: 1, suspended: 0 };

prop_compose! {
    fn anyone()(
        role in select(SystemRole::ALL),
        direct_role in option::weighted(0.8, select(ProjectRole::ALL)),
        teams in vec(select(ProjectRole::ALL), 0..3),
        access in select(ProjectAccess::ALL),
    ) -> Facts {
        in_project(access, on_teams(Standing { direct_role, ..person(role) }, &teams))
    }
}

fn gained(member: &Facts, direct_role: Option<ProjectRole>) -> Permissions {
    member.with_direct_role(direct_role).permissions().without(member.permissions())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn one_may_give_up_a_project_role_exactly_if_that_gains_nothing(member in anyone()) {
        let is_harmless = member.member.direct_role.is_some() && gained(&member, None) == Permissions::NONE;
        prop_assert_eq!(apply(&member, &member, Step::Leave, ANOTHER_OWNER).ok(), is_harmless.then_some(None));
    }

    #[test]
    fn removal_raises_nobodys_rights_and_leaves_none_but_an_administrators(member in anyone()) {
        let owner = in_project(ProjectAccess::Private, person(SystemRole::Owner));
        let after = apply(&owner, &member, Step::Remove, ANOTHER_OWNER).unwrap();
        prop_assert_eq!(gained(&member, after), Permissions::NONE);
        let administers = ["owner", "admin"].contains(&member.member.role.key.as_str());
        prop_assert_eq!(member.with_direct_role(after).project_permissions().is_empty(), !administers);
    }

    #[test]
    fn a_role_that_counts_as_a_gain_adds_something_and_takes_nothing(member in anyone(), role in select(ProjectRole::ALL)) {
        let lost = member.permissions().without(member.with_direct_role(Some(role)).permissions());
        prop_assert_eq!(would_gain(&member, role), lost.is_empty() && !gained(&member, Some(role)).is_empty());
    }
}
