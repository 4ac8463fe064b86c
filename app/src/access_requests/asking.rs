//! The dialog in which a member asks for a role, and their request while it waits.

use leptos::prelude::*;
use muster_model::access_requests::{AccessRequest, NewAccessRequest};
use muster_model::roles::ProjectRole;
use muster_model::{Error, Keyed, Permission, Permissions};

use super::words::{span, waits_for, wish};
use super::{Requests, load_requests};
use crate::data::{Call, Data, Fields, FormState, Loader, Outcome, Topics};
use crate::ui::{Button, CancelButton, Choice, Dialogs, Form, RadioCards, Select, Submit, TextArea, Toaster};

const HOURS: [i64; 5] = [1, 8, 24, 7 * 24, 30 * 24];
const USUAL_HOURS: &str = "24";

#[server(prefix = "/fn", endpoint = "access_requests/make", protocol = Call)]
async fn request_access(project: String, request: NewAccessRequest) -> Outcome<AccessRequest> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.request_access(&caller, &project, request).await?)
}

#[server(prefix = "/fn", endpoint = "access_requests/withdraw", protocol = Call)]
async fn withdraw_request(project: String, decision: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.withdraw_access_request(&caller, &project, &decision).await?)
}

pub(super) fn open(dialogs: Dialogs, project: String, missing: Option<Permission>) {
    dialogs.open("Request access", move || {
        let (asked, project) = (project.clone(), project.clone());
        let failed = |error: Error| {
            view! {
                <p class="notice danger" role="alert">
                    {error.message}
                </p>
            }
            .into_any()
        };
        Loader::new(Topics::Only(&["access_request"]), move || load_requests(asked.clone(), true))
            .show(move |requests| content(dialogs, project.clone(), missing, requests), failed)
    });
}

fn content(dialogs: Dialogs, project: String, missing: Option<Permission>, requests: Data<Requests>) -> AnyView {
    let (form, toaster, held) = (FormState::new("request"), Toaster::current(), requests.peek().held);
    let roles = worth_asking_for(requests.peek().lasting, missing);
    let Some(usual) = smallest(&roles, held) else {
        return view! { <p>"You now hold every permission in this project, so there is nothing to ask for."</p> }
            .into_any();
    };
    let own = requests.part(|all| all.items.iter().find(|request| request.requester.id == all.me).cloned());
    let send = move |fields: Fields| {
        let (role, reason, hours) = (fields.text("role"), fields.optional("reason"), fields.number("hours"));
        form.send(request_access(project.clone(), NewAccessRequest { role, reason, hours }), move |request| {
            dialogs.close();
            toaster.say(format!("Your request is sent. {}", waits_for(&request)));
        });
    };
    let why = missing.filter(|key| !held.contains(*key)).map(|key| format!("You lack “{}” here. ", key.label()));
    let roles: Vec<_> = roles.into_iter().map(|role| choice(role, held)).collect();
    let terms = HOURS.map(|hours| Choice::new(hours.to_string(), span(hours)));
    let terms: Vec<_> = terms.into_iter().chain([Choice::new("", "No end")]).collect();
    view! {
        <Form form on_submit=send>
            {own_request(own)}
            <p class="muted">
                <Show when=move || own.read().is_some()>
                    <strong>"A new request replaces the one that waits."</strong>
                    " "
                </Show>
                {why}
                "Those who can grant the role are asked, and their answer comes to your inbox."
            </p>
            <RadioCards name="role" label="Role" choices=roles value=usual.key() />
            <Select
                form
                name="hours"
                label="For how long"
                choices=terms
                value=USUAL_HOURS
                hint="Counted from the approval. Afterwards you have what you have now."
            />
            <TextArea form name="reason" label="Reason" hint="Optional. It helps them decide." rows=2 />
            <Submit form label="Send request">
                <CancelButton />
            </Submit>
        </Form>
    }
    .into_any()
}

/// The reader's own request while it waits, with the way to take it back.
pub fn own_request(request: Memo<Option<AccessRequest>>) -> AnyView {
    let toaster = Toaster::current();
    let withdraw = move || {
        if let Some(AccessRequest { project_id, id, .. }) = request.get_untracked() {
            toaster.attempt(withdraw_request(project_id.to_string(), id.to_string()), "Your request is withdrawn.");
        }
    };
    let text = move || request.read().as_ref().map(|own| format!("You asked to be {}. {}", wish(own), waits_for(own)));
    view! {
        <Show when=move || request.read().is_some()>
            <div class="notice with-step own-request">
                <p>{text}</p>
                <Button label="Withdraw" on_click=withdraw />
            </div>
        </Show>
    }
    .into_any()
}

/// The roles that add something to `held`, and `missing` among it.
fn worth_asking_for(held: Permissions, missing: Option<Permission>) -> Vec<ProjectRole> {
    let helps = |role: &ProjectRole| {
        !role.permissions().without(held).is_empty() && missing.is_none_or(|key| role.permissions().contains(key))
    };
    ProjectRole::GRANTABLE.into_iter().filter(helps).collect()
}

/// A role in the project replaces what its holder had, so one that takes nothing away comes first.
fn smallest(roles: &[ProjectRole], held: Permissions) -> Option<ProjectRole> {
    let cost = |role: &ProjectRole| (!held.without(role.permissions()).is_empty(), role.permissions().iter().count());
    roles.iter().copied().min_by_key(cost)
}

fn choice(role: ProjectRole, held: Permissions) -> Choice {
    let lost: Vec<_> = held.without(role.permissions()).iter().collect();
    let loss = match &lost[..] {
        [] => String::new(),
        [only] => format!(" Meanwhile you lose “{}”.", only.label()),
        [first, rest @ ..] => format!(" Meanwhile you lose “{}” and {} more.", first.label(), rest.len()),
    };
    Choice::new(role.key(), role.label()).described(format!("{}{loss}", role.description()))
}

#[cfg(test)]
mod tests {
    use muster_model::Permission::{QueueOperate, RunRead, TaskCreate};
    use muster_model::roles::ProjectRole::{Contributor, Editor, Maintainer, Operator, Owner, Viewer};

    use super::{smallest, worth_asking_for};

    #[test]
    fn the_role_that_is_offered_first_is_the_smallest_that_helps_and_takes_nothing_away() {
        let cases = [
            (Viewer, Some(TaskCreate), Some(Editor)),
            (Viewer, Some(RunRead), Some(Operator)),
            (Contributor, Some(RunRead), Some(Editor)),
            (Editor, Some(QueueOperate), Some(Maintainer)),
            (Viewer, None, Some(Contributor)),
            (Owner, None, None),
        ];
        for (role, missing, offered) in cases {
            let held = role.permissions();
            assert_eq!(smallest(&worth_asking_for(held, missing), held), offered, "{role:?} without {missing:?}");
        }
    }
}
