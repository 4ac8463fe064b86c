//! What must hold of any expiry.

use std::time::Duration;

use muster_model::members::MemberKind;
use muster_model::policy::{Facts, Standing, expiry};
use muster_model::projects::ProjectAccess;
use muster_model::{Keyed, Permission, Permissions};
use proptest::prelude::*;
use proptest::sample::select;

use crate::arbitrary::{any_expiry, any_standing, seeded};
use crate::facts::{NOW, grantable, in_project};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn an_expiry_costs_nothing_before_its_instant_and_everything_from_then_on(
        member in any_standing(MemberKind::Agent),
        sponsor in any_standing(MemberKind::Human),
        access in select(ProjectAccess::ALL),
    ) {
        let held = |end| {
            let [own, sponsors] = [&member, &sponsor].map(|standing| Standing { expires_at: end, ..standing.clone() });
            [(sponsors.clone(), None), (own, Some(sponsor.clone())), (member.clone(), Some(sponsors))]
                .map(|(member, sponsor)| Facts { sponsor, ..in_project(access, member) }.unsuspended().permissions())
        };
        let moment = Duration::from_micros(1);
        prop_assert_eq!(held(Some(NOW + moment)), held(None));
        prop_assert_eq!([held(Some(NOW)), held(Some(NOW - moment))], [[Permissions::NONE; 3]; 2]);
    }

    #[test]
    fn no_allowed_expiry_lies_behind_binds_an_owner_passes_the_ceiling_or_lengthens_ones_own(
        actor in any_standing(MemberKind::Human),
        target in any_standing(MemberKind::Human),
        end in any_expiry(),
        is_own: bool,
    ) {
        let actor = Facts::of(actor, NOW);
        if expiry::may_set(&actor, &target, end, is_own).is_ok() {
            let involved = target.role.permissions.with(Permissions::of(&[Permission::MemberManage]));
            prop_assert_eq!(involved.without(grantable(&actor)), Permissions::NONE);
            prop_assert!(end.is_none_or(|end| end > NOW && target.role.key != "owner"));
            if let Some(before) = target.expires_at.filter(|_| is_own) {
                prop_assert!(end.is_some_and(|end| end <= before));
            }
        }
    }
}
