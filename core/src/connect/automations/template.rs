//! `{{payload.a.b}}` in a trigger's task. A value goes in as plain text, and is never read as a template itself.

use muster_model::automations::{FilledTemplate, TaskTemplate};
use muster_model::{Result, limits};

use super::payload::Payload;
use crate::text::input::{Form, disturbs_a_line, is_invisible};

enum Piece<'a> {
    Text(&'a str),
    /// Such as `payload.commits.0.id`.
    Field(&'a str),
}

pub(super) fn check(form: &mut Form, task: &TaskTemplate) {
    for (field, template) in
        [("task.title", task.title.as_str()), ("task.description", task.description.as_deref().unwrap_or_default())]
    {
        if let Err(problem) = parse(template) {
            form.reject(field, problem);
        }
    }
}

/// The result is always within a task's limits. `fallback` is the title if the template yields a blank one.
pub(super) fn fill(task: &TaskTemplate, payload: &Payload, fallback: &str) -> FilledTemplate {
    let mut missing = Vec::new();
    let title = render(&task.title, payload, limits::TITLE, &mut missing).replace(disturbs_a_line, " ");
    let description = render(task.description.as_deref().unwrap_or_default(), payload, limits::TEXT, &mut missing);
    let is_blank = title.chars().all(|character| character.is_whitespace() || is_invisible(character));
    FilledTemplate {
        title: if is_blank { fallback } else { title.trim() }.to_owned(),
        description: description
            .replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), ""),
        missing,
        skipped: None,
    }
}

/// Without a field, every delivery after the first would count as a repeat.
pub(super) fn checked_key(form: &mut Form, key: &str) -> String {
    match parse(key) {
        Ok(pieces) if pieces.iter().any(|piece| matches!(piece, Piece::Field(_))) => {}
        Ok(_) => form.reject("repeat_key", "Name a field, such as {{payload.issue.id}}."),
        Err(problem) => form.reject("repeat_key", problem),
    }
    form.line("repeat_key", key, limits::TITLE)
}

/// Nothing if a field is missing or empty, since deliveries that merely lack it are not the same.
pub(super) fn fill_key(key: &str, payload: &Payload) -> Option<Vec<String>> {
    let pieces = parse(key).ok()?;
    let paths: Vec<&str> =
        pieces.iter().filter_map(|piece| if let Piece::Field(path) = piece { Some(*path) } else { None }).collect();
    let fields = payload.fields(paths.iter().copied());
    let filled = |path: &&str| fields.get(*path).filter(|text| !text.is_empty()).map(|text| format!("{path}={text}"));
    paths.iter().map(filled).collect()
}

pub(super) fn is_a_field(path: &str) -> bool {
    let is_a_key = |key: &str| {
        !key.is_empty() && !key.contains(|character: char| character.is_whitespace() || "{}[]|".contains(character))
    };
    path.split('.').next() == Some("payload") && path.split('.').all(is_a_key) && path.len() <= limits::NAME
}

fn render(template: &str, payload: &Payload, limit: usize, missing: &mut Vec<String>) -> String {
    let (mut text, mut room) = (String::new(), limit);
    let mut append = |more: &str| {
        text.extend(more.chars().take(room));
        room = room.saturating_sub(more.chars().take(room).count());
        room > 0
    };
    let pieces = parse(template).unwrap_or_default();
    let fields = payload
        .fields(pieces.iter().filter_map(|piece| if let Piece::Field(path) = piece { Some(*path) } else { None }));
    for piece in pieces {
        let has_room = match piece {
            Piece::Text(text) => append(text),
            Piece::Field(path) => match fields.get(path) {
                Some(text) => append(text),
                None => {
                    if missing.len() < limits::LIST && !missing.iter().any(|known| known == path) {
                        missing.push(path.to_owned());
                    }
                    true
                }
            },
        };
        if !has_room {
            break;
        }
    }
    text
}

fn parse(mut rest: &str) -> Result<Vec<Piece<'_>>, String> {
    let mut pieces = Vec::new();
    while let Some((text, opened)) = rest.split_once("{{") {
        let (inside, after) =
            opened.split_once("}}").ok_or_else(|| format!("“{{{{{opened:.40}” is not closed. End it with }}}}."))?;
        let path = inside.trim();
        if !is_a_field(path) {
            return Err(format!(
                "“{{{{{inside:.40}}}}}” is no field. Write one such as {{{{payload.issue.title}}}} or {{{{payload.commits.0.id}}}}."
            ));
        }
        pieces.extend([Piece::Text(text), Piece::Field(path)]);
        rest = after;
    }
    pieces.push(Piece::Text(rest));
    Ok(pieces)
}
