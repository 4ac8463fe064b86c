//! Jira's wiki markup, as Markdown. What it does not know stays as it is.

use std::collections::BTreeMap;

/// How far a mark's end is looked for, which keeps the work in proportion to the text.
const REACH: usize = 600;
/// After so many marks without an end, the rest of a line is taken for plain text.
const MOST_MISSES: usize = 40;

type Accounts = BTreeMap<String, String>;

pub(super) fn to_markdown(text: &str, accounts: &Accounts) -> String {
    // Anything beyond this would be cut anyway.
    let (mut markdown, mut rest) = (String::new(), super::values::cut(text, 2 * muster_model::limits::TEXT));
    while let Some((before, name, options, after)) = next_block(rest) {
        let (inside, after) = after.split_once(&format!("{{{name}}}")).unwrap_or((after, ""));
        let inside = inside.trim_matches('\n');
        markdown += lines(before, accounts).trim_end();
        markdown += "\n\n";
        if matches!(name, "code" | "noformat") {
            let language = options.split('|').find(|option| option.chars().all(char::is_alphanumeric));
            let longest = inside.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest.max(2) + 1);
            markdown += &format!("{fence}{}\n{inside}\n{fence}", language.unwrap_or_default());
        } else {
            let title = options.split('|').find_map(|option| option.strip_prefix("title="));
            let inside = title.map(|title| format!("**{title}**\n")).unwrap_or_default() + &lines(inside, accounts);
            markdown += &inside.lines().map(|line| format!("> {line}")).collect::<Vec<_>>().join("\n");
        }
        markdown.truncate(markdown.trim_end().len());
        markdown += "\n\n";
        rest = after.trim_start();
    }
    (markdown + &lines(rest, accounts)).trim().to_owned()
}

/// What stands before the next tag such as `{code:java}`, its name, its options and what follows it.
fn next_block(text: &str) -> Option<(&str, &'static str, &str, &str)> {
    text.match_indices('{').filter(|(at, _)| !text[..*at].ends_with('{')).find_map(|(at, _)| {
        let name = ["code", "noformat", "quote", "panel"].into_iter().find(|name| text[at + 1..].starts_with(name))?;
        let (options, after) = until(&text[at + 1 + name.len()..], "}")?;
        Some((&text[..at], name, if options.is_empty() { "" } else { options.strip_prefix(':')? }, after))
    })
}

fn until<'a>(text: &'a str, end: &str) -> Option<(&'a str, &'a str)> {
    let at = text[..text.floor_char_boundary(REACH)].find(end)?;
    Some((&text[..at], &text[at + end.len()..]))
}

fn lines(text: &str, accounts: &Accounts) -> String {
    let (mut lines, mut was_a_row, mut was_an_item) = (Vec::new(), false, false);
    for line in text.lines().map(str::trim) {
        let (mark, rest) = line.split_once(' ').unwrap_or((line, ""));
        let is_a_row = line.len() > 1 && line.starts_with('|') && line.ends_with('|');
        let is_an_item =
            !rest.is_empty() && mark.len() < 7 && (mark == "-" || mark.bytes().all(|byte| b"*#".contains(&byte)));
        // In Markdown a line would otherwise continue the list or the table above it.
        if !line.is_empty() && (is_a_row != was_a_row || (was_an_item && !is_an_item)) {
            lines.extend(lines.last().is_some_and(|last: &String| !last.is_empty()).then(String::new));
        }
        let written = |text: &str| inline(text, accounts, 0);
        lines.push(match mark.as_bytes() {
            [b'h', level @ b'1'..=b'6', b'.'] => format!("{} {}", "#".repeat(usize::from(level - b'0')), written(rest)),
            b"bq." => format!("> {}\n", written(rest)),
            b"----" if rest.is_empty() => "\n---".to_owned(),
            [above @ .., own] if is_an_item => {
                let indent: String = above.iter().map(|mark| if *mark == b'#' { "   " } else { "  " }).collect();
                format!("{indent}{} {}", if *own == b'#' { "1." } else { "-" }, written(rest))
            }
            _ if is_a_row => {
                let row = written(line).replace("||", "|");
                let rule = format!("\n|{}", "---|".repeat(row.matches('|').count().saturating_sub(1)));
                if was_a_row { row } else { row + &rule }
            }
            _ => written(line),
        });
        (was_a_row, was_an_item) = (is_a_row, is_an_item);
    }
    lines.join("\n")
}

fn inline(text: &str, accounts: &Accounts, depth: usize) -> String {
    let (mut markdown, mut rest, mut misses) = (String::new(), text, 0);
    while let Some(at) = rest.find(['{', '[', '!', '*', '_', '-', '+', '\\']).filter(|_| misses < MOST_MISSES) {
        markdown += &rest[..at];
        rest = &rest[at..];
        let starts_a_word =
            markdown.chars().next_back().is_none_or(|last| last.is_whitespace() || "(|\"".contains(last));
        let found = span(rest, starts_a_word, accounts, depth);
        misses += usize::from(found.is_none() && (starts_a_word || rest.starts_with(['{', '[', '!'])));
        let (written, after) = found.unwrap_or_else(|| (rest[..1].to_owned(), &rest[1..]));
        markdown += &written;
        rest = after;
    }
    markdown + rest
}

/// The Markdown for the markup with which `text` starts, and what follows that.
fn span<'a>(text: &'a str, starts_a_word: bool, accounts: &Accounts, depth: usize) -> Option<(String, &'a str)> {
    let (mark, rest) = text.split_at(1);
    match mark {
        "\\" if rest.starts_with("\\ ") || rest == "\\" => Some(("\n".to_owned(), rest[1..].trim_start())),
        "\\" => rest.strip_prefix(['{', '[', '!', '*', '_', '-', '+']).map(|after| (text[..2].to_owned(), after)),
        "{" if rest.starts_with('{') => until(&rest[1..], "}}").map(|(code, after)| (format!("`{code}`"), after)),
        "{" if rest.starts_with("color") => until(rest, "}").map(|(_, after)| (String::new(), after)),
        "{" => rest.strip_prefix("*}").map(|after| ("**".to_owned(), after)),
        "[" => until(rest, "]").and_then(|(inside, after)| Some((link(inside, accounts)?, after))),
        "!" => {
            let (inside, after) = until(rest, "!")?;
            let file = inside.split('|').next().filter(|file| file.contains('.') && file.trim() == *file)?;
            let written = if is_an_address(file) { format!("<{file}>") } else { format!("(attachment: {file})") };
            starts_a_word.then_some((written, after))
        }
        _ if !starts_a_word || depth > 2 || rest.starts_with(char::is_whitespace) || rest.starts_with(mark) => None,
        _ => {
            let near = &rest[..rest.floor_char_boundary(REACH)];
            let (end, _) = near.match_indices(mark).find(|(at, _)| {
                !rest[..*at].ends_with(char::is_whitespace) && !rest[at + 1..].starts_with(char::is_alphanumeric)
            })?;
            let around = match mark {
                "*" => "**",
                "-" => "~~",
                _ => "_",
            };
            Some((format!("{around}{}{around}", inline(&rest[..end], accounts, depth + 1)), &rest[end + 1..]))
        }
    }
}

/// A mention becomes a plain name, so that it mentions nobody here.
fn link(inside: &str, accounts: &Accounts) -> Option<String> {
    if let Some(account) = inside.strip_prefix('~').map(|account| account.trim_start_matches("accountid:")) {
        return Some(accounts.get(account).map_or(account, String::as_str).to_owned());
    } else if let Some(file) = inside.strip_prefix('^') {
        return Some(format!("(attachment: {file})"));
    }
    let mut parts = inside.split('|').map(str::trim);
    match (parts.next()?, parts.next()) {
        (address, _) if is_an_address(address) && inside.split('|').nth(1).is_none_or(|same| same == address) => {
            Some(format!("<{address}>"))
        }
        (words, Some(address)) if is_an_address(address) => Some(format!("[{words}]({})", address.replace(' ', "%20"))),
        _ => None,
    }
}

fn is_an_address(text: &str) -> bool {
    ["https://", "http://", "mailto:"].iter().any(|scheme| text.starts_with(scheme))
}
