//! The rows of an export that name nobody to invite: deactivated accounts, bots, and rows that were hidden.

use super::{Entry, Row};

const DEACTIVATED: &str = "This account is deactivated, so it was left out. Invite it by itself if that is wrong.";
const BOT: &str = "This account is a bot, so it was left out. Add an agent for it instead.";
const HIDDEN: &str = "This row is hidden in the workbook, so it was left out. Show it to invite it.";

/// Headings, without their spaces and punctuation, under which a no means deactivated.
const ENABLED: [&str; 6] = ["accountenabled", "enabled", "isenabled", "active", "isactive", "aktiv"];
/// Headings under which a yes means deactivated.
const DISABLED: [&str; 9] = [
    "deactivated",
    "isdeactivated",
    "disabled",
    "deleted",
    "isdeleted",
    "suspended",
    "blocked",
    "blockcredential",
    "archived",
];
const IS_BOT: [&str; 2] = ["bot", "isbot"];
/// The words in a column of statuses or account types.
const GONE: [&str; 10] = [
    "deactivated",
    "deprovisioned",
    "disabled",
    "inactive",
    "suspended",
    "deleted",
    "terminated",
    "archived",
    "blocked",
    "offboarded",
];
const NO_PERSON: [&str; 4] = ["bot", "app", "serviceaccount", "integration"];

pub(super) fn mark(entries: &mut [Entry], heading: Option<&Row>, rows: &[&Row]) {
    let headings: Vec<_> = heading.iter().flat_map(|heading| &heading.cells).map(|text| letters(text)).collect();
    for row in rows {
        let in_a_cell = || headings.iter().zip(&row.cells).find_map(|(heading, text)| reason(heading, text));
        if let Some(reason) = row.is_hidden.then_some(HIDDEN).or_else(in_a_cell) {
            for entry in entries.iter_mut().filter(|entry| entry.line == row.line) {
                entry.problem = Some(reason.to_owned());
            }
        }
    }
}

fn reason(heading: &str, text: &str) -> Option<&'static str> {
    let value = letters(text);
    let is_yes = matches!(value.as_str(), "true" | "yes" | "y" | "1" | "wahr" | "ja");
    let is_no = matches!(value.as_str(), "false" | "no" | "n" | "0" | "falsch" | "nein");
    let describes = ["status", "state", "type"].iter().any(|word| heading.contains(word));
    if (ENABLED.contains(&heading) && is_no)
        || (DISABLED.contains(&heading) && is_yes)
        || (describes && GONE.contains(&value.as_str()))
    {
        Some(DEACTIVATED)
    } else {
        ((IS_BOT.contains(&heading) && is_yes) || (describes && NO_PERSON.contains(&value.as_str()))).then_some(BOT)
    }
}

fn letters(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).take(50).flat_map(char::to_lowercase).collect()
}
