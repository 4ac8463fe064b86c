//! What was typed into a search or a filter.

use crate::store::Query;
use crate::store::text_index::indexed_form;
use crate::work::old_keys;

#[derive(Clone)]
pub(super) struct Words {
    /// All that was typed, folded.
    pub phrase: String,
    /// Its words, each once.
    pub each: Vec<String>,
}

impl Words {
    pub fn new(typed: &str) -> Self {
        let phrase = indexed_form(typed.trim());
        Self { each: words_of(&phrase).into_iter().map(str::to_owned).collect(), phrase }
    }

    pub fn missing_from(&self, folded: &str) -> Vec<String> {
        self.each.iter().filter(|word| !folded.contains(*word)).cloned().collect()
    }
}

fn words_of(phrase: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for word in phrase.split_whitespace() {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    words
}

/// Narrows a query to the rows whose `search_text` holds every word of the folded `pattern`.
pub(crate) fn with_every_word(query: Query, pattern: &str) -> Query {
    words_of(pattern).into_iter().fold(query, |query, word| query.with("AND strpos(search_text, ?) > 0", word))
}

/// Narrows a query on `tasks t` to the task of this number or old key, and those that hold every word of the folded `pattern`.
pub(crate) fn matching(query: Query, number: Option<i64>, pattern: &str) -> Query {
    let found = with_every_word(query.then("AND (EXISTS (SELECT 1 FROM task_texts x WHERE x.task_id = t.id"), pattern)
        .then(")")
        .with_some("OR t.number = ?", number);
    old_keys::or_had_the_key(found, pattern).then(")")
}
