//! Dates and times in their usual spellings.

use jiff::ToSpan;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use muster_model::Timestamp;
use muster_model::import_files::DayOrder;

use crate::text::fold::fold;

/// How each month's name starts in English, German, French, Spanish, Portuguese, Italian, Dutch and Russian.
const MONTHS: [&str; 12] = [
    "jan ene gen янв",
    "feb fev фев",
    "mar mrz maa mrt мар",
    "apr avr abr апр",
    "may mai mag mei мая май",
    "jun juin giu июн",
    "jul juil lug июл",
    "aug aou ago авг",
    "sep set сен",
    "oct okt out ott окт",
    "nov ноя",
    "dec dez dic дек",
];

/// A date and time as they were written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    civil: DateTime,
    /// Seconds ahead of UTC, if the text says.
    offset: Option<i64>,
}

impl Moment {
    /// `order` matters only where the day and the month are both numbers, before the year.
    pub fn parse(text: &str, order: DayOrder) -> Option<Self> {
        if text.len() > 100 {
            return None;
        }
        let text = fold(text.split('(').next()?.trim());
        let moment = if text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
            && let Ok(number) = text.replace(',', ".").parse::<f64>()
        {
            from_number(&text, number)?
        } else {
            let (day, time, offset) = split_time(&text)?;
            Self { civil: date(&day, order)?.to_datetime(time), offset }
        };
        (1970..=2200).contains(&moment.civil.year()).then_some(moment)
    }

    pub fn instant(self, zone: &TimeZone) -> Option<Timestamp> {
        let micros = match self.offset {
            Some(seconds) => TimeZone::UTC.to_timestamp(self.civil).ok()?.as_microsecond() - seconds * 1_000_000,
            None => zone.to_timestamp(self.civil).ok()?.as_microsecond(),
        };
        Some(Timestamp::from_micros(micros))
    }

    /// The day as it was written. Trackers write a due day as its midnight in UTC, which in America is the day before.
    pub fn day(self) -> String {
        self.civil.date().to_string()
    }
}

pub(super) fn day_in(zone: &TimeZone, instant: Timestamp) -> Option<String> {
    Some(zone.to_datetime(jiff::Timestamp::from_microsecond(instant.micros()).ok()?).date().to_string())
}

/// `20300131`, a spreadsheet's count of days, or seconds or milliseconds since 1970.
fn from_number(text: &str, number: f64) -> Option<Moment> {
    let since_1970 = |seconds: f64| {
        Some(TimeZone::UTC.to_datetime(jiff::Timestamp::from_microsecond((seconds.round() * 1e6) as i64).ok()?))
    };
    let (civil, offset) = match number as i64 {
        30_000..=80_000 => {
            let day = Date::new(1899, 12, 30).ok()?.checked_add((number as i32).days()).ok()?;
            (day.to_datetime(since_1970((number.fract() * 86_400.0).min(86_399.0))?.time()), None)
        }
        19_700_101..=22_001_231 => {
            let (year, month, day) = (text.get(..4)?, text.get(4..6)?, text.get(6..)?);
            (Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()?.at(0, 0, 0, 0), None)
        }
        500_000_000..=7_000_000_000 => (since_1970(number)?, Some(0)),
        500_000_000_000..=7_000_000_000_000 => (since_1970(number / 1000.0)?, Some(0)),
        _ => return None,
    };
    Some(Moment { civil, offset })
}

/// The text without its time, the time, and its offset.
fn split_time(text: &str) -> Option<(String, Time, Option<i64>)> {
    let Some((before, after)) = text.split_once(':') else {
        return Some((text.to_owned(), Time::midnight(), None));
    };
    let day = before.trim_end_matches(|character: char| character.is_ascii_digit());
    let mut hour: i8 = before[day.len()..].parse().ok()?;
    let (minute, mut rest) = digits(after);
    let (mut second, mut fraction) = ("0", "");
    if let Some(seconds) = rest.strip_prefix(':') {
        (second, rest) = digits(seconds);
        if let Some(more) = rest.strip_prefix(['.', ',']) {
            (fraction, rest) = digits(more);
        }
    }
    rest = rest.trim_start();
    for (mark, hours) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(more) = rest.strip_prefix(mark) {
            (hour, rest) = (hour % 12 + hours, more.trim_start());
        }
    }
    let mut offset = None;
    if let Some(more) = ["utc", "gmt", "z"].iter().find_map(|name| rest.strip_prefix(name)) {
        (offset, rest) = (Some(0), more.trim_start());
    }
    if let Some(more) = rest.strip_prefix(['+', '-']) {
        let sign = if rest.starts_with('-') { -1 } else { 1 };
        let (hours, more) = digits(more);
        let (minutes, more) = more.strip_prefix(':').map_or(("0", more), digits);
        let (hours, minutes) = if hours.len() == 4 { hours.split_at(2) } else { (hours, minutes) };
        let (hours, minutes) = (i64::from(hours.parse::<u8>().ok()?), i64::from(minutes.parse::<u8>().ok()?));
        (offset, rest) = (Some(sign * (hours * 3600 + minutes * 60)), more);
    }
    let nanoseconds = format!("{fraction:0<9.9}").parse().ok()?;
    let time = Time::new(hour, minute.parse().ok()?, second.parse().ok()?, nanoseconds).ok()?;
    Some((format!("{day} {rest}"), time, offset))
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn date(text: &str, order: DayOrder) -> Option<Date> {
    let numbers: Vec<_> = text.split(|letter: char| !letter.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
    // The last word that fits is taken, since `mar` is also a Tuesday.
    let named = text
        .rsplit(|letter: char| !letter.is_alphabetic())
        .filter(|word| word.len() > 2)
        .find_map(|word| MONTHS.iter().position(|starts| starts.split(' ').any(|start| word.starts_with(start))));
    let (year, month, day): (&str, i8, &str) = match (&numbers[..], order) {
        (&[year, day], _) if year.len() == 4 => (year, named? as i8 + 1, day),
        (&[day, year], _) => (year, named? as i8 + 1, day),
        (&[year, month, day], _) if year.len() == 4 => (year, month.parse().ok()?, day),
        (&[day, month, year], DayOrder::DayFirst) | (&[month, day, year], DayOrder::MonthFirst) => {
            (year, month.parse().ok()?, day)
        }
        _ => return None,
    };
    let year = match (year.len(), year.parse::<i16>().ok()?) {
        (2, short @ 70..) => 1900 + short,
        (2, short) => 2000 + short,
        (_, year) => year,
    };
    Date::new(year, month, day.parse().ok()?).ok()
}

/// What the dates of a whole file show of their order. Each is the first such date, with its line.
#[derive(Default)]
pub(super) struct Evidence {
    day_first: Option<(u64, String)>,
    month_first: Option<(u64, String)>,
    either: Option<(u64, String)>,
}

impl Evidence {
    pub fn weigh(&mut self, line: u64, text: &str) {
        let kind = match (Moment::parse(text, DayOrder::DayFirst), Moment::parse(text, DayOrder::MonthFirst)) {
            (one, other) if one == other => return,
            (_, None) => &mut self.day_first,
            (None, _) => &mut self.month_first,
            _ => &mut self.either,
        };
        kind.get_or_insert_with(|| (line, text.to_owned()));
    }

    /// The order, or the question to ask.
    pub fn order(&self, notes: &mut Vec<String>) -> Result<DayOrder, String> {
        let (order, first, (line, text)) = match (&self.day_first, &self.month_first, &self.either) {
            (Some(proof), None, _) => (DayOrder::DayFirst, "day", proof),
            (None, Some(proof), _) => (DayOrder::MonthFirst, "month", proof),
            (_, _, None) => return Ok(DayOrder::DayFirst),
            (_, _, Some((line, text))) => {
                let day =
                    |order| Moment::parse(text, order).map(|moment| moment.civil.strftime("%-d %B %Y").to_string());
                let [one, other] =
                    [DayOrder::DayFirst, DayOrder::MonthFirst].map(|order| day(order).unwrap_or_default());
                return Err(format!(
                    "The date “{text}” on line {line} can be {one} or {other}, and the other dates do not settle it. \
                     Say which comes first, the day (day_first) or the month (month_first)."
                ));
            }
        };
        notes.push(format!("Dates were read with the {first} first, as in “{text}” on line {line}."));
        Ok(order)
    }
}
