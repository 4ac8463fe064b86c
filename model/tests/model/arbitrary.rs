//! Random roles and members for the property tests. The seed is fixed, so that a run can be repeated.

use muster_model::members::{MemberKind, MemberStatus};
use muster_model::policy::Standing;
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::time::{HOUR, MINUTE};
use muster_model::{Keyed, Permission, Permissions, Timestamp};
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::facts::{NOW, on_teams};

pub fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(500) }
}

pub fn any_teams() -> impl Strategy<Value = Vec<ProjectRole>> {
    vec(select(ProjectRole::GRANTABLE.to_vec()), 0..3)
}

pub fn any_expiry() -> impl Strategy<Value = Option<Timestamp>> {
    option::of(select(vec![NOW - MINUTE, NOW, NOW + MINUTE, NOW + HOUR, NOW + 2 * HOUR]))
}

/// Nearly everything, since a role that falls just short is what tests a ceiling.
pub fn most_permissions() -> impl Strategy<Value = Permissions> {
    vec(select(Permission::ALL), 0..6).prop_map(|lacking| Permissions::all().without(Permissions::of(&lacking)))
}

pub fn any_role() -> impl Strategy<Value = Role> {
    let custom = |permissions| Role { key: "custom".into(), permissions, ..SystemRole::Member.into() };
    prop_oneof![
        1 => Just(Role::from(SystemRole::Owner)),
        3 => select(SystemRole::ALL).prop_map(Role::from),
        2 => most_permissions().prop_map(custom),
        1 => vec(select(Permission::ALL), 0..8).prop_map(move |few| custom(Permissions::of(&few))),
    ]
}

prop_compose! {
    pub fn any_standing(kind: MemberKind)(
        role in any_role(),
        status in prop_oneof![3 => Just(MemberStatus::Active), 1 => select(MemberStatus::ALL)],
        direct_role in option::of(select(ProjectRole::ALL)),
        teams in any_teams(),
        expires_at in any_expiry(),
    ) -> Standing {
        on_teams(Standing { direct_role, expires_at, ..Standing::new(kind, status, role) }, &teams)
    }
}
