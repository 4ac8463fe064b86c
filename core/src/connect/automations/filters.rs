//! A trigger's filters: a delivery makes a task only if it meets all of them.

use muster_model::automations::TriggerFilter;
use muster_model::limits;

use super::payload::Payload;
use super::template;
use crate::text::input::{Form, disturbs_a_line, given};

/// A filter's values are stored as they are and exported, so none may be a credential.
const CREDENTIALS: [&str; 5] = ["authorization", "cookie", "secret", "token", "signature"];

pub(super) fn checked(form: &mut Form, filters: &[TriggerFilter]) -> Vec<TriggerFilter> {
    if filters.len() > limits::TRIGGER_FILTERS {
        form.reject("filters", format!("Give at most {} filters.", limits::TRIGGER_FILTERS));
        return Vec::new();
    }
    let check = |filter: &TriggerFilter| {
        let (header, field) = (given(&filter.header), given(&filter.field));
        if let Some(problem) = problem_with(header, field) {
            form.reject("filters", problem);
        }
        if !(1..=limits::FILTER_VALUES).contains(&filter.values.len()) {
            let (subject, most) = (filter.subject(), limits::FILTER_VALUES);
            form.reject("filters", format!("Give 1 to {most} values that “{subject:.40}” may have."));
        }
        let values = filter.values.iter().map(|value| form.name("filters", value)).collect();
        TriggerFilter { header: header.map(Into::into), field: field.map(Into::into), values }
    };
    filters.iter().map(check).collect()
}

fn problem_with(header: Option<&str>, field: Option<&str>) -> Option<String> {
    let fits_a_header = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
    match (header, field) {
        (Some(name), None) if name.len() > limits::NAME || !name.chars().all(fits_a_header) => Some(format!(
            "“{name:.40}” is no header. Write one such as X-GitHub-Event, or a field such as payload.action."
        )),
        (Some(name), None) if CREDENTIALS.iter().any(|word| name.to_ascii_lowercase().contains(word)) => {
            Some(format!("“{name:.40}” carries a credential. Filter on another header."))
        }
        (None, Some(path)) if !template::is_a_field(path) || path.contains(disturbs_a_line) => {
            Some(format!("“{path:.40}” is no field. Write one such as payload.action or payload.issue.labels.*.name."))
        }
        (Some(_), Some(_)) | (None, None) => Some("Give each filter either a header or a field.".to_owned()),
        _ => None,
    }
}

/// Why the delivery makes no task: the first filter that it does not meet.
pub(super) fn unmet<'a>(
    filters: impl IntoIterator<Item = &'a TriggerFilter>,
    headers: &[(String, String)],
    payload: &Payload,
) -> Option<String> {
    filters.into_iter().find_map(|filter| {
        let subject = filter.subject();
        let found: Vec<String> = match &filter.header {
            Some(_) => {
                let named = headers.iter().filter(|(name, _)| name.eq_ignore_ascii_case(subject));
                named.map(|(_, value)| value.clone()).collect()
            }
            None => payload.every(subject),
        };
        if found.iter().any(|value| filter.values.iter().any(|accepted| accepted == value.trim())) {
            return None;
        }
        let accepted = filter.values.iter().map(|value| format!("“{value:.40}”")).collect::<Vec<_>>().join(" or ");
        // A proxy may add headers that a trigger's manager must not read, so only an event's name is quoted.
        let may_quote = filter.header.is_none() || subject.to_ascii_lowercase().contains("event");
        Some(match found.as_slice() {
            [] => format!("{subject} is missing, and must be {accepted}."),
            [one] if may_quote => {
                format!("{subject} is “{}”, not {accepted}.", format!("{one:.40}").replace(disturbs_a_line, " "))
            }
            _ => format!("{subject} is not {accepted}."),
        })
    })
}
