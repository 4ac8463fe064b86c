//! A cron line in a time zone.

use croner::Cron;
use croner::parser::{CronParser, FixedTimeRule, Seconds, Year};
use jiff::ZonedDateTime;
use jiff::tz::TimeZone;
use muster_model::automations::{Occurrence, TimetablePreview};
use muster_model::{Result, Timestamp, limits};

use super::record::Automation;
use super::words;
use crate::text::input::Form;
use crate::text::zones::find_zone;

const FIELDS: [&str; 5] =
    ["minute (0-59)", "hour (0-23)", "day of the month (1-31)", "month (1-12)", "day of the week (0-7)"];
const PREVIEWED: usize = 3;

pub(super) struct Timetable {
    line: String,
    cron: Cron,
    zone: TimeZone,
}

impl Timetable {
    /// Returns `None` after putting the problem into `form`.
    pub fn read(form: &mut Form, cron: &str, timezone: &str, now: Timestamp) -> Option<Self> {
        let zone = form.zone("timezone", timezone);
        let parsed = parse(cron).inspect_err(|problem| form.reject("cron", problem)).ok();
        let times = Self { line: cron.to_owned(), cron: parsed?, zone: zone? };
        if times.after(now).is_none() {
            form.reject("cron", "This never fires: that month has no such day. Choose another day or month.");
            return None;
        }
        Some(times)
    }

    pub fn of(schedule: &Automation) -> Option<Self> {
        Some(Self {
            line: schedule.cron.clone(),
            cron: parse(&schedule.cron).ok()?,
            zone: find_zone(&schedule.timezone)?,
        })
    }

    pub fn after(&self, time: Timestamp) -> Option<Timestamp> {
        self.occurrence_after(time).map(|next| next.at)
    }

    pub fn in_words(&self) -> String {
        words::describe(&self.line, &self.cron)
    }

    pub fn preview(&self, now: Timestamp) -> TimetablePreview {
        let times = std::iter::successors(self.occurrence_after(now), |last| self.occurrence_after(last.at));
        TimetablePreview { in_words: self.in_words(), next: times.take(PREVIEWED).collect() }
    }

    fn occurrence_after(&self, time: Timestamp) -> Option<Occurrence> {
        let start = ZonedDateTime::new(
            jiff::Timestamp::from_second(time.micros().div_euclid(1_000_000)).ok()?,
            self.zone.clone(),
        );
        let next: ZonedDateTime = self.cron.find_next_occurrence(&start, false).ok()?;
        Some(Occurrence {
            at: Timestamp::from_micros(next.timestamp().as_microsecond()),
            local: next.strftime("%a %-d %b %Y, %H:%M %Z").to_string(),
        })
    }
}

pub(super) fn parse(line: &str) -> Result<Cron, String> {
    let fields: Vec<_> = line.split_whitespace().take(FIELDS.len() + 1).collect();
    if fields.len() != FIELDS.len() || line.len() > limits::NAME {
        return Err(
            "Give five fields: minute, hour, day of the month, month, day of the week. “0 9 * * 1” is Monday at 9:00."
                .into(),
        );
    }
    // With this rule, any time that a clock change skips fires just after it, and any that it repeats fires once.
    let parser = CronParser::builder()
        .seconds(Seconds::Disallowed)
        .year(Year::Disallowed)
        .fixed_time_rule(FixedTimeRule::All)
        .build();
    parser.parse(line).map_err(|_| {
        let alone = |at: usize| {
            (0..FIELDS.len()).map(|other| if other == at { fields[at] } else { "*" }).collect::<Vec<_>>().join(" ")
        };
        match (0..FIELDS.len()).find(|at| parser.parse(&alone(*at)).is_err()) {
            Some(at) => format!(
                "“{}” does not fit the {}. Use a number, a list such as 1,5, a rising range such as 1-5, or *. A range or * may end in a step, as in */2.",
                fields[at], FIELDS[at]
            ),
            None => "The day of the month and the day of the week do not fit together. Put * for one of them.".into(),
        }
    })
}
