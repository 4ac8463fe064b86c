//! Markdown as inert HTML. It is rendered here, on the server, so that no parser has to be sent to the browser.

mod attached;
mod budget;
pub(crate) mod checklist;
mod colour;
mod inline;
mod languages;
#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, LazyLock};

pub(crate) use attached::{Attachments, attachment_references};
use attached::{Piece, attachment_at, with_attachments};
use budget::BoundedText;
pub(crate) use inline::{bare_addresses, task_references};
use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Options, Parser, Tag, TagEnd, TextMergeStream, html};

/// Deeper structure is flattened, since sanitizing takes time by the square of the depth.
const DEEPEST_NESTING: usize = 24;
const LEADS_OUTSIDE: &str = "external nofollow noopener noreferrer";

/// A second line of defence: raw HTML has already been turned into text by then.
static SANITIZER: LazyLock<ammonia::Builder<'static>> = LazyLock::new(|| {
    let mut sanitizer = ammonia::Builder::default();
    sanitizer
        .attribute_filter(|_, name, value| (name != "src" || attachment_at(value).is_some()).then_some(value.into()))
        .add_tag_attribute_values("img", "loading", ["lazy"])
        .url_schemes(HashSet::from(["http", "https", "mailto"]))
        .link_rel(Some(LEADS_OUTSIDE))
        .add_allowed_classes("span", ["mention", "tick", "absent-file"])
        .add_allowed_classes("span", colour::CLASSES)
        .add_allowed_classes("a", ["task-link"])
        .add_tags(["input"])
        .add_tag_attributes("input", ["checked", "disabled", "aria-label"])
        .add_tag_attribute_values("input", "type", ["checkbox"])
        .add_tag_attribute_values("table", "tabindex", ["0"])
        .add_tag_attribute_values("pre", "tabindex", ["0"]);
    sanitizer
});

/// What the names in a text stand for. It holds only what the text's reader may know.
#[derive(Default)]
pub(crate) struct Context {
    /// Each mention as it was typed after its `@`, and as it is shown.
    pub mentions: Vec<(String, String)>,
    /// By key. The text's own project is also under the empty key, for `#12`.
    pub projects: HashMap<String, LinkedProject>,
    pub attachments: Arc<Attachments>,
}

#[derive(Clone, Default)]
pub(crate) struct LinkedProject {
    /// The address of a task, without its number.
    pub tasks_path: String,
    pub last_number: i64,
    /// For a project that the reader may not read: the addresses of tasks that have left it, by their numbers there.
    pub moved: HashMap<i64, String>,
}

/// What is added to the Markdown's own HTML. A text that would grow too much does with less.
#[derive(Clone, Copy, PartialEq)]
enum Additions {
    All,
    AllButColours,
    OnlyMentions,
}

/// Renders a text that belongs to no project, or is read by a visitor. It links to no task, and shows no file.
pub fn render(markdown: &str) -> String {
    render_in(markdown, &Context::default())
}

/// Text that would cost more than its length allows is shown as it was typed.
pub(crate) fn render_in(markdown: &str, context: &Context) -> String {
    [Additions::All, Additions::AllButColours, Additions::OnlyMentions]
        .into_iter()
        .find_map(|additions| render_within_budget(markdown, context, additions))
        .unwrap_or_else(|| as_typed(markdown))
}

fn render_within_budget(markdown: &str, context: &Context, additions: Additions) -> Option<String> {
    let most_bytes = budget::most_bytes(markdown);
    let mut rendered = BoundedText { text: String::new(), most_bytes };
    let items = if additions == Additions::OnlyMentions { Vec::new() } else { checklist::items(markdown) };
    html::write_html_fmt(&mut rendered, tame_all(parse(markdown)?, context, additions, items)).ok()?;
    // A block that scrolls must be reachable by keyboard.
    let rendered = rendered.text.replace("<pre>", "<pre tabindex=\"0\">").replace("<table>", "<table tabindex=\"0\">");
    // Pages allow no inline style.
    let aligned =
        |html: String, cell| html.replace(&format!("<{cell} style=\"text-align: "), &format!("<{cell} align=\""));
    let sanitized = SANITIZER.clean(&["th", "td"].into_iter().fold(rendered, aligned)).to_string();
    // A link to a task stays inside the page. Users cannot write this: text escapes its `>`, and attributes their `"`.
    let sanitized = sanitized.replace(&format!("class=\"task-link\" rel=\"{LEADS_OUTSIDE}\">"), "class=\"task-link\">");
    // Sanitizing lengthens each link.
    (sanitized.len() <= most_bytes).then_some(sanitized)
}

/// A browser drops one line break at the start of a `pre`, so the text's own needs one before it.
pub(crate) fn as_typed(text: &str) -> String {
    format!("<pre tabindex=\"0\">\n{}</pre>", escape(text))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn escape_attribute(text: &str) -> String {
    escape(text).replace('"', "&quot;")
}

/// Turns raw HTML into text, flattens deep nesting and makes the additions.
fn tame_all<'a>(
    events: impl Iterator<Item = Event<'a>>,
    context: &Context,
    additions: Additions,
    items: Vec<checklist::Item>,
) -> impl Iterator<Item = Event<'a>> {
    let (mut depth, mut open_links, mut code_language, mut items) = (0, 0, None, items.into_iter());
    let mut tamed = move |event: Event<'a>| match event {
        Event::Start(tag) => {
            depth += 1;
            match &tag {
                Tag::CodeBlock(CodeBlockKind::Fenced(language)) => code_language = Some(language.clone()),
                Tag::CodeBlock(CodeBlockKind::Indented) => code_language = Some("".into()),
                Tag::Link { .. } | Tag::Image { .. } => open_links += 1,
                _ => {}
            }
            (depth <= DEEPEST_NESTING).then(|| Event::Start(tame(tag)))
        }
        Event::End(tag) => {
            depth -= 1;
            match tag {
                TagEnd::CodeBlock => code_language = None,
                TagEnd::Link | TagEnd::Image => open_links -= 1,
                _ => {}
            }
            (depth < DEEPEST_NESTING).then(|| Event::End(tame_end(tag)))
        }
        Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
        Event::TaskListMarker(is_done) => {
            let sign = || format!("<span class=\"tick\">{}</span> ", if is_done { '☑' } else { '☐' });
            Some(Event::InlineHtml(items.next().map_or_else(sign, |item| item.checkbox()).into()))
        }
        // People expect a line break in a comment to stay one.
        Event::SoftBreak => Some(Event::HardBreak),
        Event::Text(text) => {
            let html = match &code_language {
                Some(language) if additions == Additions::All => colour::coloured(language, &text),
                Some(_) => None,
                None if open_links > 0 || additions == Additions::OnlyMentions => Some(inline::marked(&text, context)),
                None => Some(inline::linked(&text, context)),
            };
            Some(html.map_or(Event::Text(text), |html| Event::InlineHtml(html.into())))
        }
        other => Some(other),
    };
    with_attachments(events, &context.attachments).filter_map(move |piece| match piece {
        Piece::Parsed(event) => tamed(event),
        Piece::Html(html) => Some(Event::InlineHtml(html.into())),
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
    parser(markdown).map(TextMergeStream::new)
}

fn parser(markdown: &str) -> Option<Parser<'_>> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_TASKLISTS;
    (!budget::has_too_many_cells(markdown)).then(|| Parser::new_ext(markdown, options))
}

/// Any other image than an attached one becomes a link, so that reading asks no other host for anything.
/// Headings start below the page's own.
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
