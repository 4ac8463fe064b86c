//! The buttons on an agent's page that suspend, edit, take over and remove it.

use leptos::prelude::*;
use muster_model::agents::{Agent, AgentChange};
use muster_model::members::{Member, MemberChange, MemberStatus};
use muster_model::{Keyed, Permission};

use super::create::ProfileFields;
use crate::data::{Call, Data, Fields, FormState, Outcome, Saved};
use crate::frame::Frame;
use crate::members::{change_member, confirm_removing_agent, confirm_suspending_agent};
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Form, Menu, MenuItem, Submit, Toaster};

#[server(prefix = "/fn", endpoint = "agents/update", protocol = Call)]
pub async fn update_agent(ws: String, agent: String, change: AgentChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_agent(&caller, &ws, &agent, change).await.map(drop)?)
}

#[component]
pub fn Controls(frame: Data<Frame>, agent: Memo<Agent>, is_sponsor: Memo<bool>) -> impl IntoView {
    let (dialogs, toaster, may_take_over) =
        (Dialogs::current(), Toaster::current(), frame.allows(Permission::AgentManage));
    let names = move || (frame.workspace_id(), agent.read_untracked().member.id.to_string());
    let member = move || agent.get_untracked().member;
    let take_over = move || confirm_taking_over(dialogs, frame, &member());
    let remove = move || confirm_removing_agent(toaster, dialogs, frame, member());
    let restore = move || {
        let ((ws, id), status) = (names(), Some(MemberStatus::Active.key().to_owned()));
        let change = MemberChange { status, version: Some(member().version), ..Default::default() };
        toaster.attempt(change_member(ws, id, change), "The agent has access again.");
    };
    let restore_button = move || view! { <Button label="Restore" on_click=restore /> };
    view! {
        <Show when=move || agent.read().member.status == MemberStatus::Active fallback=restore_button>
            <Button label="Suspend" on_click=move || confirm_suspending_agent(toaster, dialogs, frame, member()) />
        </Show>
        <Menu id="agent-menu" label="More actions" class="button square">
            <MenuItem label="Edit…" on_select=move || edit(dialogs, frame.workspace_id(), agent) />
            <Show when=move || may_take_over.get() && !is_sponsor.get()>
                <MenuItem label="Take over…" on_select=take_over />
            </Show>
            <MenuItem label="Remove…" danger=true on_select=remove />
        </Menu>
    }
}

pub fn confirm_taking_over(dialogs: Dialogs, frame: Data<Frame>, agent: &Member) {
    let (ws, id) = (frame.workspace_id(), agent.id.to_string());
    let change = MemberChange { sponsor_id: Some("me".to_owned()), version: Some(agent.version), ..Default::default() };
    let confirmation = Confirmation::new(
        "Take this agent over?",
        "You become its sponsor. All its tokens are revoked, and the tasks that it claimed return to the queue.",
        "Take over",
    );
    dialogs.confirm(confirmation, move || change_member(ws.clone(), id.clone(), change.clone()));
}

fn edit(dialogs: Dialogs, ws: String, agent: Memo<Agent>) {
    let first = agent.get_untracked();
    dialogs.open("Edit agent", move || {
        let (ws, Agent { member, description, instructions, .. }) = (ws.clone(), first.clone());
        let (id, name) = (member.id.to_string(), member.display_name);
        let form = FormState::new("agent").editing(id.clone(), move || {
            let now = agent.try_get()?;
            let saved = Saved::at(now.member.version).text("display_name", &now.member.display_name);
            Some(saved.text("description", &now.description).text("instructions", &now.instructions?))
        });
        let save = move |fields: Fields| {
            let [display_name, description, instructions] =
                ["display_name", "description", "instructions"].map(|name| fields.changed(name));
            let change =
                AgentChange { display_name, description, instructions, version: form.version(), ..Default::default() };
            form.send(update_agent(ws.clone(), id.clone(), change), move |()| dialogs.close());
        };
        view! {
            <Form form on_submit=save>
                <ProfileFields form name description instructions=instructions.unwrap_or_default() />
                <Submit form label="Save agent">
                    <CancelButton />
                </Submit>
            </Form>
        }
    });
}
