//! An entry in words, for the log's page and for webhooks.

use super::{Action, AuditEntry, Change};
use crate::access_requests::AccessAnswer;
use crate::approvals::ApprovalStatus;
use crate::demands::Shortfall;
use crate::roles::{ProjectRole, SystemRole};
use crate::runs::RunStatus;
use crate::runs::pickup::Takes;
use crate::webhooks::{WebhookFormat, WebhookPause};
use crate::{ErrorCode, Keyed, Permission};

/// What retention deleted, if that is the action. Its entries bear the name of whoever set it, perhaps long ago.
pub fn deleted_by_retention(action: &str) -> Option<&'static str> {
    match Action::from_key(action)? {
        Action::AuditPruned => Some("the oldest audit entries"),
        Action::TaskPruned => Some("old finished tasks"),
        _ => None,
    }
}

/// What an action says after its actor's name: the words before its target, and those after it if it is named. The
/// log holds no goal's title, so there may be no target to name, and “the goal” becomes “a goal”.
pub fn around_target(action: &str, has_a_name: bool) -> (String, Option<&str>) {
    let template = Action::from_key(action).map_or(action, |action| action.label());
    match template.split_once("{}") {
        Some((before, after)) if has_a_name => (before.to_owned(), Some(after)),
        Some((before, after)) => (before.replace(" the ", " a ") + after, None),
        None => (template.to_owned(), None),
    }
}

pub(crate) fn project_role_name(key: &str) -> &str {
    ProjectRole::from_key(key).map_or(key, |role| role.label())
}

/// The value of a changed field. A role has the name that it had then, whichever role bears its key today.
pub fn in_words(entry: &AuditEntry, field: &str, value: &str) -> String {
    match (field, SystemRole::from_key(value)) {
        ("project_role", _) => project_role_name(value).to_owned(),
        ("role" | "replacement", Some(role)) => role.label().to_owned(),
        ("role" | "replacement", None) => {
            entry.role_names.get(value).cloned().unwrap_or_else(|| format!("a custom role ({value})"))
        }
        ("run_status", _) => RunStatus::from_key(value).map_or(value, |status| status.label()).to_owned(),
        ("answer", _) => AccessAnswer::from_key(value).map_or(value, |answer| answer.label()).to_owned(),
        ("shortfall", _) => Shortfall::from_key(value).map_or(value, |unmet| unmet.of_a_person()).to_owned(),
        ("outcome", _) => ApprovalStatus::from_key(value).map_or(value, |status| status.label()).to_owned(),
        ("permissions", _) if entry.action == Action::ApprovalRequested.key() => {
            value.split(' ').map(|key| in_words(entry, "ruled", key)).collect::<Vec<_>>().join(" · ")
        }
        ("ruled", _) => Permission::from_key(value).map_or(value, |key| key.label()).to_owned(),
        ("limit_micros", _) => value.parse().map_or_else(|_| value.to_owned(), exact_dollars),
        ("paused", _) if entry.target.kind == "webhook" => {
            WebhookPause::from_key(value).map_or(value, |pause| pause.label()).to_owned()
        }
        ("format", _) if entry.target.kind == "webhook" => {
            WebhookFormat::from_key(value).map_or(value, |format| format.label()).to_owned()
        }
        ("takes", _) => Takes::from_key(value).map_or(value, |takes| takes.label()).to_owned(),
        _ => value.to_owned(),
    }
}

/// The log rounds nothing, so a limit keeps its fractions of a cent.
fn exact_dollars(micros: i64) -> String {
    let fraction = format!("{:06}", micros % 1_000_000);
    format!("${}.{:0<2}", micros / 1_000_000, fraction.trim_end_matches('0'))
}

/// The one detail worth seeing without opening the entry.
pub fn summary_of_changes(entry: &AuditEntry) -> String {
    let to = |field: &str| entry.changes.get(field).and_then(|change| change.to.as_deref());
    let field = if entry.changes.contains_key("project_role") { "project_role" } else { "role" };
    let role_name = |key: &str| in_words(entry, field, key);
    match entry.changes.get(field) {
        Some(Change { to: Some(role), .. }) if let Some(answer) = to("answer") => {
            let verdict = if answer == AccessAnswer::Approve.key() { "approved" } else { "rejected" };
            format!("({} as {}, {verdict})", to("requester").unwrap_or("someone"), role_name(role))
        }
        Some(Change { to: Some(role), .. }) if let Some(hours) = to("hours") => {
            format!("as {} for {hours} {}", role_name(role), if hours == "1" { "hour" } else { "hours" })
        }
        Some(Change { from: Some(role), to: None }) if entry.action == Action::ProjectRoleExpired.key() => {
            format!("as {}", role_name(role))
        }
        Some(Change { from: Some(from), to: Some(to) }) => format!("from {} to {}", role_name(from), role_name(to)),
        Some(Change { to: Some(role), .. }) if entry.action == Action::MembershipRoleChanged.key() => {
            format!("to {}", role_name(role))
        }
        Some(Change { to: Some(role), .. }) => format!("as {}", role_name(role)),
        _ if entry.target.kind == "permission" => format!("the permission “{}”", entry.target.name),
        _ if let Some((limit, period)) = to("limit_micros").zip(to("period")) => {
            format!("({} per {period})", in_words(entry, "limit_micros", limit))
        }
        _ if let Some((agent, outcome)) = to("agent").zip(to("outcome")) => {
            format!("({agent}: {})", in_words(entry, "outcome", outcome).to_lowercase())
        }
        _ if let Some(schedule) = to("schedule") => format!("by the schedule {schedule}"),
        _ if to("client_id").is_some() => "by connecting an MCP host".to_owned(),
        _ if let Some(paused) = to("agents_paused") => {
            if paused == "true" { "and paused all agents" } else { "and resumed all agents" }.to_owned()
        }
        _ if let Some(forbidden) = to("forbid_inbox_webhooks") => {
            format!("and {} sending inboxes elsewhere", if forbidden == "true" { "forbade" } else { "allowed" })
        }
        _ if let Some(key) = to("ruled") => format!("on “{}”", in_words(entry, "ruled", key)),
        _ if let Some(name) = to("pull_request") => match to("pull_request_state") {
            Some(state) => format!("({name}, {state}) by a trigger"),
            None => format!("({name})"),
        },
        _ if to("trigger").is_some() => "by a trigger".to_owned(),
        _ if let Some(demands) = change_of_demands(entry) => format!("({demands})"),
        _ if let Some(unmet) = to("shortfall") => {
            let is_a_hold = to("error") == Some(ErrorCode::Suspended.key());
            let start = if is_a_hold { "held, because its sponsor " } else { "" };
            format!("({start}{})", in_words(entry, "shortfall", unmet))
        }
        _ if let Some((team, group)) = to("team").zip(to("group")) => format!("({team}, by the group {group})"),
        _ if let Some(team) = to("team") => format!("({team})"),
        _ => match (to("reason").or(to("error")), to("display_name")) {
            (Some(reason), _) => format!("({})", reason.replace('_', " ")),
            (None, name) => name.map(|name| format!("to {name}")).unwrap_or_default(),
        },
    }
}

fn change_of_demands(entry: &AuditEntry) -> Option<String> {
    let demands = [
        ("require_sso", "single sign-on"),
        ("fresh_sign_in_days", "a fresh sign-in"),
        ("require_second_factor", "a second factor"),
    ];
    let changes = demands.into_iter().filter_map(|(field, demand)| {
        Some(match entry.changes.get(field)?.to.as_deref() {
            None | Some("false") => format!("no longer asks for {demand}"),
            Some("true") => format!("now asks for {demand}"),
            Some("1") => format!("now asks for {demand} every day"),
            Some(days) => format!("now asks for {demand} every {days} days"),
        })
    });
    Some(changes.collect::<Vec<_>>().join(", ")).filter(|words| !words.is_empty())
}
