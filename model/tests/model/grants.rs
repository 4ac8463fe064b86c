//! What must hold of any team and any custom role.

use muster_model::members::MemberKind;
use muster_model::policy::{Facts, Standing, TokenScope, ceiling};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permission, Permissions};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use crate::arbitrary::{any_role, any_standing, most_permissions, seeded};
use crate::facts::{NOW, agent, grantable, in_project, on_teams, person};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn teams_add_their_roles_unless_a_direct_role_decides(
        member in any_standing(MemberKind::Human),
        access in select(ProjectAccess::ALL),
    ) {
        let mut expected = in_project(access, on_teams(member.clone(), &[])).permissions();
        if member.is_active(NOW) && member.direct_role.is_none() && !member.role.is(SystemRole::Inherit) {
            expected = member.team_roles.iter().fold(expected, |held, (_, role)| held.with(role.permissions()));
        }
        prop_assert_eq!(in_project(access, member).permissions(), expected);
    }

    #[test]
    fn an_allowed_place_on_a_team_adds_nothing_that_its_giver_lacks(
        giver in any_standing(MemberKind::Human),
        member in any_standing(MemberKind::Human),
        role in select(ProjectRole::GRANTABLE.to_vec()),
        access in select(ProjectAccess::ALL),
    ) {
        let giver = in_project(access, giver);
        if ceiling::team_role(&giver, "Crew", role).is_ok() {
            let held = |roles| in_project(access, on_teams(member.clone(), roles)).permissions();
            prop_assert_eq!(held(&[role]).without(held(&[])).without(grantable(&giver)), Permissions::NONE);
        }
    }

    #[test]
    fn an_allowed_role_gives_nothing_in_any_project_that_its_maker_lacks_there(
        role_held in any_role(),
        listed in option::of(most_permissions()),
        mut made in any_role(),
        administers: bool,
        access in select(ProjectAccess::ALL),
    ) {
        if administers {
            made.permissions = Permissions::of(&[Permission::ProjectAdminister]);
        }
        let maker = Facts {
            sponsor: Some(person(SystemRole::Owner)),
            token: TokenScope { project: None, permissions: listed, run: None },
            ..in_project(access, Standing { role: role_held, ..agent(SystemRole::Guest) })
        };
        if ceiling::permissions(&Facts { project: None, ..maker.clone() }, &made).is_ok() {
            let given = in_project(access, Standing { role: made, ..person(SystemRole::Guest) }).permissions();
            prop_assert_eq!(given.without(grantable(&maker)), Permissions::NONE);
        }
    }
}
