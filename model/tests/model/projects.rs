//! What a member may do in a project: a test for each rule, in the order in which they are tried.

use muster_model::members::MemberStatus;
use muster_model::permissions::Scope;
use muster_model::policy::{Standing, ceiling};
use muster_model::projects::ProjectAccess::{self, Private, Workspace};
use muster_model::roles::ProjectRole as In;
use muster_model::roles::SystemRole::{Admin, Agent, Guest, Member, Owner, Viewer};
use muster_model::time::MINUTE;
use muster_model::{Permission, Permissions};

use crate::facts::{NOW, allowed, holding, in_project, on_teams, person};

/// Expects the union of `roles`, and this explanation of whether the member may read the project.
#[track_caller]
fn expect(access: ProjectAccess, member: Standing, roles: &[In], because: &str) {
    let facts = in_project(access, member);
    let union = roles.iter().fold(Permissions::NONE, |union, role| union.with(role.permissions()));
    assert_eq!(allowed(Scope::Project, &facts), union);
    assert_eq!(facts.decide(Permission::ProjectRead).explain(), because);
}

#[test]
fn a_member_who_is_not_active_or_has_expired_may_do_nothing() {
    let admin = || holding(person(Admin), In::Owner);
    for member in [
        Standing { status: MemberStatus::Suspended, ..admin() },
        Standing { status: MemberStatus::Inactive, ..admin() },
        Standing { expires_at: Some(NOW), ..admin() },
    ] {
        assert!(in_project(Workspace, member.clone()).permissions().is_empty());
        expect(Workspace, member, &[], "The member is not active.");
    }
    let expiring = Standing { expires_at: Some(NOW + MINUTE), ..admin() };
    assert_eq!(in_project(Workspace, expiring).permissions(), Admin.permissions());
}

#[test]
fn whoever_administers_projects_may_do_everything_even_after_a_removal() {
    let because = |role| format!("The workspace role {role} acts as owner of every project.");
    expect(Private, person(Owner), &[In::Owner], &because("Owner"));
    expect(Private, holding(person(Admin), In::None), &[In::Owner], &because("Admin"));
}

#[test]
fn a_direct_role_gives_exactly_itself_whether_higher_or_lower() {
    let on_an_owning_team = || on_teams(person(Member), &[In::Owner]);
    expect(Private, holding(person(Guest), In::Editor), &[In::Editor], "The project role Editor gives it.");
    expect(Workspace, holding(on_an_owning_team(), In::Viewer), &[In::Viewer], "The project role Viewer gives it.");
    expect(Workspace, holding(on_an_owning_team(), In::None), &[], "The member was removed from this project.");
}

#[test]
fn team_roles_add_up_and_add_to_what_the_workspace_role_gives() {
    let because = "The team Crew holds the project role Operator.";
    let both = [In::Operator, In::Contributor];
    expect(Private, on_teams(person(Member), &both), &both, because);
    expect(Workspace, on_teams(person(Member), &[In::Operator]), &[In::Operator, In::Editor], because);
}

#[test]
fn in_a_project_open_to_the_workspace_the_workspace_role_decides() {
    expect(Workspace, person(Member), &[In::Editor], "The workspace role Member gives it.");
    expect(Workspace, person(Agent), &[In::Contributor], "The workspace role Worker gives it.");
    expect(Workspace, person(Viewer), &[In::Viewer], "The workspace role Viewer gives it.");
    expect(Workspace, person(Guest), &[], "The workspace role Guest does not give it.");
}

#[test]
fn a_private_project_gives_nothing_to_anyone_else() {
    for role in [Member, Agent, Viewer, Guest] {
        expect(Private, person(role), &[], "The project is private, and no role in it gives this.");
    }
}

#[test]
fn a_project_role_is_granted_only_by_someone_who_holds_all_its_keys() {
    let editor = in_project(Private, holding(person(Guest), In::Editor));
    assert_eq!(ceiling::project_role(&editor, In::Editor), Ok(()));
    let refusal = ceiling::project_role(&editor, In::Operator).unwrap_err();
    assert_eq!(refusal.details.permission, Some(Permission::QueueOperate));
}
