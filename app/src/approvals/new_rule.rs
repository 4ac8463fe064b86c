//! The dialog that sets approval rules: one for each permission that is chosen.

use leptos::prelude::*;
use muster_model::approval_rules::NewApprovalRule;
use muster_model::policy::approval_rules::can_hold_in_a_project;
use muster_model::policy::approvals::{DELETING_OR_INVITING, can_be_ruled};
use muster_model::{Keyed, Permission, Permissions};

use super::RulesOf;
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::members::{Candidates, MemberField};
use crate::ui::{CancelButton, Choice, Dialogs, Form, Picker, PickerField, Submit};

#[server(prefix = "/fn", endpoint = "approval_rules/set", protocol = Call)]
async fn set_approval_rules(ws: String, rules: Vec<NewApprovalRule>) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.set_approval_rules(&caller, &ws, rules).await.map(drop)?)
}

pub(super) fn new_rule(dialogs: Dialogs, frame: Data<Frame>, of: RulesOf) {
    let (ws, mut places) = (frame.workspace_id(), vec![Choice::new("", "Anywhere")]);
    places.extend(frame.peek().project_names().map(|(id, _, name)| Choice::new(id.to_string(), name)));
    let (agent, project, title) = match of {
        RulesOf::Workspace => (None, None, "New rule for every agent"),
        RulesOf::Project(id, _) => (None, Some(id), "New rule for this project"),
        RulesOf::Agent(id, _) => (Some(id), None, "New rule for this agent"),
    };
    dialogs.open(title, move || {
        let (form, ws, agent, project) = (FormState::new("approval-rule"), ws.clone(), agent.clone(), project.clone());
        let picker = Signal::stored(permissions(project.is_some()));
        let reach = match project.clone() {
            Some(project) => {
                let among = Candidates::AgentsOf(project);
                view! { <MemberField form name="member_id" label="Agent" among nobody="Every agent" /> }.into_any()
            }
            None => {
                let picker = Signal::stored(Picker::new("Project", places.clone()).with_chosen([String::new()]));
                view! { <PickerField form name="project_id" label="Project" picker /> }.into_any()
            }
        };
        let save = move |fields: Fields| {
            let rule = |permission| NewApprovalRule {
                permission,
                member_id: agent.clone().or_else(|| fields.optional("member_id")),
                project_id: project.clone().or_else(|| fields.optional("project_id")),
            };
            let rules = fields.ticked("permission").into_iter().map(rule).collect();
            form.send(set_approval_rules(ws.clone(), rules), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <p>"An action that needs one of these permissions then waits until a person approves it."</p>
                <PickerField form name="permission" label="Ask before" picker />
                {reach}
                <Submit form label="Set rule">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// The usual ones come first. An agent can never use the two that are left out.
fn permissions(is_in_a_project: bool) -> Picker {
    let others = Permissions::all()
        .without(Permissions::of(&DELETING_OR_INVITING))
        .without(Permissions::of(&[Permission::AgentCreate, Permission::WorkspaceDelete]));
    let (in_projects, in_the_workspace): (Vec<_>, Vec<_>) = others.iter().partition(|key| can_hold_in_a_project(*key));
    let offered = DELETING_OR_INVITING
        .into_iter()
        .chain(in_projects)
        .chain(in_the_workspace.into_iter().filter(|_| !is_in_a_project))
        .filter(|key| can_be_ruled(*key));
    let mut picker = Picker::new("Ask before", offered.map(|key| Choice::new(key.key(), key.label())).collect());
    picker.takes_many = true;
    picker
}
