//! The two tables of permissions, typed out here so that a slip in the code cannot agree with itself.

use muster_model::permissions::Scope;
use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permission, Permissions};

const WORKSPACE_ROLES: &str = "
    key                 owner admin member agent viewer guest
    workspace:delete    x     .     .      .     .      .
    audit:retain        x     .     .      .     .      .
    workspace:update    x     x     .      .     .      .
    budget:manage       x     x     .      .     .      .
    webhook:manage      x     x     .      .     .      .
    audit:read          x     x     .      .     .      .
    member:invite       x     x     .      .     .      .
    member:manage       x     x     .      .     .      .
    role:assign         x     x     .      .     .      .
    role:manage         x     x     .      .     .      .
    team:manage         x     x     .      .     .      .
    agent:manage        x     x     .      .     .      .
    project:administer  x     x     .      .     .      .
    project:create      x     x     x      .     .      .
    agent:create        x     x     x      .     .      x
    member:read         x     x     x      x     x      .";

const PROJECT_ROLES: &str = "
    key               owner maintainer editor contributor operator viewer none
    project:read      x     x          x      x           x        x      .
    task:update       x     x          x      x           .        .      .
    task:claim        x     x          x      x           .        .      .
    task:submit       x     x          x      x           .        .      .
    task:review       x     x          x      x           .        .      .
    comment:write     x     x          x      x           x        .      .
    task:create       x     x          x      .           .        .      .
    task:delete       x     x          x      .           .        .      .
    task:complete     x     x          x      .           .        .      .
    task:assign       x     x          x      .           .        .      .
    label:manage      x     x          x      .           .        .      .
    goal:manage       x     x          x      .           .        .      .
    knowledge:write   x     x          x      .           .        .      .
    task:cancel       x     x          x      .           x        .      .
    run:read          x     x          x      .           x        .      .
    queue:operate     x     x          .      .           x        .      .
    schedule:manage   x     .          .      .           x        .      .
    task:approve      x     x          .      .           .        .      .
    task:handoff      x     x          .      .           .        .      .
    task:link         x     x          .      .           .        .      .
    knowledge:delete  x     .          .      .           .        .      .
    trigger:manage    x     .          .      .           .        .      .
    project:update    x     .          .      .           .        .      .
    project:members   x     .          .      .           .        .      .
    project:agents    x     .          .      .           .        .      .
    project:audit     x     .          .      .           .        .      .
    project:delete    x     .          .      .           .        .      .";

/// The permissions that a table marks for a role.
fn marked(table: &str, role: &str) -> Permissions {
    let rows: Vec<Vec<_>> = table.trim().lines().map(|line| line.split_whitespace().collect()).collect();
    let column = rows[0].iter().position(|heading| *heading == role).expect("a column for the role");
    rows.iter().filter(|row| row[column] == "x").map(|row| Permission::from_key(row[0]).expect("a known key")).collect()
}

#[test]
fn the_catalogue_holds_the_keys_of_the_two_tables_and_no_others() {
    assert_eq!(Permissions::all_in(Scope::Workspace), marked(WORKSPACE_ROLES, "owner"));
    assert_eq!(Permissions::all_in(Scope::Project), marked(PROJECT_ROLES, "owner"));
}

#[test]
fn each_workspace_role_has_its_column_and_acts_as_its_project_role() {
    let acts_as = [
        ("owner", "owner"),
        ("admin", "owner"),
        ("member", "editor"),
        ("agent", "contributor"),
        ("viewer", "viewer"),
        ("guest", "none"),
    ];
    for (role, project_role) in acts_as {
        let expected = marked(WORKSPACE_ROLES, role).with(marked(PROJECT_ROLES, project_role));
        assert_eq!(SystemRole::from_key(role).unwrap().permissions(), expected, "{role}");
    }
}

#[test]
fn each_project_role_has_its_column() {
    for role in ProjectRole::ALL {
        assert_eq!(role.permissions(), marked(PROJECT_ROLES, role.key()), "{role:?}");
    }
}

#[test]
fn a_set_of_permissions_travels_as_keys_and_refuses_an_unknown_one() {
    let (set, json) =
        (Permissions::of(&[Permission::AuditRead, Permission::TaskClaim]), r#"["audit:read","task:claim"]"#);
    assert_eq!(serde_json::to_string(&set).unwrap(), json);
    assert_eq!(serde_json::from_str::<Permissions>(json).unwrap(), set);
    assert!(serde_json::from_str::<Permissions>(r#"["audit:erase"]"#).is_err());
}
