//! One change of access, as a sentence, with the way to the moments on either side of it.

use std::time::Duration;

use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::audit::Action;
use muster_model::history::{AccessChange, Direction};
use muster_model::projects::AccessSource;
use muster_model::{Keyed, Permission, Permissions, Timestamp};

use crate::data::Data;
use crate::frame::Frame;
use crate::projects::CurrentProject;
use crate::ui::{Byline, Icon, Moment, Symbol, counted};

const INSTANT: Duration = Duration::from_micros(1);

/// What a timeline is about, and so need not name in each row.
#[derive(Clone, Copy)]
pub(super) enum Subject {
    Project(CurrentProject),
    Member(Data<Frame>, Memo<String>),
}

impl Subject {
    /// Whoever audits only the project may no longer see the member, so they are led to when the member was in it.
    fn href_of_member(self, change: &AccessChange) -> Option<String> {
        let Self::Project(here) = self else { return None };
        let held = here.frame.peek().own.permissions;
        let sees_everyone = held.contains(Permission::MemberRead) || held.contains(Permission::AuditRead);
        let while_in_it = if change.role_after.is_some() { change.at } else { change.at - INSTANT };
        let at = (!sees_everyone).then_some(while_in_it);
        here.frame.member_href(&change.member.as_ref()?.id, &here.data.peek().project.id, at)
    }

    /// What the page of a moment shows.
    fn shown(self) -> &'static str {
        match self {
            Self::Project(_) => "Members",
            Self::Member(..) => "Permissions",
        }
    }

    fn href_as_of(self, change: &AccessChange, at: Timestamp) -> String {
        let at = Url::escape(&at.to_string());
        match self {
            Self::Project(here) => here.href(&format!("/members?at={at}")),
            Self::Member(frame, member) => {
                let known = frame.peek();
                // A deleted project has no slug, and is named by its id.
                let project = change.project.as_ref().map(|project| {
                    let present = known.project_names().find(|(id, ..)| id.to_string() == project.id);
                    format!("project={}&", present.map_or(project.id.as_str(), |(_, slug, _)| slug))
                });
                frame.href(&format!("/members/{}?{}at={at}", member.get_untracked(), project.unwrap_or_default()))
            }
        }
    }
}

pub(super) fn row(subject: Subject, change: AccessChange, history_since: Option<Timestamp>) -> AnyView {
    let symbol = match change.change {
        Direction::Gained => Symbol::PLUS,
        Direction::Lost => Symbol::MINUS,
        Direction::Changed => Symbol::SWAP,
    };
    let who = match change.member.clone() {
        Some(member) => view! { <Byline member href=subject.href_of_member(&change) /> }.into_any(),
        None => view! {
            <strong>"Visitors"</strong>
            " "
        }
        .into_any(),
    };
    let place = match (subject, &change.project) {
        (Subject::Project(_), _) => None,
        (_, None) => Some(" in the workspace".into_any()),
        (_, Some(project)) => Some(
            view! {
                " in "
                <bdi>{project.name.clone()}</bdi>
            }
            .into_any(),
        ),
    };
    let has_a_before =
        history_since < Some(change.at) && change.action.as_deref() != Some(Action::ProjectCreated.key());
    let just_before = has_a_before.then(|| change.at - INSTANT);
    let shown = subject.shown();
    let just_before =
        just_before.map(|at| view! { <a href=subject.href_as_of(&change, at)>{format!("{shown} just before")}</a> });
    view! {
        <li class=change.change.key()>
            <span class="direction">
                <Icon symbol />
            </span>
            <div class="grow">
                <p>{who} {deed(&change)} {place}</p>
                <p class="muted">{circumstances(&change)}</p>
                <details>
                    <summary>{tally(&change)}</summary>
                    <dl class="facts">
                        {keys("Gained", change.gained)} {keys("Lost", change.lost)} <dt>"Why"</dt>
                        <dd>{change.because.clone()}</dd>
                    </dl>
                </details>
            </div>
            <div class="when">
                <a href=subject.href_as_of(&change, change.at) title=format!("{shown} as of this moment")>
                    <Moment at=change.at />
                </a>
                {just_before}
            </div>
        </li>
    }
    .into_any()
}

fn deed(change: &AccessChange) -> String {
    let [before, after] = [&change.role_before, &change.role_after].map(|role| role.as_ref().map(|role| &role.name));
    let verb = change.change.label().to_lowercase();
    match (before, after) {
        _ if change.member.is_none() => format!("{verb} access to the public page"),
        (None, Some(role)) => format!("gained access as {role}"),
        (Some(role), None) => format!("lost access as {role}"),
        (Some(before), Some(after)) if before != after => format!("went from {before} to {after}"),
        (Some(role), Some(_)) => format!("{verb} permissions as {role}"),
        (None, None) => format!("{verb} permissions"),
    }
}

fn circumstances(change: &AccessChange) -> String {
    // The source is left out where the cause has named it.
    let is_about_a_role = change.action.as_ref().is_some_and(|action| action.starts_with("project_role."));
    let names = |team| [change.cause.as_str(), " "].concat().contains(&format!(" the team {team} "));
    let through = change.through.and_then(|source| match (source, &change.team) {
        (AccessSource::Direct, _) if is_about_a_role => None,
        (AccessSource::Team, Some(team)) => (!names(team)).then(|| format!("Through the team {team}")),
        _ => Some(source.label().to_owned()),
    });
    // The cause names whoever acted, but not for whom an agent did.
    let sponsor = change.by.as_ref().and_then(|by| by.sponsor_name.as_ref());
    let cause = format!("{}{}", change.cause, sponsor.map(|name| format!(", acting for {name}")).unwrap_or_default());
    [Some(cause), through].into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

fn tally(change: &AccessChange) -> String {
    let part = |(keys, verb): (Permissions, &str)| {
        let count = keys.iter().count() as i64;
        (count > 0).then(|| format!("{} {verb}", counted(count, "permission", "permissions")))
    };
    let parts: Vec<_> = [(change.gained, "gained"), (change.lost, "lost")].into_iter().filter_map(part).collect();
    if parts.is_empty() { "Details".to_owned() } else { parts.join(", ") }
}

fn keys(name: &'static str, keys: Permissions) -> Option<AnyView> {
    let labels: Vec<_> = keys.iter().map(|key| key.label()).collect();
    (!labels.is_empty()).then(|| {
        view! {
            <dt>{name}</dt>
            <dd>{labels.join(" · ")}</dd>
        }
        .into_any()
    })
}
