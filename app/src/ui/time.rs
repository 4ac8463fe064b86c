//! Relative times, with the exact local time on hover.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::Timestamp;

use super::{Field, counted, hydrated};
use crate::data::FormState;

const TICK: Duration = Duration::from_secs(30);

#[derive(Clone, Copy)]
struct Tick(Trigger);

pub(super) fn provide() {
    let tick = Trigger::new();
    Effect::new(move || set_interval(move || tick.notify(), TICK));
    provide_context(Tick(tick));
}

/// Makes a page's loader run twice a minute. No event tells of a renewed lease, a contact, or the end of a wait.
pub fn follow_the_clock() {
    use_context::<Tick>().inspect(|tick| tick.0.track());
}

/// The server cannot know the reader's time zone, so the title is set only after hydration.
#[component]
pub fn Time(at: Timestamp) -> impl IntoView {
    let hydrated = hydrated();
    let text = move || {
        follow_the_clock();
        relative(at.seconds_since(now()))
    };
    view! {
        <time datetime=at.to_string() title=move || hydrated.get().then(|| local(at))>
            {text}
        </time>
    }
}

/// A calendar day such as `2030-01-31`, which is the same in every time zone.
#[component]
pub fn Day(day: String, #[prop(optional)] is_deadline: bool) -> impl IntoView {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let today = now().to_string();
    let number =
        |part: std::ops::Range<usize>| day.get(part).and_then(|digits| digits.parse::<usize>().ok()).unwrap_or(1);
    let mut text = format!("{} {}", number(8..10), MONTHS[(number(5..7) + 11) % 12]);
    if day.get(..4) != today.get(..4) {
        text = format!("{text} {}", number(0..4));
    }
    let is_overdue = is_deadline && Some(day.as_str()) < today.get(..10);
    view! {
        <time datetime=day class=is_overdue.then_some("overdue")>
            {text}
            {is_overdue.then_some(", overdue")}
        </time>
    }
}

pub fn now() -> Timestamp {
    #[cfg(feature = "ssr")]
    return crate::data::requester().map(|(muster, _)| muster.now()).unwrap_or_default();
    #[cfg(not(feature = "ssr"))]
    Timestamp::from_micros(js_sys::Date::now() as i64 * 1000)
}

/// The IANA name of the reader's time zone. It works in the browser only.
pub fn time_zone() -> String {
    let options = js_sys::Intl::DateTimeFormat::new(&js_sys::Array::new(), &js_sys::Object::new()).resolved_options();
    js_sys::Reflect::get(&options, &"timeZone".into())
        .ok()
        .and_then(|zone| zone.as_string())
        .unwrap_or_else(|| "UTC".to_owned())
}

fn local(at: Timestamp) -> String {
    let language = window().navigator().language().unwrap_or_else(|| "en".to_owned());
    let language = language.split(['@', '.']).next().unwrap_or_default();
    js_sys::Date::new(&at.to_string().into()).to_locale_string(language, &js_sys::Object::new()).into()
}

fn relative(seconds_ahead: i64) -> String {
    const MINUTE: i64 = 60;
    const HOUR: i64 = 60 * MINUTE;
    const DAY: i64 = 24 * HOUR;

    let seconds = seconds_ahead.abs();
    let (unit, one, many) = match seconds {
        1..MINUTE if seconds_ahead > 5 => return "within a minute".to_owned(),
        ..MINUTE => return "just now".to_owned(),
        _ if seconds < HOUR - MINUTE / 2 => (MINUTE, "minute", "minutes"),
        _ if seconds < DAY - HOUR / 2 => (HOUR, "hour", "hours"),
        _ if seconds < 45 * DAY => (DAY, "day", "days"),
        _ if seconds < 345 * DAY => (30 * DAY, "month", "months"),
        _ => (365 * DAY, "year", "years"),
    };
    let span = counted((seconds + unit / 2) / unit, one, many);
    if seconds_ahead > 0 { format!("in {span}") } else { format!("{span} ago") }
}

/// When someone's access ends, in the reader's time zone. For dialogs only, which the server never renders.
#[component]
pub fn EndField(
    form: FormState,
    name: &'static str,
    #[prop(optional_no_strip)] at: Option<Timestamp>,
) -> impl IntoView {
    let on_the_wall = |at: Timestamp| {
        let minutes_behind = js_sys::Date::new(&at.to_string().into()).get_timezone_offset() as i64;
        Timestamp::from_micros(at.micros() - minutes_behind * 60_000_000)
            .to_string()
            .chars()
            .take("2030-01-31T09:00".len())
            .collect()
    };
    let value: String = at.map(on_the_wall).unwrap_or_default();
    view! {
        <Field
            form
            name
            label="Access ends"
            kind="datetime-local"
            value
            optional=true
            hint="In your time zone. Leave it empty for access with no end."
        />
    }
}

#[cfg(test)]
mod tests {
    use super::relative;

    #[test]
    fn times_round_to_the_nearest_unit_in_either_direction() {
        let day = 24 * 3600;
        let cases = [(-59, "just now"), (-60, "1 minute ago"), (-3590, "1 hour ago"), (7 * day - 5, "in 7 days")];
        for (seconds, text) in cases.into_iter().chain([(-90 * day, "3 months ago"), (-800 * day, "2 years ago")]) {
            assert_eq!(relative(seconds), text);
        }
    }
}
