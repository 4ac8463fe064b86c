//! What each caller must meet. The project roles are spelt out here, so that the policy is not its own judge.

use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permission};

use super::callers::{Caller, OWNER};
use super::endpoint::{Effect, Endpoint, Who};
use super::project::Setting;

/// Keys, and the project roles that hold them.
const PROJECT_TABLE: [(&str, &str); 7] = [
    ("project:read", "owner editor contributor operator viewer"),
    ("comment:write", "owner editor contributor operator"),
    ("task:update task:claim task:submit task:review", "owner editor contributor"),
    ("task:create task:delete task:complete task:assign label:manage goal:manage knowledge:write", "owner editor"),
    ("task:cancel", "owner editor operator"),
    ("queue:operate schedule:manage", "owner operator"),
    (
        "task:approve task:handoff task:link knowledge:delete trigger:manage \
         project:update project:members project:agents project:audit project:delete",
        "owner",
    ),
];

type Refusal = (u16, &'static str);

const UNAUTHENTICATED: Refusal = (401, "unauthenticated");
const INSUFFICIENT_ROLE: Refusal = (403, "insufficient_role");
const NOT_FOUND: Refusal = (404, "not_found");

pub fn project_keys() -> impl Iterator<Item = &'static str> {
    PROJECT_TABLE.iter().flat_map(|(keys, _)| keys.split(' '))
}

/// Whether `caller` holds `key` in the scene's project.
pub fn holds(caller: Caller, setting: Setting, key: &str) -> bool {
    let role = match (caller, setting) {
        (Caller::Active(SystemRole::Owner | SystemRole::Admin), _) => ProjectRole::Owner,
        (Caller::Seated(_, role), _) => role,
        (Caller::Active(SystemRole::Member), Setting::Workspace) => ProjectRole::Editor,
        (Caller::Active(SystemRole::Agent), Setting::Workspace) => ProjectRole::Contributor,
        (Caller::Active(SystemRole::Viewer), Setting::Workspace) => ProjectRole::Viewer,
        _ => ProjectRole::None,
    };
    let line = PROJECT_TABLE.iter().find(|(keys, _)| keys.split(' ').any(|known| known == key));
    line.expect("a key of the project table").1.split(' ').any(|holder| holder == role.key())
}

/// The refusal that `caller` must meet, if any.
pub fn refusal(endpoint: &Endpoint, caller: Caller, setting: Setting) -> Option<Refusal> {
    match (caller, endpoint.who) {
        (Caller::BadToken, _) => Some(UNAUTHENTICATED),
        (_, Who::Anyone) => None,
        (_, Who::Visitors) => (setting != Setting::Public).then_some(NOT_FOUND),
        (Caller::Suspended, Who::Members | Who::Holders(_) | Who::Sponsor | Who::InProject(_)) => {
            Some((403, "suspended"))
        }
        (_, Who::InProject(key)) if holds(caller, setting, "project:read") => {
            (!holds(caller, setting, key)).then_some(INSUFFICIENT_ROLE)
        }
        (_, Who::InProject(_)) if setting == Setting::Public && endpoint.effect != Effect::Reads => {
            Some(INSUFFICIENT_ROLE)
        }
        (Caller::Anonymous, _) => Some(UNAUTHENTICATED),
        (_, Who::SignedIn) => None,
        (Caller::Outsider | Caller::Removed, _) | (_, Who::InProject(_)) => Some(NOT_FOUND),
        (_, Who::Members) | (OWNER, Who::Sponsor) => None,
        (Caller::Active(SystemRole::Guest), Who::Sponsor) => Some(NOT_FOUND),
        (_, Who::Sponsor) => Some(INSUFFICIENT_ROLE),
        (Caller::Active(role) | Caller::Seated(role, _), Who::Holders(key)) => {
            let holds = |key| role.permissions().contains(Permission::from_key(key).expect("a permission's key"));
            if (endpoint.mentions("{member}") || endpoint.mentions("{agent}")) && !holds("member:read") {
                Some(NOT_FOUND)
            } else {
                (!holds(key)).then_some(INSUFFICIENT_ROLE)
            }
        }
    }
}

/// The key that an `insufficient_role` must name. A visitor lacks them all, so any will do.
pub fn missing_key(endpoint: &Endpoint, caller: Caller, setting: Setting) -> Option<&'static str> {
    match endpoint.who {
        Who::Holders(key) => Some(key),
        Who::Sponsor => Some("agent:create"),
        Who::InProject(key) if holds(caller, setting, "project:read") => Some(key),
        _ => None,
    }
}
