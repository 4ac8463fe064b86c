//! The dialogs that say how to connect an agent, and show when its worker has done so.

use std::time::Duration;

use leptos::prelude::*;
use leptos::task::spawn_local;
use muster_model::accounts::Secret;
use muster_model::agents::Agent;

use super::pulse::pulse;
use super::snippets::{HOSTS, HTTP_WAY, Recipe, WAYS, WORKERS, WORKERS_WAY};
use crate::data::{Call, Data, Outcome, is_passing};
use crate::frame::Frame;
use crate::ui::{CancelButton, CopyBlock, CopyField, Dialogs, Icon, Symbol};

const LOOK_EVERY: Duration = Duration::from_secs(1);

#[server(prefix = "/fn", endpoint = "agents/connected", protocol = Call)]
async fn load_connection(ws: String, agent: String) -> Outcome<bool> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.agent(&caller, &ws, &agent).await?.connected)
}

/// The agent that is to be connected.
#[derive(Clone)]
pub(super) struct Target {
    pub ws: String,
    pub agent: String,
    /// The project that its token is bound to. A worker serves one that is open to join only when it is named.
    pub project: Option<String>,
}

impl Target {
    pub fn of(frame: Data<Frame>, agent: &Agent) -> Self {
        let project = agent.project_id.as_ref().map(ToString::to_string);
        Self { ws: frame.workspace_id(), agent: agent.member.id.to_string(), project }
    }
}

pub(super) fn show_token(dialogs: Dialogs, target: Target, token: Secret) {
    dialogs.open("The agent's token", move || {
        let token = token.expose().to_owned();
        view! {
            <div class="form wide">
                <p>"Copy it now. It is not shown again, and whoever has it acts as the agent."</p>
                <CopyField label="Token" text=token.clone() />
                {instructions(target.clone(), token)}
            </div>
        }
    });
}

/// The same for a token that was minted earlier, which Muster no longer knows.
pub(super) fn show_how_to_start(dialogs: Dialogs, target: Target) {
    dialogs.open("Start a worker", move || {
        view! {
            <div class="form wide">
                <p>
                    "Put the agent's token in place of YOUR_TOKEN. If it is lost, mint a new one on the agent's page."
                </p>
                {instructions(target.clone(), "YOUR_TOKEN".to_owned())}
            </div>
        }
    });
}

fn instructions(Target { ws, agent, project }: Target, token: String) -> AnyView {
    let origin = window().location().origin().unwrap_or_default();
    let project = project.map(|project| format!("--project {project} ")).unwrap_or_default();
    let (way, host, worker) = (RwSignal::new(WORKERS_WAY), RwSignal::new(0), RwSignal::new(0));
    let snippet = move || {
        let (_, advice, snippet) = match way.get() {
            WORKERS_WAY => WORKERS[worker.get()],
            HTTP_WAY => HOSTS[host.get()],
            other => WAYS[other],
        };
        let text = snippet.replace("$URL", &origin).replace("$PROJECT", &project).replace("$TOKEN", &token);
        view! {
            <p class="hint">{advice}</p>
            <CopyBlock label="Snippet" text />
        }
    };
    let variants = move || match way.get() {
        WORKERS_WAY => Some(choices("What does the work", &WORKERS, worker)),
        HTTP_WAY => Some(choices("MCP host", &HOSTS, host)),
        _ => None,
    };
    view! {
        {choices("How to connect", &WAYS, way)}
        <p class="notice" hidden=move || way.get() != HTTP_WAY>
            "For an assistant, most hosts need no token: pasting Muster's address is enough. See “Connect an MCP host” on the Agents page."
        </p>
        {variants}
        {snippet}
        <div role="status" hidden=move || way.get() != WORKERS_WAY>
            {connection(ws, agent)}
        </div>
        <div class="actions">
            <a class="button quiet" href="/api/v1/docs" target="_blank">
                "API reference"
            </a>
            <CancelButton label="Done" />
        </div>
    }
    .into_any()
}

/// Looks for the worker until it is there, or until the reader is refused.
fn connection(ws: String, agent: String) -> AnyView {
    let (answer, pulse) = (RwSignal::new(Ok::<_, String>(false)), pulse(LOOK_EVERY));
    let may_ask = StoredValue::new(true);
    Effect::new(move || {
        pulse.track();
        if !std::mem::replace(&mut *may_ask.write_value(), false) {
            return;
        }
        let request = load_connection(ws.clone(), agent.clone());
        spawn_local(async move {
            let outcome = request.await.map_err(|failure| failure.0);
            may_ask.try_set_value(outcome.as_ref().map_or_else(is_passing, |is_connected| !is_connected));
            answer.try_set(outcome.map_err(|error| error.message));
        });
    });
    let answer = Memo::new(move |_| answer.get());
    let notice = move || {
        let (tone, symbol, text) = match answer.get() {
            Ok(true) => ("good", Symbol::CHECK, "Connected. Assign it a task, and watch it work.".to_owned()),
            Ok(false) => ("", Symbol::CLOCK, "Waiting for the worker to connect…".to_owned()),
            Err(message) => ("warning", Symbol::ALERT, format!("Whether it has connected is unknown. {message}")),
        };
        view! {
            <p class=format!("notice worker-state {tone}")>
                <Icon symbol />
                {text}
            </p>
        }
    };
    notice.into_any()
}

fn choices(label: &'static str, recipes: &'static [Recipe], chosen: RwSignal<usize>) -> impl IntoView {
    let button = move |(at, (name, ..)): (usize, Recipe)| {
        let is_pressed = move || if chosen.get() == at { "true" } else { "false" };
        view! {
            <button type="button" aria-pressed=is_pressed on:click=move |_| chosen.set(at)>
                {name}
            </button>
        }
    };
    view! {
        <div class="segments" role="group" aria-label=label>
            {recipes.iter().copied().enumerate().map(button).collect_view()}
        </div>
    }
}
