//! Rewriting the placeholders of a statement, but nothing that only looks like one in a string, a quoted name or a
//! comment.

/// Turns each `?` into `$number`.
pub(super) fn number_question_marks(sql: &str, number: usize) -> String {
    rewrite(sql, |placeholder, out| match placeholder {
        "?" => out.push_str(&format!("${number}")),
        numbered => out.push_str(numbered),
    })
}

/// Adds `offset` to the number of each `$1`, `$2` and so on.
pub(super) fn renumber(sql: &str, offset: usize) -> String {
    rewrite(sql, |placeholder, out| match placeholder[1..].parse::<usize>() {
        Ok(number) => out.push_str(&format!("${}", number + offset)),
        Err(_) => out.push_str(placeholder),
    })
}

/// SQLite plans a statement anew at every run if the plan could depend on a parameter's value, as with `LIMIT $1`.
/// That takes longer than most runs. It does not look behind a unary plus, which changes no value and no index.
pub(super) fn hide_from_sqlite_planner(sql: &str) -> String {
    rewrite(sql, |placeholder, out| {
        out.push('+');
        out.push_str(placeholder);
    })
}

/// Copies `sql`, and lets `replace` write what stands for each `?` and each `$` with digits.
fn rewrite(sql: &str, mut replace: impl FnMut(&str, &mut String)) -> String {
    let (bytes, mut out) = (sql.as_bytes(), String::with_capacity(sql.len() + 32));
    let (mut at, mut copied) = (0, 0);
    while at < bytes.len() {
        let follows_a_word = || at > 0 && is_in_word(bytes[at - 1]);
        let (length, is_placeholder) = match &bytes[at..] {
            [b'?', ..] => (1, true),
            [b'$', b'0'..=b'9', rest @ ..] if !follows_a_word() => {
                (2 + rest.iter().take_while(|byte| byte.is_ascii_digit()).count(), true)
            }
            [b'$', ..] if !follows_a_word() => (dollar_quoted(&sql[at..]), false),
            [b'E' | b'e', b'\'', rest @ ..] if !follows_a_word() => (2 + through_escaped_string(rest), false),
            // A doubled quote needs no case of its own, as it reads like the end of one string and the start of another.
            [b'\'' | b'"' | b'`', ..] => (1 + through(&sql[at + 1..], &sql[at..=at]), false),
            [b'-', b'-', ..] => (through(&sql[at..], "\n"), false),
            [b'/', b'*', ..] => (2 + through(&sql[at + 2..], "*/"), false),
            _ => (1, false),
        };
        if is_placeholder {
            out.push_str(&sql[copied..at]);
            replace(&sql[at..at + length], &mut out);
            copied = at + length;
        }
        at += length;
    }
    out + &sql[copied..]
}

fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// The length of `text` up to and with `end`, or all of it.
fn through(text: &str, end: &str) -> usize {
    text.find(end).map_or(text.len(), |at| at + end.len())
}

/// The length of PostgreSQL's `$tag$…$tag$` at the start of `text`, or 1 if the `$` starts none.
fn dollar_quoted(text: &str) -> usize {
    let tag_end = 1 + text.bytes().skip(1).take_while(|byte| is_in_word(*byte)).count();
    if text.as_bytes().get(tag_end) != Some(&b'$') {
        return 1;
    }
    let (tag, rest) = text.split_at(tag_end + 1);
    tag.len() + through(rest, tag)
}

/// The length of the rest of PostgreSQL's `E'…'`, in which a backslash escapes the next character.
fn through_escaped_string(text: &[u8]) -> usize {
    let mut at = 0;
    while at < text.len() {
        match &text[at..] {
            [b'\\', _, ..] | [b'\'', b'\'', ..] => at += 2,
            [b'\'', ..] => return at + 1,
            _ => at += 1,
        }
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strings_quoted_names_and_comments_are_left_as_they_are() {
        let untouchable = [
            "'$1 ?'",
            "'it''s $1 ?'",
            "'é $1 ? \" -- /*'",
            r"'\'",
            r"E'\' $1 ? '' \' ?'",
            r#""a $1 ? ' ""b"" ?""#,
            "`$1 ?`",
            "-- it's $1 ?\n",
            "/* it's $1 ?\n */",
            "$$ it's $1 ? $$",
            "$body$ $$ $1 ? $body$",
            "price$1",
        ];
        for text in untouchable {
            assert_eq!(number_question_marks(&format!("? {text} ?"), 7), format!("$7 {text} $7"));
            assert_eq!(renumber(&format!("$1 {text} $12"), 9), format!("$10 {text} $21"));
            assert_eq!(hide_from_sqlite_planner(&format!("$1 {text} $12")), format!("+$1 {text} +$12"));
        }
    }

    #[test]
    fn text_that_is_never_closed_is_kept_whole() {
        for text in ["'$1", "\"$1", "/* $1", "-- $1", "$a$ $1", r"E'$1\", "$", "$é", "E'"] {
            assert_eq!(renumber(&format!("$1 {text}"), 1), format!("$2 {text}"));
        }
    }
}
