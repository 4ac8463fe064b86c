//! A new token, with what to paste where to use it.

use leptos::prelude::*;
use muster_model::accounts::Secret;

use crate::ui::{CancelButton, CopyBlock, CopyField, Dialogs};

/// A choice's name, what to do with its snippet, and the snippet.
type Recipe = (&'static str, &'static str, &'static str);

/// MCP over HTTP, as each host wants it written.
const HOSTS: [Recipe; 6] = [
    ("Most hosts", "Add this to your MCP host's configuration.", USUAL_CONFIGURATION),
    (
        "Claude Code",
        "Run this in a terminal.",
        "claude mcp add --transport http muster $URL/mcp \\\n  --header 'Authorization: Bearer $TOKEN'",
    ),
    (
        "Codex",
        "Add this to ~/.codex/config.toml.",
        r#"[mcp_servers.muster]
url = "$URL/mcp"
http_headers = { Authorization = "Bearer $TOKEN" }"#,
    ),
    ("Cursor", "Add this to ~/.cursor/mcp.json.", USUAL_CONFIGURATION),
    (
        "Gemini CLI",
        "Add this to ~/.gemini/settings.json.",
        r#"{
  "mcpServers": {
    "muster": {
      "httpUrl": "$URL/mcp",
      "headers": {
        "Authorization": "Bearer $TOKEN"
      }
    }
  }
}"#,
    ),
    (
        "VS Code",
        "Add this to the file that the command “MCP: Open User Configuration” opens.",
        r#"{
  "servers": {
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
];

const USUAL_CONFIGURATION: &str = r#"{
  "mcpServers": {
    "muster": {
      "type": "http",
      "url": "$URL/mcp",
      "headers": {
        "Authorization": "Bearer $TOKEN"
      }
    }
  }
}"#;

/// Each way to connect an agent.
const WAYS: [Recipe; 4] = [
    ("MCP over HTTP", HOSTS[0].1, HOSTS[0].2),
    (
        "MCP over stdio",
        "For a host that starts a program, such as Claude Desktop. It needs muster on its path.",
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

const HTTP_WAY: usize = 0;
const WORKERS_WAY: usize = 2;

/// `project` is the one that the token is bound to. A worker serves one that is open to join only when it is named.
pub(super) fn show_token(dialogs: Dialogs, token: Secret, project: Option<String>, is_worker: bool) {
    dialogs.open("The agent's token", move || {
        let (token, origin) = (token.expose().to_owned(), window().location().origin().unwrap_or_default());
        let (chosen, secret) = (RwSignal::new(if is_worker { WORKERS_WAY } else { HTTP_WAY }), token.clone());
        let project = project.as_ref().map(|project| format!("--project {project} ")).unwrap_or_default();
        let host = RwSignal::new(0);
        let snippet = move || {
            let (_, advice, snippet) = if chosen.get() == HTTP_WAY { HOSTS[host.get()] } else { WAYS[chosen.get()] };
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
                {choices("How to connect", &WAYS, chosen)}
                {move || (chosen.get() == HTTP_WAY).then(|| choices("MCP host", &HOSTS, host))}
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
