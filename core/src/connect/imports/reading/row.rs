//! From one row of a table to its record.

use std::collections::BTreeMap;

use jiff::tz::TimeZone;
use muster_model::import_files::{DayOrder, ImportField as F, ImportSource};
use muster_model::spreadsheet::unguarded;
use muster_model::tasks::{Estimate, Priority, TaskStatus};
use muster_model::{Keyed, Timestamp};
use unicode_normalization::UnicodeNormalization;

use super::draft::{Draft, Ending};
use super::headings::Meaning::Field;
use super::headings::{Column, Meaning, squeezed};
use super::values::{self, cut};
use super::{Person, Record, wiki, words};

/// Bounds the memory for a column that is mistaken for the status.
const MOST_GUESSES: usize = 1000;

pub(super) struct Layout<'a> {
    source: ImportSource,
    columns: &'a [Column],
    accounts: &'a BTreeMap<String, String>,
    zone: &'a TimeZone,
    order: DayOrder,
    is_a_sheet: bool,
    /// The place of the column `muster_id`.
    originals: Option<usize>,
    guesses: BTreeMap<String, Option<TaskStatus>>,
}

/// The cells of a row that are read and hold something.
struct Cells(Vec<(Meaning, String)>);

impl Cells {
    fn all_of(&self, meaning: Meaning) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| *own == meaning).map(|(_, text)| text.as_str())
    }

    fn text_of(&self, field: F) -> &str {
        self.all_of(Field(field)).next().unwrap_or_default()
    }

    fn value_of(&self, meaning: Meaning) -> &str {
        self.all_of(meaning).find(|text| !words::means_nothing(text)).unwrap_or_default().trim()
    }
}

impl<'a> Layout<'a> {
    pub fn new(
        source: ImportSource,
        columns: &'a [Column],
        accounts: &'a BTreeMap<String, String>,
        zone: &'a TimeZone,
        order: DayOrder,
        is_a_sheet: bool,
    ) -> Self {
        let originals = columns.iter().position(|column| squeezed(&column.heading) == "musterid");
        Self { source, columns, accounts, zone, order, is_a_sheet, originals, guesses: BTreeMap::new() }
    }

    pub fn record(&mut self, line: u64, row: &[String]) -> Record {
        let read = self
            .columns
            .iter()
            .zip(row)
            .filter(|(column, cell)| column.meaning != Field(F::Ignore) && !cell.is_empty());
        let cells = Cells(read.map(|(column, cell)| (column.meaning, self.tidy(column.meaning, cell))).collect());
        let mut draft = Draft::new(line, self.zone, self.order);
        if !self.is_a_sheet && row.iter().skip(self.columns.len()).any(|cell| !cell.trim().is_empty()) {
            let problem = "It has more cells than the heading. Put text that holds the separator in quotation marks.";
            draft.record.problem = Some(problem.to_owned());
        }
        let key = |meaning| values::name(cells.value_of(meaning));
        (draft.record.key, draft.record.alias) = match key(Field(F::Key)) {
            None => (key(Meaning::Alias), None),
            own => (own, key(Meaning::Alias)),
        };
        draft.record.original = self.originals.and_then(|at| values::name(cut(row.get(at)?, 64)));
        draft.record.parent = key(Field(F::Parent));
        draft.record.created_at = draft.instant("date of creation", cells.value_of(Field(F::Created)));
        draft.record.due_date = draft.moment("due date", cells.value_of(Field(F::Due))).map(|due| due.day());
        self.read_status(&mut draft, &cells);
        self.read_priority(&mut draft, cells.value_of(Field(F::Priority)));
        match cells.value_of(Field(F::Estimate)) {
            "" => {}
            // Muster writes no mark between thousands, so 1.125 is clear.
            text if self.source == ImportSource::Muster && Estimate::parse(text).is_some() => {
                draft.record.estimate = Estimate::parse(text).map(Estimate::number);
            }
            text => match values::estimate(text) {
                Ok(points) => draft.record.estimate = Some(points),
                Err(why) => draft.leave_out("estimate", text, why),
            },
        }
        let separators: &[char] = if self.source == ImportSource::Linear { &[','] } else { &[',', ';', '|', '\n'] };
        draft.record.labels = cells.all_of(Field(F::Labels)).flat_map(|text| values::names(text, separators)).collect();
        draft.assign_first(assignees(&cells));
        draft.record.creator = values::person(cells.value_of(Field(F::Creator)));
        for text in cells.all_of(Field(F::Comment)) {
            self.read_comment(&mut draft, text);
        }
        draft.into_record(cells.text_of(F::Title), &self.markdown(cells.text_of(F::Description)))
    }

    /// Muster's own export needs no tidying, and comes back exactly.
    fn tidy(&self, meaning: Meaning, cell: &str) -> String {
        if self.source == ImportSource::Muster {
            return unguarded(cell).to_owned();
        }
        let cell = unguarded(cell.trim());
        // Linear guards a quotation or a tag as well.
        let is_guarded = |rest: &&str| self.source == ImportSource::Linear && rest.starts_with(['>', '<']);
        let cell = cell.strip_prefix('\'').filter(is_guarded).unwrap_or(cell);
        match meaning {
            // A spreadsheet takes Jira's ids for numbers, and may write marks between their thousands.
            Meaning::Alias | Field(F::Parent) if self.source == ImportSource::Jira && !cell.contains('-') => {
                cell.trim_end_matches(".0").replace(|letter: char| letter.is_whitespace() || ".,'".contains(letter), "")
            }
            _ if cell.is_ascii() => cell.to_owned(),
            Field(F::Description | F::Comment) => cell.nfc().collect(),
            _ => cell.nfc().map(|letter| if letter == '\u{a0}' { ' ' } else { letter }).collect(),
        }
    }

    fn markdown(&self, text: &str) -> String {
        if self.source == ImportSource::Jira { wiki::to_markdown(text, self.accounts) } else { text.to_owned() }
    }

    fn guess(&mut self, name: &str) -> Option<TaskStatus> {
        if let Some(known) = self.guesses.get(name) {
            return *known;
        }
        let guess = TaskStatus::from_key(name).or_else(|| words::status(name));
        if self.guesses.len() < MOST_GUESSES {
            self.guesses.insert(name.to_owned(), guess);
        }
        guess
    }

    fn read_status(&mut self, draft: &mut Draft<'_>, cells: &Cells) {
        let [name, category, resolution] =
            [Field(F::Status), Meaning::Category, Meaning::Resolution].map(|meaning| cut(cells.value_of(meaning), 100));
        let [completed, ticked, cancelled, archived] =
            [Field(F::Completed), Meaning::Tick, Field(F::Cancelled), Field(F::Archived)]
                .map(|meaning| happened(draft, cells.value_of(meaning)));
        let (mut name, mut guess) = (name.to_owned(), self.guess(name));
        let mut ending =
            Ending { is_completed: completed.0 || ticked.0, is_cancelled: cancelled.0, is_archived: archived.0 };
        // A reopened issue can keep the date and the reason of its first end.
        let mut is_open = words::plain(&name) == "reopened";
        if let Some(category) = self.guess(category) {
            guess = guess.filter(|guess| guess.is_finished() == category.is_finished()).or(Some(category));
            is_open = !category.is_finished();
        }
        if is_open {
            ending.is_completed = false;
        } else if guess != Some(TaskStatus::Cancelled) {
            match self.guess(resolution) {
                Some(TaskStatus::Cancelled) => {
                    (name, guess) = (format!("{name} ({resolution})"), Some(TaskStatus::Cancelled));
                }
                Some(TaskStatus::Done) => ending.is_completed = true,
                _ => {}
            }
        }
        draft.settle_status(&name, guess, &ending);
        draft.record.completed_at = completed.1.or(ticked.1).or(cancelled.1).or(archived.1).filter(|_| !is_open);
    }

    fn read_priority(&self, draft: &mut Draft<'_>, text: &str) {
        if text.is_empty() {
            return;
        }
        draft.record.priority = match text.parse::<usize>() {
            // Linear counts from 1 for urgent, with 0 for none. Elsewhere 1 is as often the lowest.
            Ok(number @ 0..=4) if self.source == ImportSource::Linear => {
                number.checked_sub(1).and_then(|at| Priority::ALL.get(at).copied())
            }
            _ => {
                let priority = Priority::ALL.iter().copied().find(|own| own.key().eq_ignore_ascii_case(text));
                let priority = priority.or_else(|| words::priority(cut(text, 100)));
                if priority.is_none() {
                    draft.leave_out("priority", text, "it is none of critical, high, medium and low");
                }
                priority
            }
        };
    }

    fn read_comment(&self, draft: &mut Draft<'_>, text: &str) {
        let signed =
            comment_parts(text).and_then(|(date, author, body)| Some((draft.parse_moment(date)?, author, body)));
        match signed {
            Some((moment, author, body)) => {
                let author = values::person(self.accounts.get(author.trim()).map_or(author, String::as_str));
                draft.add_comment(author, moment.instant(self.zone), &self.markdown(body));
            }
            None => draft.add_comment(None, None, &self.markdown(text)),
        }
    }
}

/// Jira's `date;author;body`.
pub(super) fn comment_parts(text: &str) -> Option<(&str, &str, &str)> {
    let (date, rest) = text.split_once(';')?;
    rest.split_once(';').map(|(author, body)| (date, author, body))
}

/// Whether a column such as “Completed” says yes, and when if it gives a date.
fn happened(draft: &mut Draft<'_>, text: &str) -> (bool, Option<Timestamp>) {
    if text.is_empty() {
        return (false, None);
    }
    if let Some(moment) = draft.parse_moment(text) {
        return (true, moment.instant(draft.zone));
    }
    if let Ok(share) = text.trim_end_matches(['%', ' ']).parse::<f64>() {
        return (share == 100.0 || (share == 1.0 && !text.ends_with('%')), None);
    }
    let word = cut(text, 100);
    let answer = words::yes_or_no(word).or_else(|| words::status(word).map(TaskStatus::is_finished));
    if answer.is_none() {
        draft.leave_out("date", text, "it is no date such as 2030-01-31");
    }
    // A date that is mistyped still says that it happened.
    (answer.unwrap_or_else(|| text.contains(|letter: char| letter.is_ascii_digit())), None)
}

/// One column may give the name and another the address, and one cell several addresses.
fn assignees(cells: &Cells) -> Vec<Person> {
    let mut people = Vec::<Person>::new();
    for text in cells.all_of(Field(F::Assignee)).chain(cells.all_of(Meaning::Address)) {
        let parts =
            if text.matches('@').count() > 1 { values::names(text, &[',', ';', '\n']) } else { vec![text.to_owned()] };
        for person in parts.iter().filter_map(|part| values::person(part)) {
            let is_nameless = |person: &Person| person.address.as_ref() == Some(&person.name);
            match people.first_mut() {
                Some(first) if first.address.is_none() && is_nameless(&person) => first.address = person.address,
                Some(first) if is_nameless(first) && person.address.is_none() => first.name = person.name,
                Some(first) if first.address.is_some() && first.address == person.address => {}
                _ => people.push(person),
            }
        }
    }
    people
}
