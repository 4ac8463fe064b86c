//! What is marked within a sentence: bare addresses, references to tasks, and mentions.

use std::ops::Range;

use linkify::{LinkFinder, LinkKind};

use super::{Context, escape, escape_attribute};
use crate::text::words;

/// A longer word is not searched for addresses, so the search takes linear time whatever it does within a word.
const LONGEST_ADDRESS: usize = 2048;

/// `PLAT-12`, or `#12` with an empty key.
pub(crate) struct TaskReference<'a> {
    pub key: &'a str,
    pub number: i64,
    range: Range<usize>,
}

/// Where each web or mail address stands, and where it leads.
pub(crate) fn bare_addresses(text: &str) -> Vec<(Range<usize>, String)> {
    let (finder, mut found, mut start) = (LinkFinder::new(), Vec::new(), 0);
    for word in text.split_inclusive(char::is_whitespace) {
        if word.len() <= LONGEST_ADDRESS && word.contains([':', '@']) {
            for link in finder.links(word) {
                let (before, address, after) = (&word[..link.start()], link.as_str(), &word[link.end()..]);
                // `git@example.com:site` is a place on a server, and `@ada@example.com` a handle.
                let is_mail =
                    !before.ends_with('@') && after.strip_prefix(':').is_none_or(|rest| rest.trim().is_empty());
                let target = match link.kind() {
                    LinkKind::Url if address.starts_with("http://") || address.starts_with("https://") => {
                        address.into()
                    }
                    LinkKind::Email if is_mail => format!("mailto:{address}"),
                    _ => continue,
                };
                found.push((start + link.start()..start + link.end(), target));
            }
        }
        start += word.len();
    }
    found
}

/// Whatever has the form of a reference, whether or not there is such a task.
pub(crate) fn task_references(text: &str) -> impl Iterator<Item = TaskReference<'_>> {
    text.match_indices(['#', '-']).filter_map(|(at, sign)| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let (digits, rest) = after.split_at(after.bytes().take_while(u8::is_ascii_digit).count());
        let number = digits.parse().ok().filter(|_| !digits.starts_with('0'))?;
        let key_length =
            before.bytes().rev().take_while(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit()).count();
        let (before, key) = before.split_at(if sign == "#" { at } else { at - key_length });
        let has_its_key = sign == "#" || key.starts_with(|first: char| first.is_ascii_uppercase());
        let begins_a_word = words::may_precede_a_mention(before) && !before.ends_with(['&', '#', '-', '_', '@']);
        let goes_on = rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()));
        (has_its_key && begins_a_word && words::is_boundary(digits, rest) && !goes_on).then(|| TaskReference {
            key,
            number,
            range: before.len()..at + 1 + digits.len(),
        })
    })
}

/// The text as HTML, with its links and mentions.
pub(super) fn linked(text: &str, context: &Context) -> String {
    let with_tasks = |text: &str| with_mentions(text, context, &|text| with_task_links(text, context));
    let links = bare_addresses(text).into_iter().map(|(range, target)| {
        (range.clone(), format!("<a href=\"{}\">{}</a>", escape_attribute(&target), escape(&text[range])))
    });
    spliced(text, links, &with_tasks)
}

/// The text as HTML, with only its mentions.
pub(super) fn marked(text: &str, context: &Context) -> String {
    with_mentions(text, context, &escape)
}

fn with_mentions(text: &str, context: &Context, others: &dyn Fn(&str) -> String) -> String {
    let mentions = text.match_indices('@').filter_map(|(at, _)| {
        let after = &text[at + 1..];
        let fits = |typed: &str| after.strip_prefix(typed).is_some_and(|rest| words::is_boundary(typed, rest));
        let (typed, shown) =
            context.mentions.iter().filter(|(typed, _)| fits(typed)).max_by_key(|(typed, _)| typed.len())?;
        Some((at..at + 1 + typed.len(), format!("<span class=\"mention\">@{}</span>", escape(shown))))
    });
    spliced(text, mentions, others)
}

fn with_task_links(text: &str, context: &Context) -> String {
    let links = task_references(text).filter_map(|TaskReference { key, number, range }| {
        let project = context.projects.get(key)?;
        let in_place = (number <= project.last_number).then(|| format!("{}{number}", project.tasks_path));
        let path = escape_attribute(in_place.as_ref().or(project.moved.get(&number))?);
        Some((range.clone(), format!("<a href=\"{path}\" class=\"task-link\">{}</a>", &text[range])))
    });
    spliced(text, links, &escape)
}

/// Puts HTML in place of parts of the text, and has `others` render what lies between them.
fn spliced(text: &str, parts: impl Iterator<Item = (Range<usize>, String)>, others: &dyn Fn(&str) -> String) -> String {
    let (mut html, mut done) = (String::new(), 0);
    for (range, part) in parts {
        // A name can hold an `@`, and so another name.
        if range.start >= done {
            html.extend([others(&text[done..range.start]), part]);
            done = range.end;
        }
    }
    html + &others(&text[done..])
}
