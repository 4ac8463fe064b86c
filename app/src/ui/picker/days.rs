//! Picking a day: by a common name, by typing it, or from the browser's calendar.

use leptos::prelude::*;
use muster_model::Timestamp;
use muster_model::time::DAY;

use super::Picker;
use crate::ui::Choice;
use crate::ui::time::{day_in_words, today};

const WEEKDAYS: [&str; 7] = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const MONTHS: &str = "january february march april may june july august september october november december";

/// The values are days such as `2030-01-31`. `none` names the empty one.
pub fn day_picker(title: impl Into<String>, none: &'static str) -> Picker {
    let today = today();
    let start = Timestamp::start_of(&today).unwrap_or_default();
    let named = [("Today", 0), ("Tomorrow", 1), ("In a week", 7), ("In two weeks", 14)].map(|(name, days)| {
        let day = start.days_earlier(-days).day();
        Choice::new(&day, name).described(in_full(&day, &today))
    });
    let picker = Picker::new(title, named.into_iter().chain([Choice::new("", none)]).collect());
    Picker { has_calendar: true, ..picker }.making(move |words| {
        days_meant(words, start).into_iter().map(|day| Choice::new(&day, in_full(&day, &today))).collect()
    })
}

pub(super) fn calendar(pick: impl Fn(Choice) + 'static) -> AnyView {
    let (earliest, latest) = crate::ui::field::date_range("date").unzip();
    let node = NodeRef::<leptos::html::Input>::new();
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        node.get_untracked().inspect(|input| pick(Choice::new(input.value(), input.value())));
    };
    view! {
        <form on:submit=submit>
            <input type="date" aria-label="Another day" required min=earliest max=latest node_ref=node />
            <button type="submit" class="button">
                "Set"
            </button>
        </form>
    }
    .into_any()
}

fn in_full(day: &str, today: &str) -> String {
    let weekday = Timestamp::start_of(day).map_or("", |start| WEEKDAYS[weekday_of(start)]);
    format!("{weekday}, {}", day_in_words(day, today))
}

fn weekday_of(start: Timestamp) -> usize {
    // The count of days begins on a Thursday.
    (start.seconds_since(Timestamp::default()).div_euclid(DAY.as_secs() as i64) + 3).rem_euclid(7) as usize
}

/// Reads `2030-01-31`, `31 Jan`, `Jan 31 2030`, `fri` and `in 3 days`. Numbers alone, as in `1/2`, are not guessed at.
fn days_meant(words: &str, today: Timestamp) -> Vec<String> {
    let words = words.to_lowercase();
    let parts: Vec<_> = words.split([' ', ',', '.']).filter(|part| !["", "in", "next"].contains(part)).collect();
    let later = |days: i64| today.days_earlier(-days).day();
    let days = match parts[..] {
        [word] if word.len() == "2030-01-31".len() && word.contains('-') => vec![word.to_owned()],
        [word] => (1..=7)
            .filter(|days| WEEKDAYS[(weekday_of(today) + *days as usize) % 7].to_lowercase().starts_with(word))
            .map(later)
            .collect(),
        [count, "day" | "days"] => Vec::from_iter(count.parse::<u16>().ok().map(|days| later(days.into()))),
        [count, "week" | "weeks"] => Vec::from_iter(count.parse::<u8>().ok().map(|weeks| later(i64::from(weeks) * 7))),
        [first, second] => by_month(first, second, None, today),
        [first, second, year] => by_month(first, second, Some(year), today),
        _ => Vec::new(),
    };
    days.into_iter().filter(|day| day.as_str() >= "1900" && Timestamp::start_of(day).is_some()).collect()
}

/// Without a year, it is the next such day.
fn by_month(first: &str, second: &str, year: Option<&str>, today: Timestamp) -> Vec<String> {
    let (today, either) = (today.day(), [(first, second), (second, first)]);
    let Some((day, name)) = either.into_iter().find_map(|(day, name)| Some((day.parse::<u8>().ok()?, name))) else {
        return Vec::new();
    };
    let this_year: u16 = today.get(..4).and_then(|year| year.parse().ok()).unwrap_or_default();
    let in_month = |(month, _): (u8, &str)| {
        let rest = format!("-{month:02}-{day:02}");
        let next = this_year + u16::from(format!("{this_year}{rest}") < today);
        year.map_or_else(|| next.to_string(), str::to_owned) + &rest
    };
    (1..).zip(MONTHS.split(' ')).filter(|(_, month)| month.starts_with(name)).map(in_month).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_day_is_the_next_one_that_fits_and_nothing_is_guessed() {
        let thursday = Timestamp::start_of("2030-01-31").expect("a day");
        let cases: [(&str, &[&str]); 13] = [
            ("2031-02-28", &["2031-02-28"]),
            ("Fri", &["2030-02-01"]),
            ("next thursday", &["2030-02-07"]),
            ("s", &["2030-02-02", "2030-02-03"]),
            ("in 3 days", &["2030-02-03"]),
            ("2 weeks", &["2030-02-14"]),
            ("31 jan", &["2030-01-31"]),
            ("Jan 30", &["2031-01-30"]),
            ("1 ju, 2032", &["2032-06-01", "2032-07-01"]),
            ("30 feb", &[]),
            ("1/2", &[]),
            ("1 mar 27", &[]),
            ("0027-03-01", &[]),
        ];
        for (words, days) in cases {
            assert_eq!(days_meant(words, thursday), days, "{words}");
        }
    }
}
