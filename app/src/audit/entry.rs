//! One entry, as a sentence that opens into its details.

use leptos::prelude::*;
use muster_model::audit::{Action, AuditActor, AuditEntry, Change};
use muster_model::ids::{Id, ScimTokenId};
use muster_model::members::MemberName;

use crate::activity::{deed, face, named};
use crate::data::Data;
use crate::frame::Frame;
use crate::roles::project_role_name;
use crate::ui::{Moment, Time, counted};
use muster_model::access_requests::AccessAnswer;
use muster_model::approvals::ApprovalStatus;
use muster_model::demands::Shortfall;
use muster_model::roles::SystemRole;
use muster_model::runs::RunStatus;
use muster_model::runs::pickup::Takes;
use muster_model::{ErrorCode, Keyed, Permission, Timestamp};

/// With a `frame`, the row names the entry's project, without which a task's number says little.
pub(super) fn row(entry: AuditEntry, frame: Option<Data<Frame>>) -> AnyView {
    let project = entry.project_id.as_ref().filter(|_| entry.target.kind != "project");
    let project = frame.zip(project).map(|(frame, id)| frame.project_name(id)).filter(|name| !name.is_empty());
    let AuditActor { id, kind, display_name, sponsor_name, .. } = entry.actor.clone();
    let is_by_scim = entry.actor.token_id.as_ref().is_some_and(|id| id.starts_with(ScimTokenId::PREFIX));
    let approver = entry.changes.get("approved_by").and_then(|change| change.to.as_ref());
    let approver = approver.map(|name| format!(" with the approval of {name}"));
    let actor = MemberName { id, kind, display_name, sponsor_name };
    view! {
        <li>
            <details>
                <summary>
                    {face(&entry.action, &actor)}
                    <span class="grow">
                        {deed(&entry.action, actor, named(entry.target.name.clone()))} " "
                        <span class="muted">
                            {summary_of_changes(&entry)} {new_end(&entry)} {is_by_scim.then_some(" through SCIM")}
                            {approver}
                            {project
                                .map(|name| {
                                    view! {
                                        " in "
                                        <bdi>{name}</bdi>
                                    }
                                })}
                        </span>
                    </span> <span class="muted when">
                        <Time at=entry.at />
                    </span>
                </summary>
                <dl class="facts">{facts(entry)}</dl>
            </details>
        </li>
    }
    .into_any()
}

/// The value of a changed field. A role has the name that it had then, whichever role bears its key today.
fn in_words(entry: &AuditEntry, field: &str, value: &str) -> String {
    match (field, SystemRole::from_key(value)) {
        ("project_role", _) => project_role_name(value),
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
        ("takes", _) => Takes::from_key(value).map_or(value, |takes| takes.label()).to_owned(),
        _ => value.to_owned(),
    }
}

/// The log rounds nothing, so a limit keeps its fractions of a cent.
fn exact_dollars(micros: i64) -> String {
    let fraction = format!("{:06}", micros % 1_000_000);
    format!("${}.{:0<2}", micros / 1_000_000, fraction.trim_end_matches('0'))
}

fn field_in_words(field: &str) -> &str {
    match field {
        "run_id" => "Run",
        "run_status" => "The run's ending",
        "steps_digest" => "Digest of its steps",
        "client_id" => "MCP client",
        "decision_id" => "Decision",
        "expires_at" => "Ends",
        "require_sso" => "Requires single sign-on",
        "require_second_factor" => "Requires a second factor",
        "fresh_sign_in_days" => "Days between sign-ins at the provider",
        "shortfall" => "What is missing",
        "fresh_until" => "Next sign-in at the provider by",
        "hours" => "For how many hours",
        "answer" => "Answer",
        "requester" => "Asked for by",
        "approved_by" => "Approved by",
        "approver_id" => "The approver's id",
        "outcome" => "Outcome",
        "ruled" => "Needs approval",
        "takes" => "Takes",
        "takes_label" => "Takes the label",
        "max_run_seconds" => "Seconds that a run may last",
        "agents_paused" => "All agents are paused",
        "teams" => "Teams",
        "group" => "The provider's group",
        "domain" => "Domain",
        "active" => "Active at the provider",
        "address" => "Address to invite",
        "user_name" => "The provider's userName",
        "external_id" => "The provider's id",
        "profile" => "Names and addresses",
        "places_promised" => "Places that wait for someone to join",
        "promises_withdrawn" => "Places that wait no longer",
        "heir" => "Their work went to",
        "heir_id" => "The heir's id",
        "granter_id" => "The granter's id",
        "limit_micros" => "Limit",
        "period" => "Period",
        "timezone" => "Time zone",
        "agent_id" => "The agent's id",
        "sponsor_id" => "The sponsor's id",
        "host" => "Host",
        "url" => "Address",
        "events" => "Events",
        "format" => "Format",
        "deputies" => "Deputies",
        "deputy_ids" => "The deputies' ids",
        _ => field,
    }
}

/// The end that the entry gave to some access, or took from it.
fn new_end(entry: &AuditEntry) -> Option<AnyView> {
    let is_about_access = ["project_role.granted", "team.", "access_request.", "membership.expiry_changed"];
    let Change { to, .. } = entry
        .changes
        .get("expires_at")
        .filter(|_| is_about_access.iter().any(|start| entry.action.starts_with(start)))?;
    Some(match to.as_deref().and_then(Timestamp::parse) {
        Some(at) => view! {
            " until "
            <Moment at />
        }
        .into_any(),
        None => " with no end".into_any(),
    })
}

/// The one detail worth seeing without opening the entry.
fn summary_of_changes(entry: &AuditEntry) -> String {
    let to = |field: &str| entry.changes.get(field).and_then(|change| change.to.as_deref());
    let field = if entry.changes.contains_key("project_role") { "project_role" } else { "role" };
    let role_name = |key: &str| in_words(entry, field, key);
    match entry.changes.get(field) {
        Some(Change { to: Some(role), .. }) if let Some(answer) = to("answer") => {
            let verdict = if answer == AccessAnswer::Approve.key() { "approved" } else { "rejected" };
            format!("({} as {}, {verdict})", to("requester").unwrap_or("someone"), role_name(role))
        }
        Some(Change { to: Some(role), .. }) if let Some(hours) = to("hours").and_then(|hours| hours.parse().ok()) => {
            format!("as {} for {}", role_name(role), counted(hours, "hour", "hours"))
        }
        Some(Change { from: Some(role), to: None }) if entry.action == Action::ProjectRoleExpired.key() => {
            format!("as {}", role_name(role))
        }
        Some(Change { from: Some(from), to: Some(to) }) => format!("from {} to {}", role_name(from), role_name(to)),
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
        _ if let Some(key) = to("ruled") => format!("on “{}”", in_words(entry, "ruled", key)),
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

fn facts(entry: AuditEntry) -> impl IntoView {
    let change = |(field, Change { from, to }): (&String, &Change)| {
        let [from, to] = [from, to].map(|value| value.as_ref().map(|value| in_words(&entry, field, value)));
        let to = to.unwrap_or_else(|| "nothing".to_owned());
        (field_in_words(field).to_owned(), from.map_or_else(|| to.clone(), |from| format!("{from} → {to}")))
    };
    let changes: Vec<_> = entry.changes.iter().map(change).collect();
    let fixed = [
        ("Entry", Some(entry.seq.to_string())),
        ("Action", Some(entry.action)),
        ("Time", Some(entry.at.to_string())),
        ("Actor", Some(entry.actor.id.to_string())),
        ("Token", entry.actor.token_id),
        ("Client address", entry.address),
        ("Target", Some(entry.target.id)),
    ];
    let fixed = fixed.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
    let all = fixed.chain(changes).chain([("HMAC".to_owned(), entry.hmac)]);
    all.map(|(name, value)| {
        view! {
            <dt>{name}</dt>
            <dd>{value}</dd>
        }
    })
    .collect_view()
}
