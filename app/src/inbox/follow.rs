//! Following or muting one task.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::following::{FollowInput, FollowReason, Following};
use muster_model::ids::TaskId;

use crate::data::{Call, Data, Edit, Loader, Mutation, Outcome, Topic, Topics};
use crate::ui::{Toaster, hydrated};

#[server(prefix = "/fn", endpoint = "inbox/following", protocol = Call)]
async fn load_following(task: String) -> Outcome<Following> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.following(&caller, &task).await?)
}

#[server(prefix = "/fn", endpoint = "inbox/follow", protocol = Call)]
async fn follow_task(task: String, input: FollowInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.follow_task(&caller, &task, input).await.map(drop)?)
}

/// Says whether the reader follows the task, and lets them change that. It loads its own state, in the browser only,
/// since its button would be dead without JavaScript.
#[component]
pub fn FollowControl(task: TaskId) -> impl IntoView {
    let (task, hydrated) = (StoredValue::new(task), hydrated());
    view! { <div class="follow-control">{move || hydrated.get().then(|| untrack(|| loaded(task.get_value())))}</div> }
}

fn loaded(task: TaskId) -> AnyView {
    let (id, subject) = (task.to_string(), task.clone());
    Loader::new(Topics::Only(&["following", "task", "comment"]), move || load_following(id.clone()))
        .about(move |following| what_could_change(following.reason, &subject))
        .overlaying(|following: &Following, edit: &Edit<Following>| Some(edit.made_to(following)))
        .show(move |following| control(task.clone(), following), |_| failed())
}

/// A choice stands, and so does having created the task. Most edits thus cost this control no request.
fn what_could_change(reason: FollowReason, task: &TaskId) -> Vec<Topic> {
    use FollowReason::*;
    let (none, rests_on_the_task) = (TaskId::from(String::new()), matches!(reason, Assignee | Reviewer | Uninvolved));
    vec![
        Topic::new("following").of_task(task),
        Topic::new("task").of_task(if rests_on_the_task { task } else { &none }),
        Topic::new("comment").of_task(if reason == Uninvolved { task } else { &none }),
    ]
}

fn failed() -> AnyView {
    view! { <small>"Whether you follow this task could not be loaded."</small> }.into_any()
}

fn control(task: TaskId, state: Data<Following>) -> AnyView {
    let (toaster, state) = (Toaster::current(), state.part(|state| *state));
    let toggle = move |_| {
        let following = !state.get_untracked().following;
        let request = follow_task(task.to_string(), FollowInput { following });
        let show = move |state: &mut Following| *state = Following::chosen(following);
        let change = Mutation::about(Topic::new("following").of_task(&task), request);
        toaster.attempt(change.showing(task.to_string(), show), "");
    };
    let heading = move || match state.get().reason {
        FollowReason::Muted => "Muted",
        FollowReason::Uninvolved => "Not following",
        _ => "Following",
    };
    view! {
        <p class="grow">
            <strong>{heading}</strong>
            " "
            <small>{move || state.get().reason.label()}</small>
        </p>
        <button type="button" class="button" on:click=toggle>
            {move || if state.get().following { "Mute" } else { "Follow" }}
        </button>
    }
    .into_any()
}
