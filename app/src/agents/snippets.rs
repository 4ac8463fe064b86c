//! A new token, with what to paste where to use it.

use leptos::prelude::*;
use muster_model::accounts::Secret;

use crate::ui::{CancelButton, CopyBlock, CopyField, Dialogs};

/// Each way to connect an agent: its name, what to do with the snippet, and the snippet.
const WAYS: [(&str, &str, &str); 4] = [
    (
        "MCP over HTTP",
        "Add this to your MCP host's configuration.",
        r#"{
  "mcpServers": {
    "muster": {
      "type": "http",
      "url": "$URL/mcp",
      "headers": {
        "Authorization": "Bearer $TOKEN"
      }
    }
  }
}"#,
    ),
    (
        "MCP over stdio",
        "For a host that starts a program. It needs muster on its path.",
        r#"{
  "mcpServers": {
    "muster": {
      "command": "muster",
      "args": ["mcp"],
      "env": {
        "MUSTER_URL": "$URL",
        "MUSTER_TOKEN": "$TOKEN"
      }
    }
  }
}"#,
    ),
    (
        "Worker",
        "Put your own command last. It gets each task as JSON on standard input, and its output goes to review.",
        "export MUSTER_URL=$URL\nexport MUSTER_TOKEN=$TOKEN\nmuster work $PROJECT-- ./your-command",
    ),
    ("curl", "Ask who the token is.", "curl -H 'Authorization: Bearer $TOKEN' \\\n  $URL/api/v1/me"),
];

const WORKERS_WAY: usize = 2;

/// `project` is the one that the token is bound to. A worker serves one that is open to join only when it is named.
pub(super) fn show_token(dialogs: Dialogs, token: Secret, project: Option<String>, is_worker: bool) {
    dialogs.open("The agent's token", move || {
        let (token, origin) = (token.expose().to_owned(), window().location().origin().unwrap_or_default());
        let (chosen, secret) = (RwSignal::new(if is_worker { WORKERS_WAY } else { 0 }), token.clone());
        let project = project.as_ref().map(|project| format!("--project {project} ")).unwrap_or_default();
        let button = move |(at, (name, ..)): (usize, (&'static str, &str, &str))| {
            let is_pressed = move || if chosen.get() == at { "true" } else { "false" };
            view! {
                <button type="button" aria-pressed=is_pressed on:click=move |_| chosen.set(at)>
                    {name}
                </button>
            }
        };
        let snippet = move || {
            let (_, advice, snippet) = WAYS[chosen.get()];
            let text = snippet.replace("$URL", &origin).replace("$PROJECT", &project).replace("$TOKEN", &secret);
            view! {
                <p class="hint">{advice}</p>
                <CopyBlock label="Snippet" text />
            }
        };
        view! {
            <div class="form wide">
                <p>"Copy it now. It is not shown again, and whoever has it acts as the agent."</p>
                <CopyField label="Token" text=token />
                <div class="segments" role="group" aria-label="How to connect">
                    {WAYS.into_iter().enumerate().map(button).collect_view()}
                </div>
                {snippet}
                <div class="actions">
                    <a class="button quiet" href="/api/v1/docs" target="_blank">
                        "API reference"
                    </a>
                    <CancelButton label="Done" />
                </div>
            </div>
        }
    });
}
