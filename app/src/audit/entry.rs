//! One entry, as a sentence that opens into its details.

use leptos::prelude::*;
use muster_model::audit::wording::{in_words, summary_of_changes};
use muster_model::audit::{AuditActor, AuditEntry, Change};
use muster_model::ids::{Id, ScimTokenId};
use muster_model::members::MemberName;

use crate::activity::{deed, face, named};
use crate::data::Data;
use crate::frame::Frame;
use crate::ui::{Moment, Time};
use muster_model::Timestamp;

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
        "preset" => "Sender",
        "filters" => "Filters",
        "repeat_key" => "Repeat key",
        "link_pull_requests" => "Links pull requests",
        "complete_on_merge" => "Completes a task on a merge",
        "takes" => "Takes",
        "takes_label" => "Takes the label",
        "max_run_seconds" => "Seconds that a run may last",
        "agents_paused" => "All agents are paused",
        "forbid_inbox_webhooks" => "Inboxes may not be sent elsewhere",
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
        "author_id" => "The author's id",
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
