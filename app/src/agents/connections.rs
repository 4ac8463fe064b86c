//! The MCP clients that are connected to an agent by OAuth, and how to connect one.

use leptos::prelude::*;
use muster_model::impact::PlannedChange;
use muster_model::oauth::McpConnection;

use super::tokens::place_of;
use crate::data::{Call, Data, Outcome};
use crate::frame::Frame;
use crate::members::{Asking, confirm_planned};
use crate::ui::{Button, CancelButton, Confirmation, CopyField, Dialogs, Icon, Section, Symbol, Time, Toaster, rows};

#[server(prefix = "/fn", endpoint = "connections/end", protocol = Call)]
async fn end_connection(ws: String, agent: String, connection: String) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.end_mcp_connection(&caller, &ws, &agent, &connection).await?)
}

#[component]
pub(super) fn Connections(frame: Data<Frame>, agent: String, connections: Memo<Vec<McpConnection>>) -> impl IntoView {
    let (toaster, dialogs, agent) = (Toaster::current(), Dialogs::current(), StoredValue::new(agent));
    let row = move |connection: Memo<McpConnection>| {
        let end = move || {
            let (ws, agent, id) = (frame.workspace_id(), agent.get_value(), connection.read_untracked().id.to_string());
            let consequence = "Its client stops working at once, until the sponsor connects it again.";
            let asked = Confirmation::new("End this connection?", consequence, "End connection");
            let planned = PlannedChange::revoke_token(agent.clone(), id.clone());
            confirm_planned(toaster, dialogs, ws.clone(), planned, asked, Asking::Always, move || {
                end_connection(ws.clone(), agent.clone(), id.clone())
            });
        };
        view! {
            <li>
                <Icon symbol=Symbol::LINK />
                {move || summary(frame, connection.get())}
                <div class="actions">
                    <Button label="End" on_click=end />
                </div>
            </li>
        }
        .into_any()
    };
    view! {
        <Section
            title="Connections"
            lead="MCP hosts that its sponsor has let in. One that lies unused for 30 days ends."
        >
            <ul class="card-list">{rows(move || connections.get(), |connection| connection.id.to_string(), row)}</ul>
        </Section>
    }
}

fn summary(frame: Data<Frame>, connection: McpConnection) -> AnyView {
    let McpConnection { client_name, redirect_uri, project_id, read_only, created_at, last_used_at, .. } = connection;
    let limits = format!("{}{} · connected ", place_of(frame, project_id), if read_only { " · read-only" } else { "" });
    let last_use = match last_used_at {
        Some(at) => view! {
            " · used "
            <Time at />
        }
        .into_any(),
        None => " · never used".into_any(),
    };
    view! {
        <div class="grow consent">
            <bdi>{client_name}</bdi>
            <small>{limits}<Time at=created_at />{last_use}</small>
            <small>{redirect_uri}</small>
        </div>
    }
    .into_any()
}

pub(super) fn show_how_to_connect(dialogs: Dialogs, address: String) {
    dialogs.open("Connect an MCP host", move || how_to_connect(address.clone()));
}

fn how_to_connect(address: String) -> AnyView {
    view! {
        <div class="form">
            <p>"Pasting this address into your host is the whole set-up. It needs no token."</p>
            <CopyField label="Address" text=address />
            <p class="hint">
                "The host opens Muster in your browser, where you choose what it may reach. That creates an assistant which you sponsor. A host that runs in its maker's cloud must be able to reach this server."
            </p>
            <div class="actions">
                <CancelButton label="Done" />
            </div>
        </div>
    }
    .into_any()
}
