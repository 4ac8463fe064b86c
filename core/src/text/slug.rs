//! The readable names that stand for workspaces and projects in addresses.

use muster_model::limits;

use crate::text::input::Form;

impl Form {
    pub fn slug(&mut self, field: &str, text: &str) -> String {
        let slug = text.trim().to_ascii_lowercase();
        let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
        if slug.len() > limits::SLUG || !slug.split('-').all(is_word) {
            self.reject(field, format!("Use up to {} letters and digits, with single hyphens between.", limits::SLUG));
        }
        slug
    }
}

/// Slugs to try in turn for something called `name`: `acme`, `acme-2`, and so on. After a few it adds a random part,
/// so that a common name does not cost a query for each of its namesakes.
pub(crate) fn candidates(name: &str, fallback: &str) -> impl Iterator<Item = String> + use<> {
    const ROOM_FOR_SUFFIX: usize = 9;

    let ascii = deunicode::deunicode(name).to_ascii_lowercase().replace('\'', "");
    let words: Vec<_> = ascii.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let mut base = if words.is_empty() { fallback.to_owned() } else { words.join("-") };
    base.truncate(limits::SLUG - ROOM_FOR_SUFFIX);
    let base = base.trim_end_matches('-').to_owned();

    (1..).map(move |attempt: u32| match attempt {
        1 => base.clone(),
        2..10 => format!("{base}-{attempt}"),
        _ => format!("{base}-{:x}", getrandom::u32().unwrap_or(attempt)),
    })
}
