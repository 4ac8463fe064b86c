//! The boxes of a text's task lists: finding them, and ticking one without touching anything else.

use pulldown_cmark::{Event, Tag, TagEnd};

use super::{escape_attribute, parser};

const LONGEST_LABEL: usize = 120;

pub(crate) struct Item {
    /// The place of the one byte between its brackets.
    at: usize,
    is_done: bool,
    /// The start of its own words, which names its box.
    label: String,
}

/// In the order in which they are shown. A box in code is none.
pub(crate) fn items(markdown: &str) -> Vec<Item> {
    let may_have_any = markdown.as_bytes().windows(3).any(|three| matches!(three, [b'[', _, b']']));
    let Some(parser) = may_have_any.then(|| parser(markdown)).flatten() else { return Vec::new() };
    let (mut items, mut room) = (Vec::new(), 0);
    for (event, range) in parser.into_offset_iter() {
        let words: &str = match &event {
            Event::TaskListMarker(is_done) => {
                let Some(bracket) = markdown[range.start..].find('[') else { continue };
                items.push(Item { at: range.start + bracket + 1, is_done: *is_done, label: String::new() });
                room = LONGEST_LABEL;
                continue;
            }
            Event::Start(Tag::List(_) | Tag::CodeBlock(_)) | Event::End(TagEnd::Item | TagEnd::Paragraph) => {
                room = 0;
                continue;
            }
            Event::Text(text) | Event::Code(text) | Event::InlineHtml(text) => text,
            Event::SoftBreak | Event::HardBreak => " ",
            _ => continue,
        };
        if let Some(item) = items.last_mut() {
            item.label.extend(words.chars().take(room).inspect(|_| room -= 1));
        }
    }
    items
}

impl Item {
    /// `markdown` is the text that the item was found in, or [`is_same_but_for_ticks`].
    pub fn ticked_in(&self, markdown: &str, is_done: bool) -> String {
        match markdown.split_at_checked(self.at).and_then(|(before, rest)| Some((before, rest.split_at_checked(1)?))) {
            Some((before, (sign, after))) if sign.eq_ignore_ascii_case("x") != is_done => {
                [before, if is_done { "x" } else { " " }, after].concat()
            }
            _ => markdown.to_owned(),
        }
    }

    /// The box is disabled until a page knows that its reader may tick it. Pages read `checked` right after the type.
    pub(super) fn checkbox(&self) -> String {
        let label = Some(self.label.trim()).filter(|label| !label.is_empty()).unwrap_or("Item without text");
        let checked = if self.is_done { "checked=\"\" " } else { "" };
        format!("<input type=\"checkbox\" {checked}disabled=\"\" aria-label=\"{}\"> ", escape_attribute(label))
    }
}

/// Whether `other` is the text that holds `items`, with at most other boxes ticked.
pub(crate) fn is_same_but_for_ticks(markdown: &str, items: &[Item], other: &str) -> bool {
    let is_a_box = |at: usize| items.binary_search_by_key(&at, |item| item.at).is_ok();
    let fits = |(at, (own, other)): (usize, (u8, u8))| own == other || is_a_box(at) && b" xX".contains(&other);
    markdown.len() == other.len() && markdown.bytes().zip(other.bytes()).enumerate().all(fits)
}
