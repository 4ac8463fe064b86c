//! Links to attachments. They alone can become images, so reading a text asks no other host for anything.

use std::collections::HashMap;

use muster_model::attachments::PATH;
use muster_model::ids::{AttachmentId, Id};
use pulldown_cmark::{Event, Tag, TagEnd};

use super::{escape, escape_attribute};

/// The attachments that a text's reader may download, by id, each with whether a browser shows it as an image.
pub(crate) type Attachments = HashMap<String, bool>;

pub(super) enum Piece<'a> {
    Parsed(Event<'a>),
    Html(String),
}

/// Whatever has the form of an attachment's address, whether or not there is such a file. Gives the ids.
pub(crate) fn attachment_references(text: &str) -> impl Iterator<Item = &str> {
    text.split(PATH).skip(1).filter_map(|rest| {
        let id = rest.split(|next: char| !next.is_ascii_alphanumeric() && next != '_').next()?;
        id.strip_prefix(AttachmentId::PREFIX)?.starts_with('_').then_some(id)
    })
}

/// The id, if `address` is an attachment's and nothing more.
pub(super) fn attachment_at(address: &str) -> Option<&str> {
    let id = address.strip_prefix(PATH)?;
    attachment_references(address).next().filter(|found| *found == id)
}

/// Shows each attached image. A file that is gone, or is not for this reader, leaves only its name.
pub(super) fn with_attachments<'a>(
    mut events: impl Iterator<Item = Event<'a>>,
    readable: &Attachments,
) -> impl Iterator<Item = Piece<'a>> {
    let mut open_links = 0_usize;
    std::iter::from_fn(move || {
        let event = events.next()?;
        let (address, is_embedded) = match &event {
            Event::Start(Tag::Image { dest_url, .. }) => (dest_url, true),
            Event::Start(Tag::Link { dest_url, .. }) => (dest_url, false),
            other => {
                open_links -= usize::from(matches!(other, Event::End(TagEnd::Link | TagEnd::Image)));
                return Some(Piece::Parsed(event));
            }
        };
        Some(match attachment_at(address).map(|id| readable.get(id)) {
            Some(None) => Piece::Html(format!("<span class=\"absent-file\">{}</span>", escape(&words_of(&mut events)))),
            Some(Some(true)) if is_embedded => Piece::Html(image(address, &words_of(&mut events), open_links == 0)),
            _ => {
                open_links += 1;
                Piece::Parsed(event)
            }
        })
    })
}

fn image(address: &str, words: &str, leads_to_itself: bool) -> String {
    let words = escape_attribute(if words.trim().is_empty() { "An attached image" } else { words });
    let image = format!("<img src=\"{address}\" alt=\"{words}\" loading=\"lazy\">");
    if leads_to_itself { format!("<a href=\"{address}\">{image}</a>") } else { image }
}

/// Takes the events up to the end of the element that has just begun.
fn words_of<'a>(events: &mut impl Iterator<Item = Event<'a>>) -> String {
    let (mut words, mut depth) = (String::new(), 0);
    for event in events {
        match event {
            Event::Start(_) => depth += 1,
            Event::End(_) if depth == 0 => break,
            Event::End(_) => depth -= 1,
            Event::Text(text) | Event::Code(text) | Event::InlineHtml(text) => words.push_str(&text),
            _ => words.push(' '),
        }
    }
    words
}
