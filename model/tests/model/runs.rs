//! What a run's token may do, and who may watch, stop and answer a run, for any roles.

use muster_model::Permission::{
    CommentWrite, MemberRead, ProjectRead, RunRead, TaskCancel, TaskClaim, TaskReview, TaskSubmit, TaskUpdate,
};
use muster_model::decisions::DecisionKind;
use muster_model::members::MemberKind;
use muster_model::permissions::Scope;
use muster_model::policy::runs::{self, RunLimits, RunRelation};
use muster_model::policy::{Facts, Standing, TokenScope, ceiling};
use muster_model::projects::ProjectAccess;
use muster_model::roles::{Role, SystemRole};
use muster_model::{Keyed, Permission, Permissions};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use crate::arbitrary::{any_standing, most_permissions, seeded};
use crate::facts::{NOW, PROJECT, agent, allowed, in_project, person};

/// Typed out, so that the policy is not its own judge.
const OF_A_CONTRIBUTOR: [Permission; 6] = [ProjectRead, TaskUpdate, TaskClaim, TaskSubmit, TaskReview, CommentWrite];

/// Half are administrators, since it takes rights to have any withheld.
fn often_mighty(kind: MemberKind) -> impl Strategy<Value = Standing> {
    prop_oneof![Just(Standing { kind, ..person(SystemRole::Admin) }), any_standing(kind)]
}

fn any_relation() -> impl Strategy<Value = RunRelation> {
    any::<[bool; 5]>().prop_map(|[is_its_agent, is_sponsor, is_requester, is_deputy, is_another_run]| RunRelation {
        is_its_agent,
        is_sponsor,
        is_requester,
        is_deputy,
        is_another_run,
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_runs_token_has_exactly_what_its_agent_its_project_and_its_requester_leave_it(
        member in often_mighty(MemberKind::Agent),
        sponsor in often_mighty(MemberKind::Human),
        requester in any_standing(MemberKind::Human),
        listed in option::of(most_permissions()),
        has_foreign_text: bool,
        access in select(ProjectAccess::ALL),
    ) {
        let requester_holds = in_project(access, requester).permissions();
        let own_token = TokenScope { project: None, permissions: listed, run: None };
        let own = Facts { sponsor: Some(sponsor), token: own_token, ..in_project(access, member) };
        let of_a_run_in = |project: &str| {
            let run = Some(RunLimits { requester_holds, has_foreign_text });
            Facts { token: TokenScope { project: Some(project.to_owned().into()), permissions: listed, run }, ..own.clone() }
        };
        let is_left = |key: &Permission| match key.scope() {
            Scope::Workspace => *key == MemberRead,
            Scope::Project => OF_A_CONTRIBUTOR.contains(key) || (requester_holds.contains(*key) && !has_foreign_text),
        };
        let expected: Permissions = own.permissions().iter().filter(is_left).collect();
        prop_assert_eq!(of_a_run_in(PROJECT).permissions(), expected);
        prop_assert_eq!(allowed(Scope::Project, &of_a_run_in("prj_other")), Permissions::NONE);
        let outside = Facts { project: None, ..of_a_run_in(PROJECT) };
        prop_assert_eq!(outside.permissions().without(Permissions::of(&[MemberRead])), Permissions::NONE);
    }

    #[test]
    fn watching_and_stopping_go_by_key_or_relation_and_answering_by_relation_alone(
        member in often_mighty(MemberKind::Human),
        relation in any_relation(),
        access in select(ProjectAccess::ALL),
    ) {
        let actor = in_project(access, member);
        let RunRelation { is_its_agent, is_sponsor, is_requester, is_deputy, is_another_run } = relation;
        let reads = actor.allows(ProjectRead) && !is_another_run;
        let watches = reads && (is_its_agent || is_sponsor || is_requester || actor.allows(RunRead));
        prop_assert_eq!(runs::may_read_steps(&actor, relation).is_ok(), watches);
        let stops = reads && (is_sponsor || is_requester || actor.allows(TaskCancel));
        prop_assert_eq!(runs::may_stop(&actor, relation).is_ok(), stops);

        let robot = Facts { sponsor: Some(person(SystemRole::Owner)), ..in_project(access, agent(SystemRole::Admin)) };
        for (kind, is_asked) in [(DecisionKind::Question, is_requester), (DecisionKind::Permission, is_deputy)] {
            let answers = reads && (is_sponsor || is_asked);
            prop_assert_eq!(runs::may_answer(&actor, relation, kind).is_ok(), answers);
            prop_assert_eq!(runs::may_read_decision(&actor, relation, kind).is_ok(), answers || watches);
            prop_assert!(runs::may_answer(&robot, relation, kind).is_err());
        }
    }
}

#[test]
fn holding_task_cancel_suffices_to_grant_run_read_and_gives_no_more_than_that() {
    let role = |keys: &[Permission]| Role {
        key: "custom".into(),
        permissions: Permissions::of(keys),
        ..SystemRole::Member.into()
    };
    let holder = |keys| Facts::of(Standing { role: role(keys), ..person(SystemRole::Guest) }, NOW);
    let grants = |held, given| ceiling::permissions(&holder(held), &role(given)).is_ok();
    assert!(grants(&[TaskCancel], &[TaskCancel, RunRead]) && grants(&[RunRead], &[RunRead]));
    assert!(!grants(&[ProjectRead], &[RunRead]) && !grants(&[RunRead], &[TaskCancel]));
    assert!(!holder(&[TaskCancel]).allows(RunRead));
}
