//! A cron line in words. The parser's own description is exact, but stiff for the most common lines.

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
    let text = by_the_clock(line).unwrap_or_else(|| cron.describe());
    PHRASES.iter().fold(text, |text, &(stiff, plain)| text.replace(stiff, plain))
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
