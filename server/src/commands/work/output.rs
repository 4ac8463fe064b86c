//! Collects a job's output in bounded memory, and makes it fit to be a comment.

use std::collections::VecDeque;

/// This much is kept of the output's start, and as much of its end, where the result or the error usually is.
const KEPT_BYTES: usize = 16 * 1024;

#[derive(Default)]
pub(super) struct Output {
    start: Vec<u8>,
    end: VecDeque<u8>,
    left_out: usize,
}

impl Output {
    pub fn push(&mut self, bytes: &[u8]) {
        let (start, rest) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend(start);
        self.end.extend(rest);
        let excess = self.end.len().saturating_sub(KEPT_BYTES);
        self.end.drain(..excess);
        self.left_out += excess;
    }

    pub fn into_text(self) -> String {
        let gap = if self.left_out > 0 { format!("\n\n[{} bytes left out]\n\n", self.left_out) } else { String::new() };
        let bytes = [self.start, gap.into_bytes(), self.end.into()].concat();
        without_terminal_codes(&String::from_utf8_lossy(&bytes)).trim().to_owned()
    }
}

fn without_terminal_codes(text: &str) -> String {
    let (mut plain, mut characters) = (String::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        if character == '\x1b' && characters.next_if_eq(&'[').is_some() {
            characters.find(|last| ('@'..='~').contains(last));
        } else if !character.is_control() || matches!(character, '\n' | '\t') {
            plain.push(character);
        }
    }
    plain
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_control_characters_and_broken_bytes_do_not_reach_a_comment() {
        let mut output = Output::default();
        output.push(b"\x1b[1;32mok\x1b[0m\0\r\n\xff caf\xc3");
        output.push(b"\xa9\n");
        assert_eq!(output.into_text(), "ok\n\u{fffd} café");
    }

    #[test]
    fn a_long_output_keeps_its_start_and_its_end_and_says_how_much_is_missing() {
        let mut output = Output::default();
        [b'a', b'b', b'c', b'd'].iter().for_each(|byte| output.push(&[*byte; KEPT_BYTES]));
        let (start, end) = ("a".repeat(KEPT_BYTES), "d".repeat(KEPT_BYTES));
        assert_eq!(output.into_text(), format!("{start}\n\n[32768 bytes left out]\n\n{end}"));
    }
}
