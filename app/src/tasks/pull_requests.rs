//! The pull requests that are linked to a task.

use leptos::prelude::*;
use muster_model::pull_requests::{PullRequest, PullRequestState};
use muster_model::tasks::Task;
use muster_model::{Keyed, Permission};

use super::answer::topic_of;
use crate::data::{Call, Mutation, Outcome};
use crate::projects::CurrentProject;
use crate::ui::{Badge, Confirmation, Dialogs, Icon, Menu, MenuItem, Section, Symbol, rows};

#[server(prefix = "/fn", endpoint = "tasks/unlink_pull_request", protocol = Call)]
async fn unlink_pull_request(task: String, pull_request: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.unlink_pull_request(&caller, &task, &pull_request).await?)
}

#[component]
pub(super) fn PullRequests(here: CurrentProject, task: Memo<Task>) -> impl IntoView {
    let (linked, may_remove) =
        (Memo::new(move |_| task.read().pull_requests.clone()), here.allows(Permission::TaskUpdate));
    let dialogs = Dialogs::current();
    let row = move |one: Memo<PullRequest>| {
        let (id, name) = (one.read_untracked().id.to_string(), one.read_untracked().short_name());
        let confirm = move || {
            let (task, one) = (task.get_untracked(), one.get_untracked());
            let title = format!("Remove the link to {}?", one.short_name());
            let consequences = format!(
                "It will not be linked to {} again, and merging it will not complete the task. Nothing changes on {}.",
                task.key,
                one.provider.label()
            );
            dialogs.confirm(Confirmation::new(title, consequences, "Remove link"), move || {
                Mutation::about(topic_of(&task), unlink_pull_request(task.id.to_string(), one.id.to_string()))
            });
        };
        let menu = move || {
            may_remove.get().then(|| {
                view! {
                    <Menu id=format!("link-{id}") label=format!("Actions for pull request {name}")>
                        <MenuItem label="Remove link…" danger=true on_select=confirm />
                    </Menu>
                }
            })
        };
        let badge = move || {
            let state = one.read().state;
            view! { <Badge text=state.label() tone=tone_of(state) /> }
        };
        view! {
            <li>
                {move || state_mark(one.read().state)} <div class="grow">
                    <a href=move || one.read().url.clone() target="_blank" rel="external noopener noreferrer">
                        <bdi>{move || title_of(&one.read())}</bdi>
                    </a>
                    <span class="muted">
                        <bdi>{move || place_of(&one.read())}</bdi>
                    </span>
                </div> {badge} {menu}
            </li>
        }
        .into_any()
    };
    view! {
        <Show when=move || !linked.read().is_empty()>
            <Section title="Pull requests">
                <ul class="card-list pull-requests">{rows(move || linked.get(), |one| one.id.to_string(), row)}</ul>
            </Section>
        </Show>
    }
}

/// On a card or in a row. Of several it shows one that is still under way, or else one that was merged.
pub(super) fn pull_request_mark(task: &Task) -> Option<AnyView> {
    let shown = task.pull_requests.iter().max_by_key(|one| (one.state.is_under_way(), one.state))?;
    let (state, others) = (shown.state, task.pull_requests.len() - 1);
    let (mut text, mut name) = (shown.short_name(), format!("Pull request {}: {}", shown.short_name(), state.key()));
    if others > 0 {
        text += &format!(" +{others}");
        name += &format!(", and {others} more");
    }
    let mark = view! {
        <span class="label" role="img" aria-label=name.clone() title=name.clone()>
            {state_mark(state)}
            {text}
        </span>
    };
    Some(mark.into_any())
}

fn title_of(one: &PullRequest) -> String {
    if one.title.trim().is_empty() { one.short_name() } else { one.title.clone() }
}

/// The host is named, because the sender chooses both the title and where it leads.
fn place_of(one: &PullRequest) -> String {
    let host = one.url.split('/').nth(2).unwrap_or_default();
    let parts = [host, &format!("{}{}", one.repository, one.short_name()), &one.branch].map(str::to_owned);
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" · ")
}

fn tone_of(state: PullRequestState) -> &'static str {
    match state {
        PullRequestState::Draft | PullRequestState::Closed => "",
        PullRequestState::Open => "good",
        PullRequestState::Merged => "accent",
    }
}

/// Each state has a shape of its own, so that colour is not all that tells them apart.
fn state_mark(state: PullRequestState) -> AnyView {
    let symbol = Symbol(match state {
        PullRequestState::Draft => {
            "M2.5 3.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M4 5v9M10.5 12.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M12 8v-.5M12 4v-.5"
        }
        PullRequestState::Open => {
            "M2.5 3.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M4 5v9M10.5 12.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M12 11V6a2 2 0 00-2-2H8M9.5 2L7.5 4l2 2"
        }
        PullRequestState::Closed => {
            "M2.5 3.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M4 5v9M10.5 12.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M12 11V8.5M10 2l4 4M14 2l-4 4"
        }
        PullRequestState::Merged => {
            "M2.5 3.5a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M4 5v9M10.5 10a1.5 1.5 0 103 0 1.5 1.5 0 10-3 0M4 5c0 3 3 5 6.5 5"
        }
    });
    view! {
        <span class=format!("pull-request-mark {}", state.key())>
            <Icon symbol />
        </span>
    }
    .into_any()
}
