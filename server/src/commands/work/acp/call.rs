//! One tool call, put together from its updates, and how it reads.

use std::path::Path;
use std::time::{Duration, Instant};

use muster_model::limits;
use muster_model::runs::steps::CallState;
use serde_json::Value;

use super::diff::unified;
use super::protocol::{CallChange, CallContent, Edit};
use super::text::{clipped, on_one_line, unfenced};

const LONGEST_TITLE: usize = 200;
/// Each step holds the whole call, so output that keeps coming makes one only this often.
const OUTPUT_EVERY: Duration = Duration::from_secs(2);

pub(super) struct Call {
    pub id: String,
    /// Names it in the run's steps, since the agent's id may be any text.
    pub number: u64,
    pub state: CallState,
    pub name: Option<String>,
    pub kind: String,
    pub title: String,
    pub input: Value,
    pub edits: Vec<Edit>,
    pub places: Vec<String>,
    /// Before the call runs, these say what it is for. Afterwards they are its output.
    texts: Vec<String>,
    output: Value,
    printed: String,
    has_changed: bool,
    shown: Option<(Instant, CallState, String)>,
}

impl Call {
    pub fn new(id: &str, number: u64) -> Self {
        Self {
            id: id.to_owned(),
            number,
            state: CallState::Running,
            name: None,
            kind: String::new(),
            title: String::new(),
            input: Value::Null,
            edits: Vec::new(),
            places: Vec::new(),
            texts: Vec::new(),
            output: Value::Null,
            printed: String::new(),
            has_changed: true,
            shown: None,
        }
    }

    pub fn apply(&mut self, change: CallChange) {
        self.has_changed |= change.status.is_some() || change.title.is_some() || change.raw_input.is_some();
        match change.status.as_deref() {
            Some("completed") => self.state = CallState::Done,
            Some("failed") => self.state = CallState::Failed,
            Some(_) => self.state = CallState::Running,
            None => {}
        }
        replace(&mut self.name, change.name.map(Some));
        replace(&mut self.kind, change.kind);
        replace(&mut self.title, change.title);
        replace(&mut self.input, change.raw_input);
        replace(&mut self.output, change.raw_output);
        replace(&mut self.places, change.locations.map(|places| places.into_iter().map(|place| place.path).collect()));
        if let Some(content) = change.content {
            self.take_content(content);
        }
        self.take_codex_extensions(&change.meta);
    }

    /// Codex has its own ways to say that a call goes to an MCP server, and to send a command's output.
    fn take_codex_extensions(&mut self, meta: &Value) {
        if meta["is_mcp_tool_call"] == true {
            self.name = Some(format!("mcp__{}__{}", plain(&self.input["server"]), plain(&self.input["tool"])));
        }
        if let Some(piece) = meta["terminal_output_delta"]["data"].as_str() {
            self.printed.push_str(piece);
            let excess = self.printed.len().saturating_sub(limits::STEP_BYTES);
            self.printed.drain(..self.printed.ceil_char_boundary(excess));
        }
    }

    /// Its text for a step, unless that would say nothing new or come too soon.
    pub fn next_step(&mut self, folder: &Path) -> Option<String> {
        let is_urgent = std::mem::take(&mut self.has_changed) || self.state != CallState::Running;
        if !is_urgent && self.shown.as_ref().is_some_and(|(at, ..)| at.elapsed() < OUTPUT_EVERY) {
            return None;
        }
        let parts = [self.heading()].into_iter().chain(self.intent(folder)).chain(self.result());
        let text = parts.collect::<Vec<_>>().join("\n");
        if self.shown.as_ref().is_some_and(|(_, state, shown)| *state == self.state && *shown == text) {
            return None;
        }
        self.shown = Some((Instant::now(), self.state, text.clone()));
        Some(text)
    }

    pub fn heading(&self) -> String {
        let names = [self.title.as_str(), self.name.as_deref().unwrap_or_default()];
        let name = names.into_iter().find(|name| !name.trim().is_empty()).unwrap_or("A tool call");
        clipped(&on_one_line(name), LONGEST_TITLE)
    }

    pub fn command(&self) -> Option<String> {
        match &self.input["command"] {
            Value::String(command) => Some(command.clone()),
            words @ Value::Array(_) => Some(words.to_string()),
            _ => None,
        }
    }

    /// All that the agent has said about what the call does: its command, its other input, and its edits.
    pub fn intent(&self, folder: &Path) -> Vec<String> {
        let command = self.command();
        let mut parts: Vec<String> = command.iter().map(|command| format!("$ {command}")).collect();
        match &self.input {
            Value::Null => {}
            Value::Object(fields) => {
                let is_shown = |name: &str, value: &Value| match name {
                    "command" => command.is_some(),
                    "cwd" => value.as_str().is_some_and(|cwd| Path::new(cwd) == folder),
                    _ => value.is_null() || value.as_str().is_some_and(|text| self.is_in_an_edit(text)),
                };
                let others = fields.iter().filter(|(name, value)| !is_shown(name, value));
                parts.extend(others.map(|(name, value)| format!("{name}: {}", plain(value))));
            }
            input => parts.push(plain(input)),
        }
        parts.extend(self.edits.iter().map(|edit| unified(edit, folder)));
        parts
    }

    /// Without what only repeats the input.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        let is_input =
            |text: &str| self.input.as_object().is_some_and(|input| input.values().any(|value| value == text));
        self.texts.iter().filter(move |text| !is_input(text)).cloned()
    }

    fn result(&self) -> Vec<String> {
        let mut parts: Vec<String> = self.texts().chain([self.printed.trim_end().to_owned()]).collect();
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() && self.edits.is_empty() && !self.output.is_null() {
            // Codex passes on an MCP server's whole answer, which says everything twice.
            parts.push(plain(self.output.pointer("/result/structuredContent").unwrap_or(&self.output)));
        }
        parts
    }

    fn is_in_an_edit(&self, text: &str) -> bool {
        self.edits
            .iter()
            .any(|edit| edit.path == text || edit.new_text == text || edit.old_text.as_deref() == Some(text))
    }

    /// The edits stay when a result without any takes their place, since they are what a reader looks for.
    fn take_content(&mut self, content: Vec<CallContent>) {
        let mut edits = Vec::new();
        self.texts.clear();
        for item in content {
            match item {
                CallContent::Content { content } => self.texts.push(unfenced(&content.into_text()).to_owned()),
                CallContent::Diff(edit) => edits.push(edit),
                CallContent::Other => {}
            }
        }
        if !edits.is_empty() {
            (self.edits, self.has_changed) = (edits, true);
        }
    }
}

fn replace<T>(field: &mut T, value: Option<T>) {
    if let Some(value) = value {
        *field = value;
    }
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
