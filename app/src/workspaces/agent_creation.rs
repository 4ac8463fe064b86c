//! The setting for who makes agents and tokens, with the agents that the chosen value would not allow.

use leptos::prelude::*;
use muster_model::members::Member;
use muster_model::workspaces::{AgentCreation, WorkspaceChange};
use muster_model::{Keyed, Page, Permission};

use super::settings::update_workspace;
use crate::data::{Call, Data, Fields, FormState, Outcome, Preview, Saved};
use crate::frame::Frame;
use crate::ui::{Choice, Form, RadioCards, Section, Submit, Toaster};

const FIELD: &str = "agent_creation";

#[server(prefix = "/fn", endpoint = "workspaces/disallowed_agents", protocol = Call)]
async fn load_disallowed(ws: String, agent_creation: Option<String>) -> Outcome<Page<Member>> {
    let (muster, caller) = crate::data::requester()?;
    let asked = muster_model::workspaces::AgentCreationQuery { agent_creation };
    let most = muster_model::Paging { limit: Some(muster_model::limits::MAX_PAGE_SIZE), cursor: None };
    Ok(muster.disallowed_agents(&caller, &ws, &asked, &most).await?)
}

pub(super) fn agent_creation_form(frame: Data<Frame>) -> AnyView {
    let (toaster, saved) = (Toaster::current(), frame.part(|frame| frame.own.workspace.agent_creation));
    let form = FormState::new("agent-creation").editing(frame.workspace_id(), move || {
        let now = &frame.try_get()?.own.workspace;
        Some(Saved::at(now.version).text(FIELD, now.agent_creation.key()))
    });
    let ask = move |fields: Fields| {
        let is_saved = fields.text(FIELD) == saved.get_untracked().key();
        let request = load_disallowed(frame.workspace_id(), fields.optional(FIELD));
        async move { request.await.map(|agents| (agents, is_saved)) }
    };
    let preview = Preview::of(ask, disallowed);
    // Someone else's change reaches the radio buttons without an event.
    Effect::watch(move || saved.get(), move |_, _, _| request_animation_frame(move || preview.refresh()), false);
    let save = move |fields: Fields| {
        let agent_creation = fields.changed(FIELD);
        let change = WorkspaceChange { agent_creation, version: form.version(), ..Default::default() };
        form.send(update_workspace(frame.workspace_id(), change), move |()| toaster.say("The setting is saved."));
    };
    let choice = |setting: &AgentCreation| {
        Choice::new(setting.key(), setting.label()).described(match setting {
            AgentCreation::Anyone => "A project's owners are told when a guest's agent can read it.",
            AgentCreation::Members => "A guest gets no new agent or token, even in a project that they own.",
            AgentCreation::Managers => "Owners, admins, and any role of yours that manages agents.",
        })
    };
    let choices: Vec<_> = AgentCreation::ALL.iter().map(choice).collect();
    view! {
        <Section title="Agents and tokens" lead="This limits those whose role lets them make agents and mint tokens.">
            <Form form on_submit=save>
                <div on:change=move |_| preview.refresh()>
                    <RadioCards name=FIELD label="Who may make them?" choices value=saved.get_untracked().key() />
                </div>
                <div class="disallowed">{preview.view()}</div>
                <Submit form label="Apply" tone="" />
            </Form>
        </Section>
    }
    .into_any()
}

fn disallowed((agents, is_saved): (Page<Member>, bool)) -> AnyView {
    let frame = Data::<Frame>::of_frame();
    let summary = match (agents.items.is_empty(), frame.peek().own.permissions.contains(Permission::MemberRead)) {
        (true, true) => "This allows every agent that exists.",
        (true, false) => "This allows your own agents. Your role does not let you see the others.",
        (false, _) if is_saved => "This does not allow these agents. They keep working, but get no new tokens:",
        (false, _) => "This would not allow these agents. They keep working, but get no new tokens:",
    };
    let item = |agent: Member| {
        view! {
            <li>
                <a href=frame.href(&format!("/agents/{}", agent.id))>
                    <bdi>{agent.display_name}</bdi>
                </a>
                ", which acts for "
                <bdi>{agent.sponsor_name}</bdi>
            </li>
        }
    };
    view! {
        <p>{summary}</p>
        <ul>{agents.items.into_iter().map(item).collect_view()}</ul>
        {agents.next_cursor.map(|_| view! { <p>"There are more than fit here. The Agents page has them all."</p> })}
    }
    .into_any()
}
