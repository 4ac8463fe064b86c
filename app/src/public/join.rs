//! What a public page offers its visitor: joining the project, signing in, or opening it as a member.

use leptos::prelude::*;
use muster_model::public::Door;
use muster_model::{ErrorCode, Keyed};

use crate::address::with_next;
use crate::data::{Call, FormState, Outcome};
use crate::ui::{PlainForm, Submit};

#[server(prefix = "/fn", endpoint = "forms/join_project", protocol = Call)]
async fn join_project(project: String) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    Ok(crate::invitations::path_after_joining(&muster.join_project(&caller, &project).await?))
}

pub(super) fn join_controls(door: &Door, project: &str) -> AnyView {
    let here = format!("/p/{project}");
    let invitation = view! {
        <p>
            <strong>"This project is open."</strong>
            " Join as a contributor to claim tasks and comment."
        </p>
    };
    let form = FormState::new("join_project");
    match *door {
        Door { can_join: true, is_signed_in: true, .. } => view! {
            <div class="notice call">
                {invitation} <PlainForm form arguments=vec![("_project", project.to_owned())]>
                    <Submit form label="Join this project" plain=true />
                </PlainForm>
            </div>
        }
        .into_any(),
        Door { can_join: true, .. } => view! {
            <div class="notice call">
                {invitation} <div class="actions">
                    <a class="button primary" href=with_next("/signup", Some(&here))>
                        "Join this project"
                    </a>
                    <a class="button" href=with_next("/login", Some(&here))>
                        "Sign in"
                    </a>
                </div>
            </div>
        }
        .into_any(),
        Door { is_member: true, .. } => {
            let href = format!("/w/{}", project.replacen('/', "/p/", 1));
            view! {
                <div>
                    <a class="button" href=href rel="external">
                        "Open in your workspace"
                    </a>
                </div>
            }
            .into_any()
        }
        Door { is_public: false, .. } => {
            view! { <p class="notice warning">{ErrorCode::JoinClosed.label()}</p> }.into_any()
        }
        Door { is_signed_in: false, .. } => {
            let href = with_next("/login", Some(&here));
            view! { <p class="muted">"A member of this project? "<a href=href>"Sign in"</a></p> }.into_any()
        }
        _ => form
            .general_error()
            .map(|message| {
                view! {
                    <p class="notice danger" role="alert">
                        {message}
                    </p>
                }
            })
            .into_any(),
    }
}
