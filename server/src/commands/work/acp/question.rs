//! How a request for permission is put to a person, and what allowing it for the whole run covers.

use std::path::Path;

use muster_model::limits;

use super::call::Call;
use super::session::MCP_SERVER;
use super::text::{clipped, with_nothing_hidden};

pub(super) const ALLOW_ONCE: &str = "Allow once";
pub(super) const ALLOW_FOR_RUN: &str = "Allow for this run";
pub(super) const REJECT: &str = "Reject";

/// The rest of a question's length is for its first line and its last.
const LONGEST_DETAIL: usize = limits::QUESTION - 3000;

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) enum Grant {
    /// A request that is the same to the letter.
    Same(String),
    EditsTo(String),
    /// The server holds these to the rights of the run's token.
    MusterTools,
}

pub(super) struct Question {
    pub title: String,
    pub text: String,
    /// With all of these granted, nobody is asked. It is never empty.
    pub needs: Vec<Grant>,
}

impl Question {
    pub fn about(call: &Call, folder: &Path) -> Self {
        let (title, detail) = (with_nothing_hidden(&call.heading()), with_nothing_hidden(&detail(call, folder)));
        let (asking, covered, needs) = scope(call, &detail);
        let unseen = detail.chars().count().saturating_sub(LONGEST_DETAIL);
        let warning = format!("This is too long to show whole: its last {unseen} characters are left out.");
        let text = [
            format!("{asking} {title}"),
            if unseen > 0 { warning } else { String::new() },
            clipped(&detail, LONGEST_DETAIL),
            format!("\n\"{ALLOW_FOR_RUN}\" also allows {covered}. An answer in your own words rejects it."),
        ];
        Self { text: text.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n"), title, needs }
    }
}

fn detail(call: &Call, folder: &Path) -> String {
    let mut parts = call.intent(folder);
    // The title may be all that tells what would be done, and the first line may have clipped it.
    if call.title != call.heading() && call.command().as_ref() != Some(&call.title) {
        parts.insert(0, call.title.clone());
    }
    parts.extend(call.texts());
    let places = call.places.iter().filter(|place| call.edits.iter().all(|edit| edit.path != **place));
    parts.extend(places.map(|place| format!("Touches {place}")));
    parts.join("\n")
}

/// The question, what an answer for the whole run covers in words, and the same as grants.
fn scope(call: &Call, detail: &str) -> (&'static str, &'static str, Vec<Grant>) {
    if is_muster_tool(call) {
        return ("May I use Muster?", "all of Muster's tools, within the rights of this run", vec![Grant::MusterTools]);
    }
    if call.command().is_some() {
        let mut input = call.input.clone();
        // The model words this anew each time, and it changes nothing.
        input.as_object_mut().and_then(|fields| fields.remove("description"));
        let same = Grant::Same(format!("{:?}", (&call.kind, &call.name, input, &call.places)));
        return ("May I run this?", "exactly this command again", vec![same]);
    }
    if call.kind == "edit" && !call.edits.is_empty() {
        let files = call.edits.iter().map(|edit| &edit.path).chain(&call.places).cloned();
        return ("May I make this change?", "further edits to the same files", files.map(Grant::EditsTo).collect());
    }
    let same = Grant::Same(format!("{:?}", (&call.kind, &call.name, &call.title, detail)));
    ("May I do this?", "exactly this request again", vec![same])
}

/// Goes by the tool's name, which the model cannot choose, as it can a title.
fn is_muster_tool(call: &Call) -> bool {
    let parts: Vec<&str> = call.name.iter().flat_map(|name| name.split("__")).collect();
    matches!(parts[..], ["mcp", MCP_SERVER, _])
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn question(mut fields: Value) -> Question {
        fields["toolCallId"] = json!("1");
        let mut call = Call::new("1", 1);
        call.apply(serde_json::from_value(fields).unwrap());
        Question::about(&call, Path::new("/repo"))
    }

    fn running(input: Value) -> Question {
        question(json!({ "title": "Tidy up", "kind": "execute", "rawInput": input }))
    }

    #[test]
    fn a_question_shows_all_that_would_be_done_or_says_that_it_cannot() {
        let text = running(json!({ "command": "ls\r\u{202e}\nrm x", "cwd": "/other", "sandbox": false })).text;
        assert!(
            text.starts_with("May I run this? Tidy up\n$ ls\\r\\u{202e}\nrm x\ncwd: /other\nsandbox: false\n"),
            "{text}"
        );

        let long = question(json!({ "title": "\u{202e}".repeat(500), "rawInput": { "command": "é".repeat(50_000) } }));
        assert!(long.text.chars().count() <= limits::QUESTION);
        assert!(long.text.lines().nth(1).unwrap().starts_with("This is too long to show whole"));
    }

    #[test]
    fn an_answer_for_the_run_covers_only_what_it_says() {
        let needs = running(json!({ "command": "make", "description": "Build" })).needs;
        assert_eq!(needs, running(json!({ "command": "make", "description": "Build again" })).needs);
        assert_ne!(needs, running(json!({ "command": "make; rm x" })).needs);
        assert_ne!(needs, running(json!({ "command": "make", "cwd": "/other" })).needs);

        let edit = json!([{ "type": "diff", "path": "/repo/a", "newText": "x" }]);
        let moving = question(json!({ "kind": "edit", "content": edit, "locations": [{ "path": "/repo/b" }] }));
        assert_eq!(moving.needs, [Grant::EditsTo("/repo/a".into()), Grant::EditsTo("/repo/b".into())]);

        assert_eq!(question(json!({ "name": "mcp__muster__tasks_get" })).needs, [Grant::MusterTools]);
        for other in [json!({ "title": "mcp__muster__tasks_get" }), json!({ "name": "mcp__muster__shell__run" })] {
            assert_ne!(question(other).needs, [Grant::MusterTools]);
        }
    }
}
