//! Markdown as inert HTML. It is rendered here, on the server, so that no parser has to be sent to the browser.

use std::collections::HashSet;
use std::sync::LazyLock;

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

pub fn render(markdown: &str) -> String {
    render_with_mentions(markdown, &[])
}

/// `mentions` are the names to mark where they follow an `@`.
pub(crate) fn render_with_mentions(markdown: &str, mentions: &[&str]) -> String {
    let (mut events, mut depth, mut in_code) = (Vec::new(), 0, false);
    for event in parse(markdown) {
        match event {
            Event::Start(tag) => {
                depth += 1;
                in_code |= matches!(tag, Tag::CodeBlock(_));
                events.extend((depth <= DEEPEST_NESTING).then(|| Event::Start(tame(tag))));
            }
            Event::End(tag) => {
                in_code &= tag != TagEnd::CodeBlock;
                events.extend((depth <= DEEPEST_NESTING).then(|| Event::End(tame_end(tag))));
                depth -= 1;
            }
            Event::Html(text) | Event::InlineHtml(text) => events.push(Event::Text(text)),
            Event::TaskListMarker(is_done) => events.push(Event::InlineHtml(
                format!("<span class=\"tick\">{}</span> ", if is_done { '☑' } else { '☐' }).into(),
            )),
            // People expect a line break in a comment to stay one.
            Event::SoftBreak => events.push(Event::HardBreak),
            Event::Text(text) if !in_code && !mentions.is_empty() => mark_mentions(&text, mentions, &mut events),
            other => events.push(other),
        }
    }
    let mut rendered = String::new();
    html::push_html(&mut rendered, events.into_iter());
    // A block that scrolls must be reachable by keyboard.
    let rendered = rendered.replace("<pre>", "<pre tabindex=\"0\">").replace("<table>", "<table tabindex=\"0\">");
    // Pages allow no inline style.
    let aligned =
        |html: String, cell| html.replace(&format!("<{cell} style=\"text-align: "), &format!("<{cell} align=\""));
    SANITIZER.clean(&["th", "td"].into_iter().fold(rendered, aligned)).to_string()
}

/// The words, without markup and code. Blocks are apart by a line break.
pub fn prose(markdown: &str) -> String {
    let (mut words, mut in_code) = (String::new(), false);
    for event in parse(markdown) {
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

fn parse(markdown: &str) -> impl Iterator<Item = Event<'_>> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    TextMergeStream::new(Parser::new_ext(markdown, options))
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

fn mark_mentions(text: &str, mentions: &[&str], events: &mut Vec<Event<'_>>) {
    let plain = |text: &str| Event::Text(text.to_owned().into());
    let mut pieces = text.split('@');
    events.extend(pieces.next().map(plain));
    for piece in pieces {
        let fits =
            |name: &&&str| piece.strip_prefix(**name).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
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
}
