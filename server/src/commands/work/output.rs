//! Collects a job's output in bounded memory, and makes it fit to be a comment.

use std::collections::VecDeque;

use super::screen::Screen;

/// This much is kept of the output's start, and as much of its end, where the result or the error usually is.
const KEPT_BYTES: usize = 16 * 1024;
/// A terminal code that is still open after this much is given up, or it would swallow and store all that follows.
const LONGEST_CODE: usize = 1024 * 1024;

#[derive(Default)]
pub(super) struct Output {
    parser: vte::Parser,
    screen: Screen,
    bytes_since_printing: usize,
    start: Vec<u8>,
    end: VecDeque<u8>,
    left_out: usize,
}

impl Output {
    /// Returns the text in these bytes, without terminal codes.
    pub fn push(&mut self, bytes: &[u8]) -> String {
        // The parser skips a character if it is given one together with the rest of a character that was cut.
        let (first, rest) = bytes.split_at(bytes.iter().take_while(|byte| matches!(byte, 0x80..=0xBF)).count());
        for part in first.chunks(1).chain([rest]) {
            self.parser.advance(&mut self.screen, part);
        }
        let has_printed = std::mem::take(&mut self.screen.has_printed);
        self.bytes_since_printing = if has_printed { 0 } else { self.bytes_since_printing + bytes.len() };
        if self.bytes_since_printing > LONGEST_CODE {
            (self.parser, self.bytes_since_printing) = (vte::Parser::new(), 0);
        }
        self.keep_scrolled();
        std::mem::take(&mut self.screen.transcript)
    }

    /// The first line keeps its indentation.
    pub fn into_text(mut self) -> String {
        self.screen.scroll_away();
        self.keep_scrolled();
        let gap = if self.left_out > 0 { format!("\n\n[{} bytes left out]\n\n", self.left_out) } else { String::new() };
        let bytes = [self.start, gap.into_bytes(), self.end.into()].concat();
        String::from_utf8_lossy(&bytes).trim_end().trim_start_matches('\n').to_owned()
    }

    fn keep_scrolled(&mut self) {
        let text = std::mem::take(&mut self.screen.scrolled);
        let (start, rest) = text.as_bytes().split_at(text.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend(start);
        self.end.extend(rest);
        let excess = self.end.len().saturating_sub(KEPT_BYTES);
        self.end.drain(..excess);
        self.left_out += excess;
    }
}

/// Wraps output in a Markdown code block, with a fence longer than any run of backticks inside.
pub(super) fn fenced(output: &str) -> String {
    let longest_run = output.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}\n{output}\n{fence}")
}

/// Keeps the start and the end of a text that has more than `most` bytes.
pub(super) fn shortened(text: &str, most: usize) -> String {
    const ROOM_FOR_THE_NOTE: usize = 50;
    if text.len() <= most {
        return text.to_owned();
    }
    let half = most.saturating_sub(ROOM_FOR_THE_NOTE) / 2;
    let (start, end) = (text.floor_char_boundary(half), text.ceil_char_boundary(text.len() - half));
    format!("{}\n[{} bytes left out]\n{}", &text[..start], end - start, &text[end..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
        let mut output = Output::default();
        parts.into_iter().for_each(|part| drop(output.push(part)));
        output.into_text()
    }

    #[test]
    fn colours_control_characters_and_broken_bytes_do_not_reach_a_comment() {
        let parts: [&[u8]; 2] = [b"\x1b[1;32mok\x1b[0m\0\x7f\r\n\xff caf\xc3", b"\xa9 \xc3\xa0\n"];
        assert_eq!(shown(parts), "ok\n\u{fffd} café à");
    }

    #[test]
    fn output_reads_as_on_a_terminal_wherever_it_was_cut() {
        for (printed, seen) in [
            ("a\x1b(Bb\x1b]0;title\x07", "ab"),
            ("\x1b]8;;https://example.com\x1b\\link\x1b]8;;\x1b\\", "link"),
            ("10%\r50%", "50%"),
            ("Loading\rOK", "OKading"),
            ("Loading\r\x1b[KOK\r\n", "OK"),
            ("Loading\x1b[2K\x1b[1GOK", "OK"),
            ("|\x08/\x08-", "-"),
            ("a: 1%\nb: 1%\n\x1b[2Aa: done\nb: done\n", "a: done\nb: done"),
            ("one\ntwo\nthree\x1b[1F\x1b[Jlast", "one\nlast"),
            ("result\n\x1b[2J\x1b[H\x1b[?25h", "result"),
            ("\n  indented\té 田 😀", "  indented\té 田 😀"),
        ] {
            for size in 1..=printed.len() {
                assert_eq!(shown(printed.as_bytes().chunks(size)), seen, "{printed:?} in parts of {size}");
            }
        }
    }

    #[test]
    fn more_lines_than_a_screen_holds_keep_their_order() {
        let lines: String = (0..250).map(|number| format!("{number}\n\n")).collect();
        assert_eq!(shown([lines.as_bytes()]), lines.trim_end());
    }

    #[test]
    fn a_code_that_is_never_closed_does_not_swallow_the_result() {
        let filler = vec![b'x'; LONGEST_CODE];
        assert_eq!(shown([&b"\x1b]0;"[..], &filler, b"Done"]), "Done");
    }

    #[test]
    fn a_long_output_keeps_its_start_and_its_end_and_says_how_much_is_missing() {
        let parts = [b'a', b'b', b'c', b'd'].map(|byte| vec![byte; KEPT_BYTES]);
        let (start, end) = ("a".repeat(KEPT_BYTES), "d".repeat(KEPT_BYTES));
        assert_eq!(shown(parts.iter().map(Vec::as_slice)), format!("{start}\n\n[32768 bytes left out]\n\n{end}"));
    }
}
