//! The buttons on an agent's page that suspend, edit, take over and remove it.

use leptos::prelude::*;
use muster_model::agents::{Agent, AgentChange};
use muster_model::members::{MemberChange, MemberStatus};
use muster_model::{Keyed, Permission};

use super::create::ProfileFields;
use crate::data::{Call, Data, Fields, FormState, Outcome};
use crate::frame::Frame;
use crate::members::{change_member, remove_member};
use crate::ui::{Button, CancelButton, Confirmation, Dialogs, Form, Menu, MenuItem, Submit, Toaster};

#[server(prefix = "/fn", endpoint = "agents/update", protocol = Call)]
async fn update_agent(ws: String, agent: String, change: AgentChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.update_agent(&caller, &ws, &agent, change).await.map(drop)?)
}

#[component]
pub fn Controls(frame: Data<Frame>, agent: Memo<Agent>, is_sponsor: Memo<bool>) -> impl IntoView {
    let (dialogs, toaster, may_take_over) =
        (Dialogs::current(), Toaster::current(), frame.allows(Permission::AgentManage));
    let names = move || (frame.workspace_id(), agent.read_untracked().member.id.to_string());
    let set_status = move |status: MemberStatus, success: &str| {
        let (ws, id) = names();
        toaster.attempt(
            change_member(ws, id, MemberChange { status: Some(status.key().to_owned()), ..Default::default() }),
            success,
        );
    };
    let take_over = move || {
        let ((ws, id), change) = (names(), MemberChange { sponsor_id: Some("me".to_owned()), ..Default::default() });
        let confirmation = Confirmation::new(
            "Take this agent over?",
            "You become its sponsor, and all its tokens are revoked.",
            "Take over",
        );
        dialogs.confirm(confirmation, move || change_member(ws.clone(), id.clone(), change.clone()));
    };
    let remove = move || {
        let (ws, id) = names();
        let consequences = "Its tokens are revoked and its tasks return to the queue. Its name stays on past work. This cannot be undone.";
        dialogs.confirm(Confirmation::new("Remove this agent?", consequences, "Remove"), move || {
            remove_member(ws.clone(), id.clone())
        });
    };
    let restore = move || set_status(MemberStatus::Active, "The agent has access again.");
    let restore_button = move || view! { <Button label="Restore" on_click=restore /> };
    view! {
        <Show when=move || agent.read().member.status == MemberStatus::Active fallback=restore_button>
            <Button
                label="Suspend"
                tone="danger"
                on_click=move || set_status(
                    MemberStatus::Suspended,
                    "The agent is suspended, and its tasks are back in the queue.",
                )
            />
        </Show>
        <Menu id="agent-menu" label="More actions" class="button square">
            <MenuItem label="Edit…" on_select=move || edit(dialogs, frame.workspace_id(), agent.get_untracked()) />
            <Show when=move || may_take_over.get() && !is_sponsor.get()>
                <MenuItem label="Take over…" on_select=take_over />
            </Show>
            <MenuItem label="Remove…" danger=true on_select=remove />
        </Menu>
    }
}

fn edit(dialogs: Dialogs, ws: String, agent: Agent) {
    dialogs.open("Edit agent", move || {
        let (form, ws, Agent { member, description, instructions, .. }) =
            (FormState::new("agent"), ws.clone(), agent.clone());
        let (id, name) = (member.id.to_string(), member.display_name);
        let save = move |fields: Fields| {
            let [display_name, description, instructions] =
                ["display_name", "description", "instructions"].map(|name| Some(fields.text(name)));
            form.send(
                update_agent(
                    ws.clone(),
                    id.clone(),
                    AgentChange { display_name, description, instructions, version: None },
                ),
                move |()| dialogs.close(),
            );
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
