//! Fitting an agent's text into the places where people read it.

/// At most `most` characters, and an ellipsis if there were more.
pub(super) fn clipped(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub(super) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Spells out the characters that could make a command look like another: controls, and those that hide or reorder text.
pub(super) fn with_nothing_hidden(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let is_unseen =
            matches!(character, '\u{200b}' | '\u{2028}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}');
        if is_unseen || (character.is_control() && !matches!(character, '\n' | '\t')) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Agents wrap a command's output in a Markdown code block, and steps are plain text.
pub(super) fn unfenced(text: &str) -> &str {
    let inside = || {
        let (opening, rest) = text.split_once('\n')?;
        let (inside, closing) = rest.trim_end().rsplit_once('\n')?;
        let is_fence = closing.len() >= 3 && closing.bytes().all(|byte| byte == b'`');
        (is_fence && opening.starts_with(closing) && !inside.contains(closing)).then_some(inside)
    };
    inside().unwrap_or(text)
}
