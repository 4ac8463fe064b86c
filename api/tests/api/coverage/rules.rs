//! What each caller must meet. The rights of project roles and tokens are spelt out here, so that the policy is not its
//! own judge.

use muster_model::roles::{ProjectRole, SystemRole};
use muster_model::{Keyed, Permission};

use super::callers::{Caller, OWNER, REQUESTER, VERIFIED};
use super::endpoint::{Effect, Endpoint, Who};
use super::project::Visibility;
use super::tokens::Token;

/// Keys, and the project roles that hold them.
const PROJECT_TABLE: [(&str, &str); 9] = [
    ("project:read", "owner maintainer editor contributor operator viewer"),
    ("comment:write", "owner maintainer editor contributor operator"),
    ("task:update task:claim task:submit task:review", "owner maintainer editor contributor"),
    (
        "task:create task:delete task:complete task:assign label:manage goal:manage knowledge:write",
        "owner maintainer editor",
    ),
    ("task:cancel run:read", "owner maintainer editor operator"),
    ("queue:operate", "owner maintainer operator"),
    ("schedule:manage", "owner operator"),
    ("task:approve task:handoff task:link", "owner maintainer"),
    (
        "knowledge:delete trigger:manage project:update project:members project:agents project:audit project:delete",
        "owner",
    ),
];

/// The permissions to which [`Token::Listed`] is limited.
pub const LISTED_KEYS: [&str; 4] = ["member:read", "project:read", "task:claim", "comment:write"];

/// The role of [`Caller::Custom`], which no system role resembles.
pub const CUSTOM_KEYS: [&str; 7] =
    ["member:read", "audit:read", "role:manage", "team:manage", "project:read", "label:manage", "task:link"];

/// Routes that start with one of these concern an account, which no token has.
const FOR_ACCOUNTS: [&str; 29] = [
    "POST /fn/oauth/",
    "GET /api/v1/auth/",
    "POST /api/v1/auth/",
    "PATCH /api/v1/me",
    "POST /api/v1/me/password",
    "POST /api/v1/me/verification",
    "GET /api/v1/me/mail",
    "PUT /api/v1/me/mail",
    "GET /api/v1/me/sessions",
    "DELETE /api/v1/me/sessions/",
    "GET /api/v1/me/admitting-workspaces",
    "POST /api/v1/me/admitting-workspaces/",
    "POST /api/v1/invitations/",
    "GET /api/v1/me/email",
    "POST /api/v1/me/email",
    "DELETE /api/v1/me/email/",
    "GET /api/v1/me/deletion",
    "POST /api/v1/me/deletion",
    "GET /api/v1/me/provider",
    "POST /api/v1/me/provider/",
    "GET /api/v1/me/second-factors",
    "GET /api/v1/me/events",
    "POST /api/v1/me/totp",
    "POST /api/v1/me/totp/",
    "POST /api/v1/me/passkeys/",
    "POST /api/v1/me/recovery-codes",
    "POST /api/v1/projects/{project}/join",
    "POST /fn/forms/",
    "POST /fn/accounts/",
];

/// May take a task out of the scene's project, but create none in any other.
const MOVING_VIEWER: Caller = Caller::WithProjectRole(SystemRole::Viewer, ProjectRole::Editor);

type Refusal = (u16, &'static str);

const UNAUTHENTICATED: Refusal = (401, "unauthenticated");
const INSUFFICIENT_ROLE: Refusal = (403, "insufficient_role");
const PERSON_REQUIRED: Refusal = (403, "person_required");
const SUSPENDED: Refusal = (403, "suspended");
const NOT_FOUND: Refusal = (404, "not_found");

pub fn project_keys() -> impl Iterator<Item = &'static str> {
    PROJECT_TABLE.iter().flat_map(|(keys, _)| keys.split(' '))
}

/// Whether `caller` holds `key` in the scene's project.
pub fn holds(caller: Caller, visibility: Visibility, key: &str) -> bool {
    let role = match (caller, visibility) {
        (Caller::Bearer(Token::Listed), _) => return LISTED_KEYS.contains(&key),
        (Caller::Custom, Visibility::Workspace) => return CUSTOM_KEYS.contains(&key),
        (Caller::OnTwoTeams, _) => {
            let team_roles = [ProjectRole::Contributor, ProjectRole::Operator];
            return team_roles
                .into_iter()
                .any(|role| holds(Caller::WithProjectRole(SystemRole::Guest, role), visibility, key));
        }
        (Caller::Bearer(Token::Assistant | Token::Admin | Token::Bound), _) => ProjectRole::Owner,
        (Caller::Bearer(Token::Worker), Visibility::Workspace) => ProjectRole::Contributor,
        (Caller::Bearer(Token::OfADemotedSponsor), Visibility::Workspace) => ProjectRole::Viewer,
        (Caller::Active(SystemRole::Owner | SystemRole::Admin), _) => ProjectRole::Owner,
        (Caller::WithProjectRole(_, role), _) => role,
        (Caller::Active(SystemRole::Member), Visibility::Workspace) => ProjectRole::Editor,
        (Caller::Active(SystemRole::Agent), Visibility::Workspace) => ProjectRole::Contributor,
        (Caller::Active(SystemRole::Viewer), Visibility::Workspace) => ProjectRole::Viewer,
        _ => ProjectRole::None,
    };
    let line = PROJECT_TABLE.iter().find(|(keys, _)| keys.split(' ').any(|known| known == key));
    line.expect("a key of the project table").1.split(' ').any(|holder| holder == role.key())
}

fn holds_in_the_workspace(token: Token, key: &str) -> bool {
    match token {
        Token::Admin => !["workspace:delete", "audit:retain"].contains(&key),
        Token::Assistant => ["member:read", "project:create"].contains(&key),
        Token::Worker | Token::Listed | Token::OfADemotedSponsor => key == "member:read",
        Token::Bound | Token::OfASuspendedSponsor | Token::Expired | Token::Revoked => false,
    }
}

fn is_a_visitors_write(endpoint: &Endpoint, visibility: Visibility) -> bool {
    visibility == Visibility::Public && endpoint.effect != Effect::Reads
}

fn names_what_it_cannot_see(endpoint: &Endpoint, caller: Caller) -> bool {
    caller == Caller::Bearer(Token::Bound)
        && ["{team}", "{addressed_project_invitation}"].iter().any(|name| endpoint.mentions(name))
}

/// Only a person imports, or lets agents start on what was imported.
fn is_an_importers(endpoint: &Endpoint) -> bool {
    endpoint.effect != Effect::Reads && (endpoint.route.contains("/imports") || endpoint.mentions("{imported_task}"))
}

fn refusal_of_a_token(endpoint: &Endpoint, token: Token, visibility: Visibility) -> Option<Refusal> {
    let (route, caller) = (endpoint.route.as_str(), Caller::Bearer(token));
    if token.is_dead() {
        return Some(UNAUTHENTICATED);
    }
    if route == "POST /api/v1/workspaces" || FOR_ACCOUNTS.iter().any(|start| route.starts_with(start)) {
        return Some(PERSON_REQUIRED);
    }
    let makes_a_token = endpoint.who == Who::Sponsor
        || matches!(endpoint.effect, Effect::LogsEach(actions) if actions.contains(&"token.minted"));
    let shows_the_account = ["POST /fn/frame", "POST /fn/public/project"].contains(&route);
    match endpoint.who {
        Who::Anyone => None,
        Who::Visitors if visibility != Visibility::Public => Some(NOT_FOUND),
        Who::Visitors => shows_the_account.then_some(PERSON_REQUIRED),
        // Like someone who is suspended, it still learns where it belongs.
        Who::SignedIn if route == "GET /api/v1/workspaces" => None,
        _ if token == Token::OfASuspendedSponsor => Some(SUSPENDED),
        Who::InProject(_) | Who::ItsAgent | Who::Asked if !holds(caller, visibility, "project:read") => {
            Some(if is_a_visitors_write(endpoint, visibility) { INSUFFICIENT_ROLE } else { NOT_FOUND })
        }
        _ if makes_a_token || shows_the_account || endpoint.who == Who::Holders("workspace:delete") => {
            Some(PERSON_REQUIRED)
        }
        _ if route == "POST /fn/approvals/answer" => Some(PERSON_REQUIRED),
        _ if endpoint.mentions("{own_held_action}") && token != Token::Admin => Some(NOT_FOUND),
        _ if endpoint.mentions("{held_action}") => Some(NOT_FOUND),
        _ if route.contains("approval-rules") || route.contains("approval_rules") => Some(PERSON_REQUIRED),
        _ if route.contains("/views") && endpoint.effect != Effect::Reads => Some(PERSON_REQUIRED),
        _ if route.contains("inbox-webhook") || route.contains("inbox_webhook") => Some(PERSON_REQUIRED),
        Who::Holders("webhook:manage") => Some(PERSON_REQUIRED),
        Who::Holders("budget:manage") if endpoint.effect != Effect::Reads => Some(PERSON_REQUIRED),
        Who::SignedIn | Who::Members | Who::Sponsor | Who::Agents | Who::BelowOwners | Who::Requester => None,
        Who::ItsAgent => (!holds(caller, visibility, "task:claim")).then_some(INSUFFICIENT_ROLE),
        Who::Asked | Who::Owners | Who::Verified => Some(PERSON_REQUIRED),
        Who::InProject(_) if route == "POST /fn/access_requests/answer" => Some(PERSON_REQUIRED),
        Who::InProject(key) if is_an_importers(endpoint) && holds(caller, visibility, key) => Some(PERSON_REQUIRED),
        Who::InProject(key) if endpoint.mentions("{pull_request}") && holds(caller, visibility, key) => {
            Some(PERSON_REQUIRED)
        }
        // It sees the members of its project, and nobody else.
        Who::InProject(_)
            if token == Token::Bound && endpoint.mentions("{colleague}") && visibility != Visibility::Workspace =>
        {
            Some((422, "invalid"))
        }
        Who::InProject(_) if names_what_it_cannot_see(endpoint, caller) => Some(INSUFFICIENT_ROLE),
        Who::InProject(key) => (!holds(caller, visibility, key)).then_some(INSUFFICIENT_ROLE),
        Who::Holders(_) if token == Token::Bound && route == "GET /api/v1/workspaces/{ws}/members/{member}" => None,
        Who::Holders(_) if token == Token::Bound && endpoint.mentions("{agent}") => Some(NOT_FOUND),
        Who::Holders(key) => (!holds_in_the_workspace(token, key)).then_some(INSUFFICIENT_ROLE),
    }
}

/// The refusal that `caller` must meet, if any.
pub fn refusal(endpoint: &Endpoint, caller: Caller, visibility: Visibility) -> Option<Refusal> {
    let as_a_reader =
        || refusal(&Endpoint { who: Who::InProject("project:read"), ..endpoint.clone() }, caller, visibility);
    // A budget does not exist for those who may not see it.
    if endpoint.route == "GET /api/v1/workspaces/{ws}/budgets/{budget}" {
        let as_in_any_read = refusal(&Endpoint { route: String::new(), ..endpoint.clone() }, caller, visibility);
        return as_in_any_read.map(|refusal| if refusal == INSUFFICIENT_ROLE { NOT_FOUND } else { refusal });
    }
    // In the project that a task is moved to, nobody has a role of their own.
    if endpoint.mentions("{destination}") {
        let there = match caller {
            Caller::WithProjectRole(SystemRole::Guest, _) | Caller::Bearer(Token::Bound) => Some((422, "invalid")),
            MOVING_VIEWER => Some(INSUFFICIENT_ROLE),
            _ => None,
        };
        return refusal(&endpoint.replacing("{destination}", ""), caller, visibility).or(there);
    }
    match (caller, endpoint.who) {
        (_, Who::BelowOwners) => {
            // A token's list does not make its agent any less of an owner.
            let owns = caller == Caller::Bearer(Token::Listed) || holds(caller, visibility, "project:delete");
            as_a_reader().or(owns.then_some((409, "already_member")))
        }
        (_, Who::Verified) => refusal(&Endpoint { who: Who::SignedIn, ..endpoint.clone() }, caller, visibility)
            .or((caller != VERIFIED).then_some(NOT_FOUND)),
        (_, Who::Requester) => as_a_reader().or((caller != REQUESTER).then_some(NOT_FOUND)),
        // The whole log includes each project's.
        (Caller::Custom, Who::InProject("project:audit")) if endpoint.route.contains("changes") => as_a_reader(),
        (Caller::Bearer(token), _) => refusal_of_a_token(endpoint, token, visibility),
        (Caller::BadToken, _) => Some(UNAUTHENTICATED),
        _ if endpoint.tool_name().is_some() => Some(UNAUTHENTICATED),
        (Caller::Outsider, _) if endpoint.deletes_the_account() => Some((422, "last_admin_protection")),
        (_, Who::Anyone) => None,
        (_, Who::Visitors) => (visibility != Visibility::Public).then_some(NOT_FOUND),
        (Caller::Suspended, Who::SignedIn) => None,
        (Caller::Suspended, _) => Some(SUSPENDED),
        (OWNER, Who::Asked) => None,
        (_, Who::ItsAgent | Who::Asked) => as_a_reader().or(Some(INSUFFICIENT_ROLE)),
        (_, Who::InProject(key)) if holds(caller, visibility, "project:read") => {
            (!holds(caller, visibility, key)).then_some(INSUFFICIENT_ROLE)
        }
        (_, Who::InProject(_)) if is_a_visitors_write(endpoint, visibility) => Some(INSUFFICIENT_ROLE),
        (Caller::Anonymous, _) => Some(UNAUTHENTICATED),
        (_, Who::SignedIn) => None,
        (Caller::Outsider | Caller::Removed | Caller::Expiring, _) | (_, Who::InProject(_)) => Some(NOT_FOUND),
        (_, Who::Members) | (OWNER, Who::Sponsor | Who::Owners) => None,
        (Caller::Active(SystemRole::Guest), Who::Sponsor) => Some(NOT_FOUND),
        (_, Who::Sponsor | Who::Agents | Who::Owners) => Some(INSUFFICIENT_ROLE),
        (Caller::Custom, Who::Holders(key)) => (!CUSTOM_KEYS.contains(&key)).then_some(INSUFFICIENT_ROLE),
        (Caller::OnTwoTeams, Who::Holders(_)) => refusal(endpoint, Caller::Active(SystemRole::Guest), visibility),
        (Caller::Active(role) | Caller::WithProjectRole(role, _), Who::Holders(key)) => {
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
pub fn missing_key(endpoint: &Endpoint, caller: Caller, visibility: Visibility) -> Option<&'static str> {
    match endpoint.who {
        Who::Holders(key) => Some(key),
        Who::Sponsor => Some("agent:create"),
        Who::InProject(_) if names_what_it_cannot_see(endpoint, caller) => Some("member:read"),
        Who::InProject(_) if caller == MOVING_VIEWER && endpoint.mentions("{destination}") => Some("task:create"),
        Who::InProject(key) if holds(caller, visibility, "project:read") => Some(key),
        _ => None,
    }
}
