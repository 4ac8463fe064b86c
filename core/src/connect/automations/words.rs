//! A cron line in words. The parser's own description is exact, but stiff for the most common lines.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use croner::Cron;

use super::timetable::parse;

/// The parser's phrases and their replacements, applied in this order.
const PHRASES: [(&str, &str); 5] = [
    ("At every ", "Every "),
    ("At minute 0, of every ", "Every "),
    (", of every ", " of every "),
    (", of hour ", " in the hours "),
    ("on Monday, Tuesday, Wednesday, Thursday, and Friday", "on weekdays"),
];

pub(super) fn describe(line: &str, cron: &Cron) -> String {
    let line = with_uneven_steps_listed(line);
    let text = by_the_clock(&line).unwrap_or_else(|| parse(&line).as_ref().unwrap_or(cron).describe());
    PHRASES.iter().fold(text, |text, &(stiff, plain)| text.replace(stiff, plain))
}

/// A step starts afresh with each hour, day or year. So `*/45` is the minutes 0 and 45, and not every 45 minutes.
fn with_uneven_steps_listed(line: &str) -> String {
    let listed = |field: &str, values: RangeInclusive<usize>| {
        let (range, step) = field.split_once('/')?;
        let (first, last, step) = (*values.start(), *values.end(), step.parse::<NonZeroUsize>().ok()?.get());
        let is_whole = ["*", &first.to_string(), &format!("{first}-{last}")].contains(&range);
        (is_whole && !(last + 1 - first).is_multiple_of(step))
            .then(|| values.step_by(step).map(|value| value.to_string()).collect::<Vec<_>>().join(","))
    };
    let cycles = [Some(0..=59), Some(0..=23), None, Some(1..=12), None];
    let fields = line.split_whitespace().zip(cycles);
    let fields =
        fields.map(|(field, cycle)| cycle.and_then(|values| listed(field, values)).unwrap_or(field.to_owned()));
    fields.collect::<Vec<_>>().join(" ")
}

/// For one minute of every hour, of a range of hours, or of a list of them.
fn by_the_clock(line: &str) -> Option<String> {
    let mut fields = line.split_whitespace();
    let (minute, hours) = (fields.next()?.parse::<u8>().ok()?, fields.next()?);
    let time = |hour: &str| hour.parse::<u8>().ok().map(|hour| format!("{hour:02}:{minute:02}"));
    let times = match hours.split_once('-') {
        Some((first, last)) => format!("Every hour from {} to {}", time(first)?, time(last)?),
        None if hours == "*" => format!("Every hour at :{minute:02}"),
        None => format!("At {}", hours.split(',').map(time).collect::<Option<Vec<_>>>()?.join(" and ")),
    };
    let at_midnight = parse(&format!("0 0 {}", fields.collect::<Vec<_>>().join(" "))).ok()?.describe();
    Some(times + at_midnight.strip_prefix("At 00:00")?)
}
