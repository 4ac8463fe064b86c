//! Markdown as inert HTML. It is rendered here, on the server, so that no parser has to be sent to the browser.

mod budget;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::sync::LazyLock;

use super::words;
use budget::BoundedText;
use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, TextMergeStream, html};

/// Deeper structure is flattened, since sanitizing takes time by the square of the depth.
const DEEPEST_NESTING: usize = 24;

/// A second line of defence: raw HTML has already been turned into text by then.
static SANITIZER: LazyLock<ammonia::Builder<'static>> = LazyLock::new(|| {
    let mut sanitizer = ammonia::Builder::default();
    sanitizer
        .rm_tags(["img"])
        .url_schemes(HashSet::from(["http", "https", "mailto"]))
        .link_rel(Some("external nofollow noopener noreferrer"))
        .add_allowed_classes("span", ["mention", "tick"])
        .add_tag_attribute_values("table", "tabindex", ["0"])
        .add_tag_attribute_values("pre", "tabindex", ["0"]);
    sanitizer
});

/// Text that would cost more than its length allows is shown as it was typed.
pub fn render(markdown: &str) -> String {
    render_with_mentions(markdown, &[])
}

/// `mentions` are the names to mark where they follow an `@`.
pub(crate) fn render_with_mentions(markdown: &str, mentions: &[&str]) -> String {
    render_within_budget(markdown, mentions).unwrap_or_else(|| as_typed(markdown))
}

fn render_within_budget(markdown: &str, mentions: &[&str]) -> Option<String> {
    let most_bytes = budget::most_bytes(markdown);
    let mut rendered = BoundedText { text: String::new(), most_bytes };
    html::write_html_fmt(&mut rendered, tame_all(parse(markdown)?, mentions)).ok()?;
    // A block that scrolls must be reachable by keyboard.
    let rendered = rendered.text.replace("<pre>", "<pre tabindex=\"0\">").replace("<table>", "<table tabindex=\"0\">");
    // Pages allow no inline style.
    let aligned =
        |html: String, cell| html.replace(&format!("<{cell} style=\"text-align: "), &format!("<{cell} align=\""));
    let sanitized = SANITIZER.clean(&["th", "td"].into_iter().fold(rendered, aligned)).to_string();
    // Sanitizing lengthens each link.
    (sanitized.len() <= most_bytes).then_some(sanitized)
}

/// A browser drops one line break at the start of a `pre`, so the text's own needs one before it.
pub(crate) fn as_typed(text: &str) -> String {
    format!("<pre tabindex=\"0\">\n{}</pre>", text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"))
}

/// Turns raw HTML into text, flattens deep nesting and marks mentions.
fn tame_all<'a>(events: impl Iterator<Item = Event<'a>>, mentions: &[&str]) -> impl Iterator<Item = Event<'a>> {
    let (mut depth, mut in_code) = (0, false);
    events.flat_map(move |event| match event {
        Event::Start(tag) => {
            depth += 1;
            in_code |= matches!(tag, Tag::CodeBlock(_));
            Vec::from_iter((depth <= DEEPEST_NESTING).then(|| Event::Start(tame(tag))))
        }
        Event::End(tag) => {
            depth -= 1;
            in_code &= tag != TagEnd::CodeBlock;
            Vec::from_iter((depth < DEEPEST_NESTING).then(|| Event::End(tame_end(tag))))
        }
        Event::Html(text) | Event::InlineHtml(text) => vec![Event::Text(text)],
        Event::TaskListMarker(is_done) => {
            vec![Event::InlineHtml(format!("<span class=\"tick\">{}</span> ", if is_done { '☑' } else { '☐' }).into())]
        }
        // People expect a line break in a comment to stay one.
        Event::SoftBreak => vec![Event::HardBreak],
        Event::Text(text) if !in_code && !mentions.is_empty() => mark_mentions(&text, mentions),
        other => vec![other],
    })
}

/// The words, without markup and code. Blocks are apart by a line break.
pub fn prose(markdown: &str) -> String {
    let Some(events) = parse(markdown) else { return markdown.to_owned() };
    let (mut words, mut in_code) = (String::new(), false);
    for event in events {
        match event {
            Event::Start(Tag::CodeBlock(_)) => in_code = true,
            Event::End(TagEnd::CodeBlock) => in_code = false,
            Event::Text(text) if !in_code => words.push_str(&text),
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link) | Event::Start(_) => {}
            _ => words.push('\n'),
        }
    }
    words
}

/// `None` if parsing alone would cost too much.
fn parse(markdown: &str) -> Option<impl Iterator<Item = Event<'_>>> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    (!budget::has_too_many_cells(markdown)).then(|| TextMergeStream::new(Parser::new_ext(markdown, options)))
}

/// An image becomes a link, so that reading asks no other host for anything. Headings start below the page's own.
fn tame(tag: Tag<'_>) -> Tag<'_> {
    match tag {
        Tag::Image { link_type, dest_url, title, id } => Tag::Link { link_type, dest_url, title, id },
        Tag::Heading { level, .. } => {
            Tag::Heading { level: demote(level), id: None, classes: Vec::new(), attrs: Vec::new() }
        }
        Tag::HtmlBlock => Tag::Paragraph,
        other => other,
    }
}

fn tame_end(tag: TagEnd) -> TagEnd {
    match tag {
        TagEnd::Image => TagEnd::Link,
        TagEnd::Heading(level) => TagEnd::Heading(demote(level)),
        TagEnd::HtmlBlock => TagEnd::Paragraph,
        other => other,
    }
}

fn demote(level: HeadingLevel) -> HeadingLevel {
    level.max(HeadingLevel::H2)
}

fn mark_mentions(text: &str, mentions: &[&str]) -> Vec<Event<'static>> {
    let plain = |text: &str| Event::Text(text.to_owned().into());
    let mut pieces = text.split('@');
    let mut events = Vec::from_iter(pieces.next().map(plain));
    for piece in pieces {
        let fits = |name: &&&str| piece.strip_prefix(**name).is_some_and(|rest| words::is_boundary(name, rest));
        match mentions.iter().filter(fits).max_by_key(|name| name.len()) {
            Some(name) => events.extend([
                Event::InlineHtml("<span class=\"mention\">@".into()),
                plain(name),
                Event::InlineHtml("</span>".into()),
                plain(&piece[name.len()..]),
            ]),
            None => events.extend([plain("@"), plain(piece)]),
        }
    }
    events
}
