//! A project role that ends: giving one for a while, and moving or lifting the end of one.

use leptos::prelude::*;
use muster_model::impact::PlannedChange;
use muster_model::projects::{ProjectMember, ProjectMemberChange};
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Timestamp};

use super::CurrentProject;
use crate::data::{Call, Fields, FormState, Outcome, Saved};
use crate::members::Forewarning;
use crate::roles::{Grantable, project_role_name};
use crate::ui::{CancelButton, Dialogs, Form, Moment, Submit, TermField, Toaster, end_as_typed};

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
        let give = move |fields: Fields| {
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
    let (project, seen) = (here.id(), member.get_untracked());
    dialogs.open(format!("When does the role of {} end?", seen.display_name), move || {
        let (project, id, at) = (project.clone(), seen.member_id.to_string(), seen.direct_role_expires_at);
        let form = FormState::new("end").editing_row(Some((id.clone(), member)), |member| {
            Saved::at(member.version).text("expires_at", end_as_typed(member.direct_role_expires_at))
        });
        let toaster = Toaster::current();
        let save = move |fields: Fields| {
            // The field holds no seconds, so sending it back unchanged would move the end.
            let Some(now) = member.try_get_untracked().filter(|_| fields.is_changed("expires_at")) else {
                return dialogs.close();
            };
            let fact = format!("{} has the role {}", now.display_name, now.direct_role.unwrap_or(now.role).label());
            let end = fields.instant("expires_at");
            let change = ProjectMemberChange { role: None, expires_at: Some(end), version: form.version() };
            form.send(set_role_end(project.clone(), id.clone(), change), move |given| {
                dialogs.close();
                toaster.say_until(&fact, end, given);
            });
        };
        view! {
            <Form form on_submit=save>
                <TermField form at />
                <Submit form label="Save">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
