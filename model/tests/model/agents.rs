//! An agent gets the intersection of its own rights, its sponsor's and its token's scope.

use muster_model::Permission::{AuditRead, CommentWrite, MemberRead, ProjectRead, TaskApprove, TaskClaim};
use muster_model::Permissions;
use muster_model::members::{MemberKind, MemberStatus};
use muster_model::permissions::Scope;
use muster_model::policy::{Facts, Reason, Standing, TokenScope, membership};
use muster_model::projects::ProjectAccess::{Private, Workspace};
use muster_model::roles::SystemRole::{Admin, Agent, Guest, Inherit, Member, Owner};
use muster_model::roles::{ProjectRole as In, Role};

use crate::facts::{NOW, PROJECT, agent, allowed, holding, in_project, person};

fn sponsored(agent: Standing, sponsor: Standing) -> Facts {
    Facts { sponsor: Some(sponsor), ..in_project(Workspace, agent) }
}

#[test]
fn a_worker_has_only_what_both_it_and_its_sponsor_hold() {
    assert_eq!(sponsored(agent(Agent), person(Owner)).permissions(), Agent.permissions());

    let facts = sponsored(agent(Agent), holding(person(Guest), In::Operator));
    assert_eq!(facts.permissions(), Permissions::of(&[ProjectRead, CommentWrite]));
    assert_eq!(facts.decide(TaskClaim).because, Reason::SponsorLacks);
}

#[test]
fn an_agent_has_nothing_without_an_active_sponsor() {
    let suspended = Standing { status: MemberStatus::Suspended, ..person(Admin) };
    for sponsor in [None, Some(suspended), Some(Standing { expires_at: Some(NOW), ..person(Admin) })] {
        let facts = Facts { sponsor, ..in_project(Workspace, agent(Admin)) };
        assert!(facts.permissions().is_empty());
        assert_eq!(facts.decide(MemberRead).because, Reason::SponsorNotActive);
    }
}

#[test]
fn an_assistant_has_its_sponsors_project_rights_and_at_most_a_members_workspace_keys() {
    for (sponsor, role) in
        [(person(Owner), In::Owner), (holding(person(Member), In::Operator), In::Operator), (person(Member), In::None)]
    {
        let facts = Facts { sponsor: Some(sponsor), ..in_project(Private, agent(Inherit)) };
        assert_eq!(allowed(Scope::Project, &facts), role.permissions());
        assert_eq!(allowed(Scope::Workspace, &facts), allowed(Scope::Workspace, &Facts::of(person(Member), NOW)));
    }
}

#[test]
fn a_direct_role_limits_an_assistant_too() {
    let facts = sponsored(holding(agent(Inherit), In::Viewer), person(Owner));
    assert_eq!(allowed(Scope::Project, &facts), In::Viewer.permissions());
}

#[test]
fn a_token_bound_to_a_project_gives_nothing_outside_it() {
    for (project, expected) in [(PROJECT, In::Contributor.permissions()), ("prj_other", Permissions::NONE)] {
        let token = TokenScope { project: Some(project.to_owned().into()), permissions: None, run: None };
        let facts = Facts { token, ..sponsored(agent(Agent), person(Owner)) };
        assert_eq!(facts.permissions(), expected);
        assert!(Facts { project: None, ..facts }.permissions().is_empty());
    }
}

#[test]
fn a_tokens_list_of_keys_narrows_and_never_widens() {
    let token = TokenScope {
        project: None,
        permissions: Some(Permissions::of(&[TaskClaim, TaskApprove, AuditRead])),
        run: None,
    };
    let facts = Facts { token, ..sponsored(agent(Agent), person(Owner)) };
    assert_eq!(facts.permissions(), Permissions::of(&[TaskClaim]));
    assert_eq!(facts.decide(ProjectRead).because, Reason::TokenOmits);
}

#[test]
fn no_agent_is_made_an_owner_and_no_person_an_assistant() {
    let owner = Facts::of(person(Owner), NOW);
    let may_grant = |role, kind| membership::may_grant(&owner, &Role::from(role), kind).is_ok();
    assert_eq!([may_grant(Owner, MemberKind::Human), may_grant(Owner, MemberKind::Agent)], [true, false]);
    assert_eq!([may_grant(Inherit, MemberKind::Agent), may_grant(Inherit, MemberKind::Human)], [true, false]);
}
