//! The short name that stands before the numbers of a project's tasks.

use std::collections::BTreeSet;

use muster_model::limits;
use muster_model::tasks::reference::is_project_key;

use crate::text::input::Form;

const USUAL_LENGTH: usize = 4;

impl Form {
    pub fn project_key(&mut self, field: &str, text: &str) -> String {
        let key = text.trim().to_ascii_uppercase();
        if !is_project_key(&key) {
            let most = limits::PROJECT_KEY;
            self.reject(field, format!("Use up to {most} letters from A to Z and digits, starting with a letter."));
        }
        key
    }
}

/// The start of a name of one word, or else its initials, in Latin letters. A number follows if that is taken.
pub(crate) fn first_free(name: &str, taken: &BTreeSet<String>) -> String {
    let without_symbols: String = name.chars().filter(|character| !is_pictograph(*character)).collect();
    let latin = deunicode::deunicode(&without_symbols).to_ascii_uppercase().replace(['\'', '`', '@'], "");
    let words = latin.split(|character: char| !character.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| word.starts_with(|first: char| first.is_ascii_alphabetic())).collect();
    let base: String = match words.as_slice() {
        [] => "PROJ".to_owned(),
        [only] => only.chars().take(USUAL_LENGTH).collect(),
        several => several.iter().filter_map(|word| word.chars().next()).take(USUAL_LENGTH).collect(),
    };
    let (mut key, mut count) = (base.clone(), 1);
    while taken.contains(&key) {
        count += 1;
        key = format!("{base}{count}");
    }
    key
}

/// Transliteration would spell these out as words.
fn is_pictograph(character: char) -> bool {
    matches!(character, '\u{2190}'..='\u{2bff}' | '\u{1f000}'..='\u{1faff}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_the_start_of_a_word_or_the_initials_in_any_script() {
        for (name, key) in [
            ("Platform", "PLAT"),
            ("Mobile app", "MA"),
            ("Ada's big new shiny thing", "ABNS"),
            ("2030 roadmap", "ROAD"),
            ("🚀 Launch", "LAUN"),
            ("Été", "ETE"),
            ("Платформа", "PLAT"),
            ("平台", "PT"),
            ("2030", "PROJ"),
        ] {
            assert_eq!(first_free(name, &BTreeSet::new()), key, "{name}");
        }
        assert_eq!(first_free("Plates", &["PLAT", "PLAT2"].map(str::to_owned).into()), "PLAT3");
    }
}
