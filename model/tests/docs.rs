//! The manual's permission tables say what the code does.

use muster_model::permissions::Scope;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permissions};

const ROLES_PAGE: &str = include_str!("../../docs/roles.md");

/// The cells of the first table under `heading`, without the line of dashes.
fn documented(heading: &str) -> Vec<Vec<&'static str>> {
    ROLES_PAGE
        .lines()
        .skip_while(|line| line.strip_prefix("## ") != Some(heading))
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'))
        .filter(|line| !line.starts_with("|-"))
        .map(|line| line.trim_matches('|').split('|').map(str::trim).collect())
        .collect()
}

fn assert_table<Role: Keyed>(heading: &str, scope: Scope, left_out: Role, held_by: fn(Role) -> Permissions) {
    let roles = || Role::ALL.iter().copied().filter(|role| *role != left_out);
    let mut rows = documented(heading).into_iter();

    let header = ["Permission", "Allows"].into_iter().chain(roles().map(Role::key));
    assert_eq!(rows.next(), Some(header.collect()), "the columns under “{heading}”");
    for permission in Permissions::all_in(scope).iter() {
        let key = format!("`{}`", permission.key());
        let marks = roles().map(|role| if held_by(role).contains(permission) { "x" } else { "" });
        let row = [key.as_str(), permission.label()].into_iter().chain(marks);
        assert_eq!(rows.next(), Some(row.collect()), "a row under “{heading}”");
    }
    assert_eq!(rows.next(), None, "a row too many under “{heading}”");
}

#[test]
fn the_table_of_workspace_roles_matches_the_code() {
    assert_table("Workspace roles", Scope::Workspace, SystemRole::Inherit, SystemRole::permissions);
}

#[test]
fn the_table_of_project_roles_matches_the_code() {
    assert_table("Project roles", Scope::Project, ProjectRole::None, ProjectRole::permissions);
}
