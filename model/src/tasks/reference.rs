//! How people name a task: `12` or `#12` inside its project, and `PLAT-12` anywhere in the workspace.

use crate::limits;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TaskReference {
    /// In upper case.
    pub project_key: Option<String>,
    pub number: i64,
}

impl TaskReference {
    /// All of `text` must be the reference. A key may be in any case.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_start_matches('#');
        let Some((key, number)) = text.split_once('-') else {
            return Some(Self { project_key: None, number: text.parse().ok()? });
        };
        let key = key.to_ascii_uppercase();
        let is_well_formed = is_project_key(&key) && number.bytes().all(|byte| byte.is_ascii_digit());
        Some(Self { project_key: Some(key), number: number.parse().ok().filter(|_| is_well_formed)? })
    }

    /// The number that it names in the project with this key, unless it names another project.
    pub fn number_in(&self, project_key: &str) -> Option<i64> {
        self.project_key.as_ref().is_none_or(|key| key == project_key).then_some(self.number)
    }
}

/// A capital letter, and then capitals and digits.
pub fn is_project_key(text: &str) -> bool {
    text.len() <= limits::PROJECT_KEY
        && text.starts_with(|first: char| first.is_ascii_uppercase())
        && text.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
}

pub fn task_key(project_key: &str, number: i64) -> String {
    format!("{project_key}-{number}")
}

/// Each project key and number that stands as a word of its own in a branch's name or a title, in any letter case.
pub fn keys_in(text: &str) -> Vec<(String, i64)> {
    // The scripts from Thai onwards put no space around a word, so their letters part it like punctuation.
    let joins = |character: char| {
        character.is_alphanumeric() && (character < '\u{e00}' || ('\u{1e00}'..'\u{2000}').contains(&character))
    };
    let around = |at: usize| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let (key, rest) = (&before[before.trim_end_matches(joins).len()..], after.trim_start_matches(joins));
        let number = &after[..after.len() - rest.len()];
        let is_a_version =
            rest.strip_prefix('.').is_some_and(|rest| rest.starts_with(|next: char| next.is_ascii_digit()));
        let reference = TaskReference::parse(&format!("{key}-{number}"))?;
        (!is_a_version && !number.starts_with('0')).then_some((reference.project_key?, reference.number))
    };
    text.match_indices('-').filter_map(|(at, _)| around(at)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_counts_only_as_a_word_of_its_own() {
        for text in
            ["PLAT-12", "muster/plat-12-2", "fix_Plat-12_soon", "[PLAT-12]: mend", "Ends PLAT-12.", "修复PLAT-12的问题"]
        {
            assert_eq!(keys_in(text), [("PLAT".to_owned(), 12)], "{text}");
        }
        for text in [
            "#12",
            "12",
            "PLAT 12",
            "PLAT-12a",
            "éPLAT-12",
            "PLAT-012",
            "plat-12.5",
            "2030-12",
            "-",
            "PLAT-99999999999999999999",
        ] {
            assert!(keys_in(text).is_empty(), "{text}");
        }
        assert_eq!(keys_in("splat-12,PLAT-123"), [("SPLAT".to_owned(), 12), ("PLAT".to_owned(), 123)]);
    }
}
