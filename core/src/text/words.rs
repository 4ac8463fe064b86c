//! Where a name can begin and end inside a sentence.

use unicode_normalization::char::is_combining_mark;

/// Whether a name could end between `before` and `after`. `@Anne-Sophie` goes on after Anne, but `@Anne's` does not.
pub(crate) fn is_boundary(before: &str, after: &str) -> bool {
    let (last, mut following) = (before.chars().next_back(), after.chars());
    match following.next() {
        None => true,
        Some(next) if is_combining_mark(next) => false,
        Some(next) if needs_no_spaces(next) || last.is_some_and(needs_no_spaces) => true,
        Some('-' | '‐' | '_' | '\u{200c}' | '\u{200d}') => !following.next().is_some_and(char::is_alphanumeric),
        Some(next) => !next.is_alphanumeric(),
    }
}

/// Whether an `@` after this text begins a mention, and is not the middle of an address.
pub(crate) fn may_precede_a_mention(text: &str) -> bool {
    text.chars()
        .next_back()
        .is_none_or(|last| needs_no_spaces(last) || !(last.is_alphanumeric() || is_combining_mark(last)))
}

/// Thai, Lao, Myanmar, Khmer, Japanese and Chinese put no space between words, nor does Korean before an ending.
fn needs_no_spaces(character: char) -> bool {
    matches!(character,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3040}'..='\u{30ff}'
        | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7af}' | '\u{20000}'..='\u{323af}')
}
