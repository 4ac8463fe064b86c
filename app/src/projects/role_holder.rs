//! Changing the role that a member or a team holds in a project. Whatever that takes away is shown first.

use leptos::prelude::*;
use muster_model::impact::PlannedChange;
use muster_model::projects::ProjectAccess;

use super::CurrentProject;
use crate::address::leave_for;
use crate::data::{Call, Mutation, Outcome};
use crate::members::{Asking, confirm_planned};
use crate::ui::{Choice, Confirmation, Dialogs, Toaster};
use muster_model::roles::ProjectRole;
use muster_model::{Keyed, Timestamp};

/// Gives a direct role in the project, or clears it if no role is given. Answers with the role's end.
#[server(prefix = "/fn", endpoint = "project_members/set_role", protocol = Call)]
async fn set_project_role(
    project: String,
    member: String,
    role: Option<String>,
    version: Option<i64>,
) -> Outcome<Option<Timestamp>> {
    let (muster, caller) = crate::data::requester()?;
    let change = muster_model::projects::ProjectMemberChange { role: Some(role), expires_at: None, version };
    Ok(super::role_ends::end_of(muster.update_project_member(&caller, &project, &member, change).await?))
}

#[server(prefix = "/fn", endpoint = "project_members/remove", protocol = Call)]
async fn remove_project_member(project: String, member: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.remove_project_member(&caller, &project, &member).await?)
}

/// A member or a team, as the reader saw them.
pub struct RoleHolder {
    pub id: String,
    pub name: String,
    pub version: i64,
    /// The end of their role, which a change of role keeps.
    pub ends_at: Option<Timestamp>,
}

impl RoleHolder {
    pub fn give(self, toaster: Toaster, dialogs: Dialogs, here: CurrentProject, role: Choice) {
        let (name, label) = (&self.name, &role.label);
        let consequences = "Whatever the new role does not allow here ends at once.";
        let asked = Confirmation::new(format!("Change the role of {name} to {label}?"), consequences, "Change role");
        let (fact, setting) =
            (format!("{name} now has the role {label}"), self.setting(here, Some(role.value.clone())));
        let expected = self.ends_at;
        let action = move || {
            let fact = fact.clone();
            setting().map(move |given| toaster.say_until(&fact, expected, given))
        };
        let planned = self.planned(here, Some(role.value));
        confirm_planned(toaster, dialogs, here.frame.workspace_id(), planned, asked, Asking::IfAnythingGoes, action);
    }

    pub fn clear(self, toaster: Toaster, dialogs: Dialogs, here: CurrentProject) {
        let consequences = match here.data.peek().project.access {
            ProjectAccess::Private => "This project is private, so their workspace role gives them nothing in it.",
            ProjectAccess::Workspace => "They keep only what their workspace role and their teams give.",
        };
        let asked = Confirmation::new(format!("Clear the project role of {}?", self.name), consequences, "Clear role");
        let (said, setting) =
            (format!("{} no longer has a role of their own here.", self.name), self.setting(here, None));
        let action = toaster.saying(said, move || setting().map(drop));
        confirm_planned(
            toaster,
            dialogs,
            here.frame.workspace_id(),
            self.planned(here, None),
            asked,
            Asking::IfAnythingGoes,
            action,
        );
    }

    pub fn lift_removal(self, toaster: Toaster, here: CurrentProject) {
        toaster.attempt(self.setting(here, None)(), "Their workspace role applies here again.");
    }

    /// Removing oneself is leaving, which only clears the role.
    pub fn remove(self, toaster: Toaster, dialogs: Dialogs, here: CurrentProject, asked: Confirmation) {
        let (project, is_leaving) = (here.id(), self.id == here.frame.peek().own.member.id.to_string());
        let onward = is_leaving.then(|| here.frame.href(""));
        let planned = self.planned(here, (!is_leaving).then(|| ProjectRole::None.key().to_owned()));
        confirm_planned(toaster, dialogs, here.frame.workspace_id(), planned, asked, Asking::Always, move || {
            let onward = onward.clone();
            Mutation::from(remove_project_member(project.clone(), self.id.clone()))
                .map(move |()| onward.iter().for_each(|path| leave_for(path)))
        });
    }

    fn planned(&self, here: CurrentProject, role: Option<String>) -> PlannedChange {
        PlannedChange::project_role(here.id(), self.id.clone(), role)
    }

    fn setting(
        &self,
        here: CurrentProject,
        role: Option<String>,
    ) -> impl Fn() -> Mutation<Option<Timestamp>> + Send + Sync + use<> {
        let (project, id, version) = (here.id(), self.id.clone(), Some(self.version));
        move || set_project_role(project.clone(), id.clone(), role.clone(), version).into()
    }
}
