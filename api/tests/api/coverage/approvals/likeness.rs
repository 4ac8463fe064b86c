//! Compares two makings of one call, which differ in their new ids, secrets, times and places in the log.

use std::collections::BTreeSet;
use std::ops::Range;

use muster_model::Timestamp;
use muster_model::time::DAY;

use crate::coverage::scene::Scene;
use crate::support::{Database, is_of_a_decision};

/// No shorter word is an id, a hash or a secret.
const RANDOM_LENGTH: usize = 20;
/// No smaller number is a time in microseconds.
const EARLIEST_TIME: i64 = 1_000_000_000_000_000;

pub struct Likeness {
    known: BTreeSet<String>,
    start: Timestamp,
    new_entries: Range<i64>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split([' ', '"', '\\', ',', '{', '}', '[', ']']).map(|word| word.trim_start_matches(':'));
    words.filter(|word| !word.is_empty())
}

impl Likeness {
    pub async fn in_scene(scene: &Scene) -> Self {
        let database = &scene.app.database;
        let known = database.contents().await.iter().flat_map(|line| words(line)).map(str::to_owned).collect();
        let last: i64 = database.run("SELECT MAX(seq) FROM events").await[0].parse().expect("a number");
        Self { known, start: scene.app.clock.now(), new_entries: last..last + 10 }
    }

    pub fn of(&self, text: &str) -> String {
        words(text).map(|word| self.of_word(word)).collect::<Vec<_>>().join(" ")
    }

    /// The rows that have come or gone since the scene was set. The log is left out, as it names the approver too,
    /// and so is the search index, which PostgreSQL numbers from a sequence that never goes back.
    pub async fn of_changes(&self, database: &Database) -> Vec<String> {
        let changes = database.changes().await;
        let is_left_out = |line: &str| ["events", "derived_"].iter().any(|table| line.starts_with(table));
        let wanted = changes.iter().filter(|line| !is_of_a_decision(line) && !is_left_out(line));
        let mut lines: Vec<_> = wanted.map(|line| self.of(line)).collect();
        lines.sort();
        lines
    }

    /// A time keeps its day, so that a lost term or due date shows.
    fn of_word(&self, word: &str) -> String {
        let number = word.parse::<i64>().ok();
        let time = number.filter(|number| *number >= EARLIEST_TIME).map(Timestamp::from_micros);
        match time.or_else(|| Timestamp::parse(word)) {
            Some(time) => {
                let day = DAY.as_secs().cast_signed();
                format!("day{}", (time.seconds_since(self.start) + day / 2).div_euclid(day))
            }
            None if number.is_some_and(|number| self.new_entries.contains(&number)) => "seq".to_owned(),
            None if word.len() >= RANDOM_LENGTH && !self.known.contains(word) => "new".to_owned(),
            None => word.to_owned(),
        }
    }
}
