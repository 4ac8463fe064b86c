//! The last lines of a job's output, as a terminal would show them. A program may still redraw these.

use std::collections::VecDeque;

use vte::{Params, Perform};

const HEIGHT: usize = 100;
/// A longer line is passed on in parts, so that output without line breaks takes bounded memory.
const WIDTH: usize = 4096;

#[derive(Default)]
pub(super) struct Screen {
    /// The text that has left the screen, for the owner to take.
    pub scrolled: String,
    /// Whether anything was printed since the owner last cleared this.
    pub has_printed: bool,
    /// All that was printed, in order, for the owner to take. What overwrites a line begins a new one here.
    pub transcript: String,
    /// The column after the last character of the transcript's last line.
    transcript_column: usize,
    lines: VecDeque<Vec<char>>,
    row: usize,
    column: usize,
}

impl Screen {
    /// Moves all that is shown to `scrolled`.
    pub fn scroll_away(&mut self) {
        self.line();
        for (row, line) in self.lines.drain(..).enumerate() {
            self.scrolled.extend((row > 0).then_some('\n').into_iter().chain(line));
        }
        (self.row, self.column, self.transcript_column) = (0, 0, 0);
    }

    fn line(&mut self) -> &mut Vec<char> {
        if self.lines.len() <= self.row {
            self.lines.resize(self.row + 1, Vec::new());
        }
        &mut self.lines[self.row]
    }

    fn new_line(&mut self) {
        self.line();
        self.transcript.push('\n');
        (self.row, self.column, self.transcript_column) = (self.row + 1, 0, 0);
        if self.row == HEIGHT {
            self.scrolled.extend(self.lines.pop_front().into_iter().flatten().chain(['\n']));
            self.row -= 1;
        }
    }

    fn erase_in_line(&mut self, mode: usize) {
        let column = self.column;
        match mode {
            0 => self.line().truncate(column),
            1 => self.line().iter_mut().take(column + 1).for_each(|cell| *cell = ' '),
            _ => self.line().clear(),
        }
    }
}

impl Perform for Screen {
    fn print(&mut self, character: char) {
        if character.is_control() && character != '\t' {
            return;
        }
        if self.column >= WIDTH {
            self.scroll_away();
        }
        let column = self.column;
        if column < self.transcript_column {
            self.transcript.push('\n');
        }
        self.transcript.push(character);
        self.transcript_column = column + 1;
        let line = self.line();
        if line.len() <= column {
            line.resize(column + 1, ' ');
        }
        line[column] = character;
        (self.column, self.has_printed) = (column + 1, true);
    }

    fn execute(&mut self, control: u8) {
        match control {
            b'\n' => self.new_line(),
            b'\r' => self.column = 0,
            b'\x08' => self.column = self.column.saturating_sub(1),
            b'\t' => self.print('\t'),
            _ => {}
        }
    }

    /// Follows the moves and erasures of progress bars. Clearing the whole screen is ignored, as it could hide a result.
    fn csi_dispatch(&mut self, parameters: &Params, intermediates: &[u8], is_garbled: bool, command: char) {
        if is_garbled || !intermediates.is_empty() {
            return;
        }
        let mode = parameters.iter().flatten().next().map_or(0, |first| usize::from(*first));
        let steps = mode.max(1);
        let (above, below) = (self.row.saturating_sub(steps), (self.row + steps).min(HEIGHT - 1));
        self.line();
        match command {
            'A' => self.row = above,
            'B' => self.row = below,
            'C' => self.column = (self.column + steps).min(WIDTH),
            'D' => self.column = self.column.saturating_sub(steps),
            'E' => (self.row, self.column) = (below, 0),
            'F' => (self.row, self.column) = (above, 0),
            'G' => self.column = (steps - 1).min(WIDTH),
            'J' if mode == 0 => {
                self.erase_in_line(0);
                self.lines.truncate(self.row + 1);
            }
            'K' => self.erase_in_line(mode),
            _ => {}
        }
    }
}
