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
