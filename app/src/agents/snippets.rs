//! What to paste where, to connect an agent. `$URL`, `$TOKEN` and `$PROJECT` are filled in.

/// A choice's name, what to do with its snippet, and the snippet.
pub(super) type Recipe = (&'static str, &'static str, &'static str);

/// `muster work`, with each thing that it can drive.
pub(super) const WORKERS: [Recipe; 3] = [
    (
        "Claude Code",
        "Run this in a git repository, with Node 22 and Claude Code signed in. Each task gets a branch of its own.",
        "export MUSTER_URL=$URL\nexport MUSTER_TOKEN=$TOKEN\n\
         muster work $PROJECT--acp --worktree -- npx -y @agentclientprotocol/claude-agent-acp",
    ),
    (
        "Codex",
        "Run this in a git repository, with Node 22 and Codex signed in. Each task gets a branch of its own.",
        "export MUSTER_URL=$URL\nexport MUSTER_TOKEN=$TOKEN\n\
         muster work $PROJECT--acp --worktree -- npx -y @agentclientprotocol/codex-acp",
    ),
    (
        "A script",
        "Put your own command last. It gets each task as JSON on standard input, and its output goes to review.",
        "export MUSTER_URL=$URL\nexport MUSTER_TOKEN=$TOKEN\nmuster work $PROJECT-- ./your-command",
    ),
];

/// MCP over HTTP, as each host wants it written.
pub(super) const HOSTS: [Recipe; 6] = [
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
pub(super) const WAYS: [Recipe; 4] = [
    ("Worker", WORKERS[0].1, WORKERS[0].2),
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
    ("curl", "Ask who the token is.", "curl -H 'Authorization: Bearer $TOKEN' \\\n  $URL/api/v1/me"),
];

pub(super) const WORKERS_WAY: usize = 0;
pub(super) const HTTP_WAY: usize = 1;
