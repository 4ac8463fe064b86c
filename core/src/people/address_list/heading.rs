//! Telling a list's title and heading from its rows.

use muster_model::roles::Role;

use super::{Row, cell, role_named};
use crate::text::fold::fold;

/// A heading for addresses has one of these words, and otherwise only [`BESIDE`] them.
const ADDRESS_WORDS: &[&str] = &[
    "email",
    "emails",
    "mail",
    "emailaddress",
    "userprincipalname",
    "primaryemail",
    "mailaddress",
    "emailadresse",
    "mailadresse",
    "mailadres",
    "courriel",
    "mel",
    "correo",
    "epost",
    "sahkoposti",
    "почта",
    "メール",
    "メールアドレス",
    "邮箱",
    "电子邮件",
    "이메일",
];
const ROLE_WORDS: &[&str] = &[
    "role",
    "roles",
    "userrole",
    "workspacerole",
    "accesslevel",
    "access",
    "permission",
    "permissions",
    "rights",
    "rolle",
    "rol",
    "roll",
    "rola",
    "ruolo",
    "papel",
    "funcao",
    "роль",
    "役割",
    "角色",
];
/// How many rows of a title may hold an address, such as that of the list's author.
const LONGEST_TITLE: usize = 5;
const BESIDE: &[&str] = &[
    "e",
    "address",
    "addresses",
    "adresse",
    "adres",
    "work",
    "business",
    "primary",
    "user",
    "contact",
    "invitee",
    "member",
    "id",
    "de",
    "electronico",
    "workspace",
    "level",
    "muster",
    "required",
    "optional",
    "your",
    "value",
    "s",
];

pub(super) fn names_addresses(text: &str) -> bool {
    is_made_of(text, ADDRESS_WORDS)
}

pub(super) fn names_roles(text: &str) -> bool {
    is_made_of(text, ROLE_WORDS) || ["rôle", "rôles", "função"].iter().any(|word| is_garbled(text, word))
}

/// Old code pages cannot always be told apart, and reading a file in the wrong one changes only its accented letters.
fn is_garbled(text: &str, word: &str) -> bool {
    let outline = |character: char| character.is_ascii().then(|| character.to_ascii_lowercase());
    text.chars().map(outline).eq(word.chars().map(outline))
}

fn is_made_of(text: &str, words: &[&str]) -> bool {
    let folded = if text.len() < 100 && !text.contains('@') { fold(text) } else { String::new() };
    let mut own = folded.split(|character: char| !character.is_alphabetic()).filter(|word| !word.is_empty());
    own.clone().any(|word| words.contains(&word)) && own.all(|word| words.contains(&word) || BESIDE.contains(&word))
}

/// The heading if there is one, and the rows that should each name someone. What else is left out gets a note.
pub(super) fn split<'a>(rows: &'a [Row], roles: &[Role], notes: &mut Vec<String>) -> (Option<&'a Row>, Vec<&'a Row>) {
    let is_a_person = |row: &Row| row.filled().any(|(_, text)| cell::has_only_addresses(text));
    let is_a_heading = |row: &Row| !is_a_person(row) && row.filled().any(|(_, text)| names_addresses(text));
    let is_under_a_title = |at: &usize| {
        let width = rows[*at].filled().count();
        is_a_heading(&rows[*at]) && rows[..*at].iter().all(|row| row.filled().count() < width)
    };
    let start = (0..rows.len().saturating_sub(1).min(LONGEST_TITLE + 1)).find(is_under_a_title).unwrap_or(0);
    let first_person = (start..rows.len())
        .find(|at| is_a_person(&rows[*at]))
        .or_else(|| (start..rows.len()).find(|at| rows[*at].text().contains('@')));
    let above = &rows[..first_person.unwrap_or(rows.len())];
    let width = first_person.map_or(1, |first| rows[first].filled().count());
    // A first row whose address is mistyped looks much like a heading in another language.
    let could_be_a_person =
        |row: &Row| row.filled().any(|(_, text)| cell::resembles_an_address(text) || role_named(roles, text).is_some());
    let unknown_heading = || {
        above
            .len()
            .checked_sub(1)
            .filter(|last| above[*last].filled().count() >= width.max(2) && !could_be_a_person(&above[*last]))
    };
    let heading_at = above.iter().rposition(is_a_heading).or_else(unknown_heading);

    let is_a_title = |row: &Row| {
        row.filled().count() == 1 && !could_be_a_person(row) && (width > 1 || row.text().contains([' ', ':']))
    };
    let titles =
        heading_at.unwrap_or_else(|| above.iter().take_while(|row| first_person.is_some() && is_a_title(row)).count());
    notes.extend(rows[..titles].iter().map(|row| format!("Line {} was taken for a title: {}", row.line, row.text())));
    let Some(heading) = heading_at.map(|at| &rows[at]) else { return (None, rows[titles..].iter().collect()) };
    if !is_a_heading(heading) {
        notes.push(format!("Line {} was taken for the heading: {}", heading.line, heading.text()));
    }
    // Lists that were joined together repeat their heading.
    (Some(heading), rows[titles + 1..].iter().filter(|row| row.cells != heading.cells).collect())
}
