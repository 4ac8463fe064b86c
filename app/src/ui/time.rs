//! Relative times, with the exact local time on hover.

use std::time::Duration;

use leptos::prelude::*;
use muster_model::Timestamp;

use super::{Field, counted, hydrated};
use crate::browser::on_every;
use crate::data::FormState;

const TICK: Duration = Duration::from_secs(30);
const TO_THE_MINUTE: usize = "2030-01-31T09:00".len();
const TO_THE_SECOND: usize = "2030-01-31T09:00:00".len();

#[derive(Clone, Copy, Default)]
struct Clock {
    tick: Trigger,
    is_hidden: RwSignal<bool>,
    /// The reader's own day. Until hydration it is unknown, so that server and browser draw the same.
    today: RwSignal<Option<String>>,
    /// When the server rendered the page, which decides until then whether a day is shown with its year.
    rendered_on: StoredValue<String>,
}

pub(super) fn provide() {
    let rendered_on = StoredValue::new(SharedValue::new(|| now().to_string()).into_inner());
    let clock = Clock { rendered_on, ..Default::default() };
    let look = move || {
        clock.is_hidden.set(document().hidden());
        let today = Some(today());
        clock.today.maybe_update(|known| std::mem::replace(known, today.clone()) != today);
    };
    let tick = move || {
        look();
        if !document().hidden() {
            clock.tick.notify();
        }
    };
    Effect::new(move || {
        look();
        set_interval(tick, TICK);
        on_every("visibilitychange", move |_| tick());
    });
    provide_context(clock);
}

/// Makes a page's loader run twice a minute while the tab is in sight. No event tells of a renewed lease, a contact, or
/// the end of a wait.
pub fn follow_the_clock() {
    use_context::<Clock>().inspect(|clock| clock.tick.track());
}

/// Whether the reader can see this tab. It is reactive, and works in the browser only.
pub fn is_in_sight() -> bool {
    use_context::<Clock>().inspect(|clock| clock.is_hidden.track());
    !document().hidden()
}

/// The first `length` characters of what a clock in the reader's time zone shows, as in `2030-01-31T09:00`.
fn on_the_wall(at: Timestamp, length: usize) -> String {
    let minutes_behind = js_sys::Date::new(&at.to_string().into()).get_timezone_offset() as i64;
    Timestamp::from_micros(at.micros() - minutes_behind * 60_000_000).to_string().chars().take(length).collect()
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

/// An exact time. It is shown in UTC until hydration, and then in the reader's time zone.
#[component]
pub fn Moment(at: Timestamp, #[prop(optional)] with_seconds: bool) -> impl IntoView {
    let (hydrated, length) = (hydrated(), if with_seconds { TO_THE_SECOND } else { TO_THE_MINUTE });
    let text = move || match hydrated.get() {
        true => moment_in_words(&on_the_wall(at, length)),
        false => moment_in_words(&at.to_string().chars().take(length).collect::<String>()) + " UTC",
    };
    view! { <time datetime=at.to_string()>{text}</time> }
}

/// `31 Jan 2030, 09:00`, in the reader's time zone. It works in the browser only.
pub fn local_moment(at: Timestamp) -> String {
    moment_in_words(&on_the_wall(at, TO_THE_MINUTE))
}

fn moment_in_words(on_the_wall: &str) -> String {
    let (day, time) = on_the_wall.split_once('T').unwrap_or_default();
    format!("{}, {time}", day_in_words(day, ""))
}

/// A calendar day such as `2030-01-31`. Only the browser knows the reader's today, so only it calls a day overdue.
#[component]
pub fn Day(day: String, #[prop(optional)] is_deadline: bool) -> impl IntoView {
    let (Clock { today, rendered_on, .. }, datetime) = (use_context().unwrap_or_default(), day.clone());
    let shown = Memo::new(move |_| {
        let today = today.get();
        let is_overdue = is_deadline && today.as_ref().is_some_and(|today| day < *today);
        let text = day_in_words(&day, today.as_ref().unwrap_or(&rendered_on.read_value()));
        (if is_overdue { text + ", overdue" } else { text }, is_overdue)
    });
    view! {
        <time datetime=datetime class:overdue=move || shown.read().1>
            {move || shown.get().0}
        </time>
    }
}

/// The reader's own day. It works in the browser only.
pub(super) fn today() -> String {
    on_the_wall(now(), "2030-01-31".len())
}

pub(super) fn day_in_words(day: &str, today: &str) -> String {
    const MONTHS: [&str; 12] = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
    let number =
        |part: std::ops::Range<usize>| day.get(part).and_then(|digits| digits.parse::<usize>().ok()).unwrap_or(1);
    let text = format!("{} {}", number(8..10), MONTHS[(number(5..7) + 11) % 12]);
    if day.get(..4) == today.get(..4) { text } else { format!("{text} {}", day.get(..4).unwrap_or_default()) }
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

/// What an [`EndField`] holds for this time.
pub fn end_as_typed(at: Option<Timestamp>) -> String {
    at.map(|at| on_the_wall(at, TO_THE_MINUTE)).unwrap_or_default()
}

/// When someone's access ends, in the reader's time zone. For dialogs only, which the server never renders.
#[component]
pub fn EndField(
    form: FormState,
    name: &'static str,
    #[prop(optional_no_strip)] at: Option<Timestamp>,
) -> impl IntoView {
    let value = end_as_typed(at);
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
