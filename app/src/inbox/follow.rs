//! Following or muting one task.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::following::{FollowInput, FollowReason, Following};
use muster_model::ids::TaskId;

use crate::data::{Call, Mutation, Outcome, Topic};
use crate::ui::Toaster;

#[server(prefix = "/fn", endpoint = "inbox/follow", protocol = Call)]
async fn follow_task(task: String, input: FollowInput) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.follow_task(&caller, &task, input).await.map(drop)?)
}

/// Says whether the reader follows the task, and lets them change that. The task's loader must follow `following`.
#[component]
pub fn FollowControl(task: TaskId, state: Memo<Following>) -> impl IntoView {
    let toaster = Toaster::current();
    let toggle = move |_| {
        let request = follow_task(task.to_string(), FollowInput { following: !state.get_untracked().following });
        toaster.attempt(Mutation::about(Topic::new("following").of_task(&task), request), "");
    };
    let heading = move || match state.get().reason {
        FollowReason::Muted => "Muted",
        FollowReason::Uninvolved => "Not following",
        _ => "Following",
    };
    view! {
        <div class="follow-control">
            <p class="grow">
                <strong>{heading}</strong>
                " "
                <small>{move || state.get().reason.label()}</small>
            </p>
            <button type="button" class="button" on:click=toggle>
                {move || if state.get().following { "Mute" } else { "Follow" }}
            </button>
        </div>
    }
}
