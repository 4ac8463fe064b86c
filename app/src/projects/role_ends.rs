//! A project role that ends: giving one for a while, and moving or lifting the end of one.

use std::sync::Arc;

use leptos::prelude::*;
use muster_model::impact::PlannedChange;
use muster_model::projects::{ProjectMember, ProjectMemberChange};
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Timestamp};

use super::CurrentProject;
use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::members::Forewarning;
use crate::roles::{Grantable, project_role_name};
use crate::ui::{
    CancelButton, Dialogs, EndQuestion, Form, Moment, Submit, Tenure, TermField, Toaster, local_moment, refusing_once,
};

/// Answers with the end that the role has now, which may be earlier than the one that was asked for.
#[server(prefix = "/fn", endpoint = "project_members/set_end", protocol = Call)]
async fn set_role_end(project: String, member: String, change: ProjectMemberChange) -> Outcome<Option<Timestamp>> {
    let (muster, caller) = crate::data::requester()?;
    Ok(end_of(muster.update_project_member(&caller, &project, &member, change).await?))
}

#[cfg(feature = "ssr")]
pub(super) fn end_of(grantee: muster_model::projects::Grantee) -> Option<Timestamp> {
    match grantee {
        muster_model::projects::Grantee::Member(member) => member.direct_role_expires_at,
        muster_model::projects::Grantee::Team(_) => None,
    }
}

/// When what a member holds ends, and what follows.
pub(super) fn ending(member: &ProjectMember) -> Option<AnyView> {
    let (at, text) = match (member.expires_at, member.role_afterwards) {
        (Some(at), None | Some(ProjectRole::None)) => (at, ", then no access".to_owned()),
        (Some(at), Some(role)) => (at, format!(", then {}", role.label())),
        // Something else gives them as much, so the end of their own role changes nothing.
        (None, _) => (member.direct_role_expires_at?, format!(", then still {}", member.role.label())),
    };
    Some(view! { <span class="ending">"Until " <Moment at /> {text}</span> }.into_any())
}

pub(super) fn ask_for_a_while(dialogs: Dialogs, here: CurrentProject, roles: Grantable, member: Memo<ProjectMember>) {
    let (ws, project, seen) = (here.frame.workspace_id(), here.id(), member.get_untracked());
    dialogs.open(format!("Give {} a role for a while", seen.display_name), move || {
        let (ws, project, id, name) =
            (ws.clone(), project.clone(), seen.member_id.to_string(), seen.display_name.clone());
        let form = FormState::new("raise").editing_row(Some((id.clone(), member)), |member| Saved::at(member.version));
        let (toaster, forewarning) = (Toaster::current(), Forewarning::new(form));
        // The role that they hold already would only get an end, and nothing would return after it.
        let mut roles = roles.clone();
        roles.choices.retain(|choice| Some(choice.value.as_str()) != seen.direct_role.map(Keyed::key));
        let is_above =
            |role: &&ProjectRole| **role != seen.role && seen.role.permissions().without(role.permissions()).is_empty();
        let usual = ProjectRole::GRANTABLE.iter().filter(is_above).min_by_key(|role| role.permissions().iter().count());
        let usual = usual.map_or("", |role| role.key());
        // Both the choices and what returns afterwards go by what they held when this was opened.
        let held = |member: &ProjectMember| (member.role, member.direct_role, member.direct_role_expires_at);
        let (at_first, whose) = (held(&seen), name.clone());
        let is_refused = refusing_once(form, move || {
            let now = member.try_get();
            (now.as_ref().map(held) != Some(at_first)).then(|| what_became_of(&whose, now))
        });
        let give = move |fields: Fields| {
            if is_refused() {
                return;
            }
            let (role, end) = (fields.text("role"), fields.instant("expires_at"));
            let fact = format!("{name} now has the role {}", project_role_name(&role));
            let planned = PlannedChange::project_role(project.clone(), id.clone(), Some(role.clone()));
            let change = ProjectMemberChange { role: Some(Some(role)), expires_at: Some(end), version: form.version() };
            let request = set_role_end(project.clone(), id.clone(), change);
            forewarning.pass(ws.clone(), Some(planned), move || {
                form.send(request, move |given| {
                    dialogs.close();
                    toaster.say_until(&fact, end, given);
                })
            });
        };
        view! {
            <Form form on_submit=give>
                <div class="form" on:change=move |_| forewarning.withdraw()>
                    {roles.cards(usual)}
                </div>
                <TermField form required=true hint="In your time zone. Afterwards they have what they have now." />
                {forewarning.view()}
                <Submit form label="Give role">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

pub(super) fn ask_for_the_end(dialogs: Dialogs, here: CurrentProject, member: Memo<ProjectMember>) {
    let (project, ProjectMember { member_id: id, display_name: name, direct_role, .. }) =
        (here.id(), member.get_untracked());
    let Some(role) = direct_role else { return };
    let question = EndQuestion {
        title: format!("When does the {} role of {name} end?", role.label()),
        subject: format!("{id} {}", role.key()),
        fact: format!("{name} has the role {}", role.label()),
        present: Arc::new(move || match member.try_get() {
            Some(now) if now.direct_role == Some(role) => {
                Ok(Tenure { end: now.direct_role_expires_at, version: Some(now.version) })
            }
            now => Err(what_became_of(&name, now)),
        }),
        save: Arc::new(move |Tenure { version, .. }, end| {
            // For a moment after its end a role keeps its version. Unnamed, the one underneath would get the new end.
            let change =
                ProjectMemberChange { role: Some(Some(role.key().to_owned())), expires_at: Some(end), version };
            set_role_end(project.clone(), id.to_string(), change).into()
        }),
    };
    question.ask(dialogs);
}

/// `now` is `None` once their row has left the list.
fn what_became_of(name: &str, now: Option<ProjectMember>) -> String {
    let present = now.map(|now| match (now.direct_role, now.direct_role_expires_at) {
        (Some(role), Some(end)) => format!(" It is now {} until {}.", role.label(), local_moment(end)),
        (role, _) => format!(" It is now {}.", role.unwrap_or(now.role).label()),
    });
    format!("The role of {name} has changed or ended since you opened this.{}", present.unwrap_or_default())
}
