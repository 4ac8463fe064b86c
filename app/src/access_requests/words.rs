//! A request, and what became of it, in words.

use leptos::prelude::*;
use muster_model::access_requests::{AccessAnswer, AccessRequest, RequestEffect};
use muster_model::{Keyed, Permission};

use crate::ui::{Moment, counted, local_moment};

pub(super) fn span(hours: i64) -> String {
    match hours {
        _ if hours % 24 == 0 => counted(hours / 24, "day", "days"),
        _ => counted(hours, "hour", "hours"),
    }
}

/// `Editor for 8 hours`.
pub(super) fn wish(request: &AccessRequest) -> String {
    let term = request.hours.map_or_else(|| "with no end".to_owned(), |hours| format!("for {}", span(hours)));
    format!("{} {term}", request.role.label())
}

/// What an approver would not expect: that the role takes something away, or that it gives nothing.
pub(super) fn caveat(request: &AccessRequest) -> Option<String> {
    let RequestEffect { gained, lost, .. } = request.effect.as_ref()?;
    let name = &request.requester.display_name;
    let nothing_new = gained.is_empty().then(|| match &request.requester.sponsor_name {
        Some(sponsor) => format!(
            "Approving adds no permission now: {name} has all of this role that its sponsor, {sponsor}, can pass on."
        ),
        None => format!("Approving adds no permission now: {name} has all that this role gives."),
    });
    let loss = (!lost.is_empty()).then(|| {
        let labels: Vec<_> = lost.iter().map(|key| key.label()).collect();
        let meanwhile = if request.hours.is_some() { " for that time" } else { "" };
        let tasks = if lost.contains(Permission::TaskClaim) { " Their tasks in progress are released." } else { "" };
        format!("It replaces the present role, so {name} loses{meanwhile}: {}.{tasks}", labels.join(" · "))
    });
    [nothing_new, loss].into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
}

/// What an approval gave, to follow the words that tell of it.
pub fn what_was_granted(request: &AccessRequest) -> AnyView {
    let end = match request.expires_at {
        Some(at) => view! {
            " until "
            <Moment at />
        }
        .into_any(),
        None => " with no end".into_any(),
    };
    view! {
        {format!(": {}", request.role.label())}
        {end}
    }
    .into_any()
}

pub(super) fn waits_for(request: &AccessRequest) -> String {
    let names: Vec<_> = request.waits_for.iter().map(|member| member.display_name.as_str()).collect();
    match &names[..] {
        [] => "It waits for someone who can grant it.".to_owned(),
        [only] => format!("It waits for {only}."),
        [first @ .., last] => format!("It waits for {} or {last}.", first.join(", ")),
    }
}

/// For someone who did not answer it themself.
pub(super) fn outcome(request: &AccessRequest) -> String {
    let name = request.answered_by.as_ref().map_or("Someone", |member| &member.display_name);
    match request.answer {
        Some(AccessAnswer::Approve) => format!("{name} has approved this."),
        Some(AccessAnswer::Reject) => format!("{name} has rejected this."),
        None => "This request was withdrawn, or is no longer needed.".to_owned(),
    }
}

/// For the one who has just answered it. It works in the browser only.
pub(super) fn own_outcome(request: &AccessRequest) -> String {
    let (name, role) = (&request.requester.display_name, request.role.label());
    match (request.answer, request.expires_at) {
        (Some(AccessAnswer::Approve), None) => format!("{name} now has the role {role}."),
        (Some(AccessAnswer::Approve), Some(end)) => {
            let seconds = end.seconds_since(request.ended_at.unwrap_or(end));
            // The grant and the answer are stamped moments apart.
            let is_shortened = request.hours.is_none_or(|hours| seconds + 60 < hours * 3600);
            let why = if is_shortened { ", when your own access ends" } else { "" };
            format!("{name} now has the role {role} until {}{why}.", local_moment(end))
        }
        _ => format!("You rejected the request of {name}."),
    }
}
