//! The days, weeks and months of budgets, in a time zone.

use jiff::ZonedDateTime;
use jiff::civil::{Date, Weekday};
use muster_model::Timestamp;
use muster_model::budgets::BudgetPeriod;

use super::zones::find_zone;

/// The end is not part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bounds {
    pub starts_at: Timestamp,
    pub ends_at: Timestamp,
}

/// The period that `now` lies in, or `None` for the period `run`. `kept` was under way when the zone was changed. It
/// runs to its end and the next begins there, so that no moment belongs to two periods or to none.
pub(crate) fn period_at(period: BudgetPeriod, zone: &str, kept: Option<Bounds>, now: Timestamp) -> Option<Bounds> {
    let Some(kept) = kept else { return by_the_calendar(period, zone, now) };
    if now < kept.ends_at {
        return Some(kept);
    }
    by_the_calendar(period, zone, now).map(|next| Bounds { starts_at: next.starts_at.max(kept.ends_at), ..next })
}

fn by_the_calendar(period: BudgetPeriod, zone: &str, now: Timestamp) -> Option<Bounds> {
    // A budget must still hold on a server that does not know the zone.
    let zone = find_zone(zone).or_else(|| find_zone("UTC"))?;
    let today = ZonedDateTime::new(jiff::Timestamp::from_microsecond(now.micros()).ok()?, zone.clone()).date();
    let (first, next) = match period {
        BudgetPeriod::Run => return None,
        BudgetPeriod::Day => (today, today.tomorrow().ok()?),
        BudgetPeriod::Week => {
            let next = today.nth_weekday(1, Weekday::Monday).ok()?;
            (next.nth_weekday(-1, Weekday::Monday).ok()?, next)
        }
        BudgetPeriod::Month => (today.first_of_month(), today.last_of_month().tomorrow().ok()?),
    };
    // Where a clock change skips midnight, this is the first moment that the day has.
    let start_of =
        |day: Date| Some(Timestamp::from_micros(zone.to_timestamp(day.at(0, 0, 0, 0)).ok()?.as_microsecond()));
    Some(Bounds { starts_at: start_of(first)?, ends_at: start_of(next)? })
}

#[cfg(test)]
mod tests {
    use muster_model::budgets::BudgetPeriod::{Day, Month, Week};

    use super::*;

    #[test]
    fn a_period_runs_from_local_midnight_to_local_midnight_whatever_the_clocks_do() {
        let at = |time: &str| Timestamp::parse(&format!("{time}:00Z")).unwrap();
        for (period, zone, now, start, end) in [
            (Day, "Pacific/Tongatapu", "2030-01-31T11:00", "2030-01-31T11:00", "2030-02-01T11:00"),
            (Month, "Pacific/Tongatapu", "2030-01-31T11:00", "2030-01-31T11:00", "2030-02-28T11:00"),
            (Month, "Pacific/Pago_Pago", "2030-01-01T10:59", "2029-12-01T11:00", "2030-01-01T11:00"),
            (Day, "Asia/Kathmandu", "2030-01-31T12:00", "2030-01-30T18:15", "2030-01-31T18:15"),
            (Day, "Europe/Berlin", "2025-03-30T12:00", "2025-03-29T23:00", "2025-03-30T22:00"),
            (Day, "Europe/Berlin", "2025-10-26T12:00", "2025-10-25T22:00", "2025-10-26T23:00"),
            (Week, "Europe/Berlin", "2025-03-30T21:59", "2025-03-23T23:00", "2025-03-30T22:00"),
            (Week, "Europe/Berlin", "2025-03-30T22:00", "2025-03-30T22:00", "2025-04-06T22:00"),
            (Day, "America/Santiago", "2024-09-08T12:00", "2024-09-08T04:00", "2024-09-09T03:00"),
        ] {
            let expected = Bounds { starts_at: at(start), ends_at: at(end) };
            assert_eq!(period_at(period, zone, None, at(now)), Some(expected), "{period:?} {zone} {now}");
        }
    }
}
