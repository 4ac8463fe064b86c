//! The days that a report covers.

use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;
use muster_model::spend::{MOST_DAYS, SpendFilter, USUAL_DAYS};
use muster_model::{Result, Timestamp};

use crate::text::input::{Form, given};
use crate::text::zones::find_zone;

/// A day in the workspace's time zone, which a change of the clocks makes longer or shorter.
pub(super) struct LocalDay {
    pub name: String,
    pub starts_at: Timestamp,
    pub ends_at: Timestamp,
}

/// At least one day, in order. It checks the whole filter, since an export cannot refuse once it has begun.
pub(super) fn days_of(filter: &SpendFilter, timezone: &str, now: Timestamp) -> Result<Vec<LocalDay>> {
    let (mut form, zone) = (Form::default(), find_zone(timezone).unwrap_or(TimeZone::UTC));
    let today = zone.to_datetime(jiff::Timestamp::from_microsecond(now.micros()).unwrap_or_default()).date();
    for (field, named) in [("agent", &filter.agent), ("project", &filter.project), ("requester", &filter.requester)] {
        form.id_or_slug(field, given(named));
    }
    let length = filter.days.unwrap_or(USUAL_DAYS);
    form.number("days", Some(length), 1..=MOST_DAYS);
    let last = date(&mut form, "to", &filter.to).unwrap_or(today);
    let first = date(&mut form, "from", &filter.from);
    let first = first.unwrap_or_else(|| last.saturating_sub((length.clamp(1, MOST_DAYS) - 1).days()));
    if first > last {
        form.reject("from", "The period must not end before it begins.");
    } else if first <= last.saturating_sub(MOST_DAYS.days()) {
        form.reject("from", format!("Choose a period of at most {MOST_DAYS} days."));
    }
    form.finish()?;

    // Only the last days of the year 9999 have no instant, and nothing is booked to those.
    let start_of = |day: Date| {
        Timestamp::from_micros(zone.to_timestamp(day.at(0, 0, 0, 0)).map_or(i64::MAX, |at| at.as_microsecond()))
    };
    let local = |day: Date| LocalDay {
        name: day.to_string(),
        starts_at: start_of(day),
        ends_at: start_of(day.saturating_add(1.day())),
    };
    Ok(first.series(1.day()).take_while(|day| *day <= last).map(local).collect())
}

fn date(form: &mut Form, field: &str, typed: &Option<String>) -> Option<Date> {
    form.day(field, given(typed)?).parse().ok()
}

/// The names of the first day and of the last.
pub(super) fn bounds(days: &[LocalDay]) -> [String; 2] {
    [days.first(), days.last()].map(|day| day.map(|day| day.name.clone()).unwrap_or_default())
}
