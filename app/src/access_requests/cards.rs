//! The requests that wait for the reader. A new one joins at the end, so that none moves while it is being read.

use leptos::html;
use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::Keyed;
use muster_model::access_requests::{AccessAnswer, AccessRequest};
use muster_model::decisions::{DecisionAnswer, DecisionStatus};
use muster_model::ids::DecisionId;

use super::load_requests;
use super::words::{caveat, outcome, own_outcome, wish};
use crate::data::{Call, Data, FormState, Outcome, is_passing};
use crate::frame::Frame;
use crate::ui::{
    Avatar, Button, Byline, Section, Time, Toaster, focus, hydrated, rest_after_drawing, rest_within, rows,
};

#[server(prefix = "/fn", endpoint = "access_requests/answer", protocol = Call)]
async fn answer_request(decision: String, answer: DecisionAnswer) -> Outcome<AccessRequest> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.answer_access_request(&caller, &decision, answer).await?)
}

/// `listed` is newest first. A card outlasts its place there if someone else has settled it, to say who did.
#[component]
pub fn RequestCards(listed: Memo<Vec<AccessRequest>>) -> impl IntoView {
    let shown = RwSignal::new(listed.get_untracked().into_iter().rev().collect::<Vec<_>>());
    // A list that was loaded before an answer still has its request as pending.
    let (settled, toaster) = (StoredValue::new(Vec::<DecisionId>::new()), Toaster::current());
    Effect::new(move || {
        let is_new = |request: &AccessRequest| {
            !settled.read_value().contains(&request.id) && shown.read_untracked().iter().all(|one| one.id != request.id)
        };
        let new: Vec<_> = listed.get().into_iter().rev().filter(is_new).collect();
        if !new.is_empty() {
            toaster.announce("Someone asks for access.");
            shown.write().extend(new);
        }
    });
    let one = move |request: Memo<AccessRequest>| {
        let id = StoredValue::new(request.read_untracked().id.clone());
        let is_listed = Memo::new(move |_| listed.read().iter().any(|one| one.id == *id.read_value()));
        let leave = Callback::new(move |is_settled: bool| {
            focus::recover_after_drawing();
            rest_after_drawing();
            let id = id.get_value();
            shown.write().retain(|one| one.id != id);
            settled.write_value().extend(is_settled.then_some(id));
        });
        // What approving would do changes with the requester's access.
        let latest = Memo::new(move |before: Option<&AccessRequest>| {
            let now = listed.read().iter().find(|one| one.id == *id.read_value()).cloned();
            now.or_else(|| before.cloned()).unwrap_or_else(|| request.get_untracked())
        });
        card(latest, is_listed, leave)
    };
    view! {
        <Show when=move || !shown.read().is_empty()>
            <Section title="Requests for access">
                <div class="decisions">{rows(move || shown.get(), |request| request.id.to_string(), one)}</div>
            </Section>
        </Show>
    }
}

/// `leave` takes the card away, and is told whether its request is known to be settled.
fn card(latest: Memo<AccessRequest>, is_listed: Memo<bool>, leave: Callback<bool>) -> AnyView {
    let request = latest.get_untracked();
    let (frame, toaster, form) = (Data::<Frame>::of_frame(), Toaster::current(), FormState::new("approve"));
    let (asked, settled_elsewhere) = (StoredValue::new(request.clone()), RwSignal::new(None::<String>));
    Effect::new(move || {
        let was_refused = form.error.read().as_ref().is_some_and(|error| !is_passing(error));
        if !form.pending.get() && (was_refused || !is_listed.get()) {
            spawn_local(look_again(asked.get_value(), is_listed, settled_elsewhere, leave));
        }
    });
    // A card that has just appeared may lie where the reader was about to press something else.
    let (node, hydrated) = (NodeRef::<html::Div>::new(), hydrated());
    if hydrated.get_untracked() {
        node.on_load(|card| rest_within(&card));
    }

    let button = move |answer: AccessAnswer| {
        let send = move |_| {
            let answer = DecisionAnswer { option: Some(answer.key().to_owned()), text: None };
            form.send(answer_request(asked.read_value().id.to_string(), answer), move |answered| {
                toaster.say(own_outcome(&answered));
                leave.run(true);
            });
        };
        view! {
            <button
                type="button"
                class=if answer == AccessAnswer::Approve { "button primary" } else { "button" }
                disabled=move || !hydrated.get()
                aria-busy=move || form.pending.get().then_some("true")
                on:click=send
            >
                {answer.label()}
            </button>
        }
    };
    let refusal = move || {
        form.general_error().map(|message| {
            view! {
                <p class="notice danger" role="alert">
                    {message}
                </p>
            }
        })
    };
    let foot = move || match settled_elsewhere.get() {
        Some(outcome) => view! {
            <div class="notice decision-outcome">
                <p class="grow" role="alert">
                    {outcome}
                </p>
                <Button label="Dismiss" on_click=move || leave.run(true) />
            </div>
        }
        .into_any(),
        None => view! {
            <div class="actions decision-options">{AccessAnswer::ALL.iter().copied().map(button).collect_view()}</div>
            {refusal}
        }
        .into_any(),
    };
    let present = move || {
        let role = latest.read().effect.as_ref()?.present_role;
        Some(view! { <p class="muted">{format!("Present role: {}", role.label())}</p> })
    };
    let warning = move || caveat(&latest.read()).map(|text| view! { <p class="notice warning">{text}</p> });
    let (wish, href) = (wish(&request), frame.member_href(&request.requester.id, &request.project_id, None));
    let AccessRequest { requester, requester_email, project_id, project_name, role, reason, created_at, .. } = request;
    let label = format!("{} asks to be {wish} in {project_name}", requester.display_name);
    view! {
        <div class="decision access-request" role="group" aria-label=label node_ref=node>
            <div class="decision-top">
                <Avatar name=requester.display_name.clone() kind=requester.kind />
                <div class="grow">
                    <p>
                        <Byline member=requester href />
                        "asks for access"
                    </p>
                    {requester_email.map(|email| view! { <p class="muted">{email}</p> })}
                    <p class="decision-task muted">
                        <a class="plain truncate" href=frame.project_href(&project_id, "/members")>
                            <bdi>{project_name}</bdi>
                        </a>
                        <Time at=created_at />
                    </p>
                </div>
            </div>
            <div>
                <p class="decision-question">{wish}</p>
                <p class="hint">{role.description()}</p>
                {present}
            </div>
            {reason.map(|reason| view! { <blockquote dir="auto">{reason}</blockquote> })}
            {warning}
            {foot}
        </div>
    }
    .into_any()
}

/// Asks what became of a request that has left the list, or whose answer was refused.
async fn look_again(
    asked: AccessRequest,
    is_listed: Memo<bool>,
    settled_elsewhere: RwSignal<Option<String>>,
    leave: Callback<bool>,
) {
    let latest = load_requests(asked.project_id.to_string(), false).await.ok();
    let settled = latest.and_then(|all| {
        let request = all.items.into_iter().find(|one| one.id == asked.id && one.status != DecisionStatus::Pending)?;
        Some((request.answered_by.as_ref().is_some_and(|member| member.id == all.me), request))
    });
    match settled {
        Some((true, _)) => _ = leave.try_run(true),
        Some((false, request)) => {
            focus::recover_after_drawing();
            rest_after_drawing();
            settled_elsewhere.try_set(Some(outcome(&request)));
        }
        None if is_listed.try_get_untracked() == Some(false) => _ = leave.try_run(false),
        None => {}
    }
}
