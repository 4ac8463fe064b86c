//! Adding an agent. Both dialogs end with its token.

use leptos::prelude::*;
use muster_model::Keyed;
use muster_model::agents::{Agent, NewAgent, NewProjectAgent};
use muster_model::roles::SystemRole;

use super::connect::{Target, show_token};
use super::takes::{TakesFields, chosen_takes};
use super::time_limit::{chosen_time_limit, time_limit_field};
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::roles::Grantable;
use crate::ui::{CancelButton, Checkbox, Choice, Dialogs, Field, Form, RadioCards, Submit, TextArea};

#[server(prefix = "/fn", endpoint = "agents/create", protocol = Call)]
async fn create_agent(ws: String, agent: NewAgent) -> Outcome<Agent> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_agent(&caller, &ws, agent, SystemRole::Agent).await?)
}

#[server(prefix = "/fn", endpoint = "agents/create_in_project", protocol = Call)]
async fn create_project_agent(project: String, agent: NewProjectAgent) -> Outcome<Agent> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.create_project_agent(&caller, &project, agent).await?)
}

/// Stands where adding an agent would be offered, but for the workspace's rule.
pub fn rule_note(rule: &'static str) -> AnyView {
    view! { <p class="notice companion">{rule}" Ask an admin if you need one."</p> }.into_any()
}

pub(super) fn add(dialogs: Dialogs, frame: Data<Frame>) {
    let ws = frame.workspace_id();
    dialogs.open("Add an agent", move || {
        let (form, ws) = (FormState::new("agent"), ws.clone());
        let choices = vec![
            Choice::new(SystemRole::Agent.key(), "A worker that picks up tasks")
                .described("It claims, edits and submits tasks in projects open to the workspace."),
            Choice::new(SystemRole::Inherit.key(), "An assistant with my rights")
                .described("In every project it can do what you can do there, and no more."),
        ];
        let create = move |fields: Fields| {
            let (takes, takes_label) = chosen_takes(&fields);
            let agent = NewAgent {
                display_name: fields.text("display_name"),
                description: fields.optional("description"),
                instructions: fields.optional("instructions"),
                role: fields.optional("role"),
                takes,
                takes_label,
                max_run_seconds: chosen_time_limit(&fields),
                ask_first: Some(fields.is_checked("ask_first")),
                ..Default::default()
            };
            form.send_for_secret(create_agent(ws.clone(), agent), show_first_token(dialogs, ws.clone()));
        };
        view! {
            <Form form on_submit=create>
                <RadioCards name="role" label="What should it be?" choices value=SystemRole::Agent.key() />
                <ProfileFields form />
                <TakesFields form />
                {time_limit_field(form, None)}
                {ask_first_tick()}
                <Submit form label="Add agent">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

/// `roles` are the project roles that the reader may give.
pub fn add_to_project(dialogs: Dialogs, ws: String, project: String, roles: Grantable) {
    dialogs.open("Add an agent for this project only", move || {
        let (form, ws, project) = (FormState::new("agent"), ws.clone(), project.clone());
        let assistant = Choice::new(SystemRole::Inherit.key(), "Assistant").described("Can do here what you can.");
        let (choices, hint) = ([assistant].into_iter().chain(roles.choices.clone()).collect(), roles.hint());
        let create = move |fields: Fields| {
            let (display_name, (takes, takes_label)) = (fields.text("display_name"), chosen_takes(&fields));
            let agent = NewProjectAgent {
                display_name,
                role: fields.optional("role"),
                takes,
                takes_label,
                max_run_seconds: chosen_time_limit(&fields),
                ask_first: Some(fields.is_checked("ask_first")),
            };
            form.send_for_secret(create_project_agent(project.clone(), agent), show_first_token(dialogs, ws.clone()));
        };
        view! {
            <Form form on_submit=create>
                <Field form name="display_name" label="Name" autofocus=true />
                <RadioCards name="role" label="Role" choices value="contributor" />
                {hint}
                <TakesFields form />
                {time_limit_field(form, None)}
                {ask_first_tick()}
                <Submit form label="Add agent">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}

fn ask_first_tick() -> impl IntoView {
    view! {
        <Checkbox
            name="ask_first"
            label="Ask before deleting or inviting"
            hint="A person approves deleting tasks, knowledge or projects, inviting people, and opening a project to join. Removing a member and deleting anything else, such as a goal or a comment, need their own rules."
            checked=false
        />
    }
}

fn show_first_token(dialogs: Dialogs, ws: String) -> impl FnOnce(Agent) {
    move |agent| {
        let project = agent.project_id.map(|id| id.to_string());
        let target = Target { ws, agent: agent.member.id.to_string(), project };
        show_token(dialogs, target, agent.token.unwrap_or_default());
    }
}

#[component]
pub(super) fn ProfileFields(
    form: FormState,
    #[prop(optional)] name: String,
    #[prop(optional)] description: String,
    #[prop(optional)] instructions: String,
) -> impl IntoView {
    view! {
        <Field form name="display_name" label="Name" value=name />
        <TextArea
            form
            name="description"
            label="Description"
            value=description
            rows=2
            hint="Optional. Tells your colleagues what it is for."
        />
        <TextArea
            form
            name="instructions"
            label="Instructions"
            value=instructions
            rows=3
            hint="Optional. The agent gets these when it asks who it is."
        />
    }
}
