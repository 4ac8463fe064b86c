//! A control acts only on what its reader saw. One that was just pressed, or has just taken another's place, *rests*
//! for a moment, and a click on it does nothing.
//!
//! Buttons that open a menu or a picker never rest, since they change nothing.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, KeyboardEvent, MouseEvent};

use crate::browser::{all_within, closest, edges_of, in_page, on_every, window_size};

/// The usual limit for a double click. It is also about how long it takes to notice a change and hold back.
const REST: Duration = Duration::from_millis(500);
/// Holds the number of the rest.
const RESTING: &str = "data-resting";
const BUTTON: &str = "button:not([aria-haspopup])";
/// A pick closes its picker, so a second click would land on what was beneath.
const BEGINS_A_REST: &str = "button:not([aria-haspopup]), .picker [role=option]";
const PRESSABLE: &str = "button:not([aria-haspopup]), a[href]";

/// Where a press happened, and so where its repetition would land.
#[derive(Clone, Copy, PartialEq)]
enum Spot {
    Point(f32, f32),
    Focus,
}

thread_local! {
    static RESTS_BEGUN: Cell<u32> = const { Cell::new(0) };
    static LAST_PRESS: Cell<Option<(u32, Spot)>> = const { Cell::new(None) };
    static BEFORE_DRAWING: RefCell<Option<Vec<Placed>>> = const { RefCell::new(None) };
}

pub(super) fn listen() {
    on_every("click", judge_click);
    // Whoever types or moves on has seen the page.
    on_every("input", |event| _ = event.is_trusted().then(end_all));
    on_every("keydown", |event| {
        let Some(event) = event.dyn_ref::<KeyboardEvent>() else { return };
        match event.key().as_str() {
            "Enter" if event.repeat() && target_of(event, BUTTON).is_some() => event.prevent_default(),
            "Enter" | " " => {}
            _ => end_all(),
        }
    });
}

fn judge_click(event: Event) {
    rest_at_last_press();
    if target_of(&event, &format!("[{RESTING}]")).is_some() {
        event.prevent_default();
        return event.stop_immediate_propagation();
    }
    let (Some(button), Some(click)) = (target_of(&event, BEGINS_A_REST), event.dyn_ref::<MouseEvent>()) else {
        return LAST_PRESS.set(None);
    };
    let is_by_key = click.detail() == 0;
    let spot = if is_by_key { Spot::Focus } else { Spot::Point(click.client_x() as f32, click.client_y() as f32) };
    let number = begin_rest();
    rest(&button, number);
    LAST_PRESS.set(Some((number, spot)));
    watch_the_spot(number);
}

fn target_of(event: &Event, selector: &str) -> Option<Element> {
    closest(event.target()?.dyn_ref()?, selector)
}

/// A press can close a dialog or open one, which brings another control to the same spot.
fn watch_the_spot(number: u32) {
    if LAST_PRESS.get().is_some_and(|(last, _)| last == number) {
        rest_at_last_press();
        request_animation_frame(move || watch_the_spot(number));
    }
}

fn rest_at_last_press() -> Option<()> {
    let (number, spot) = LAST_PRESS.get()?;
    let control = match spot {
        Spot::Point(x, y) => closest(&document().element_from_point(x, y)?, PRESSABLE),
        Spot::Focus => match document().active_element()? {
            field if field.matches("input") == Ok(true) => {
                closest(&field, "form")?.query_selector("[type=submit]").ok()?
            }
            focused => closest(&focused, PRESSABLE),
        },
    };
    control.map(|control| rest(&control, number))
}

fn begin_rest() -> u32 {
    let number = RESTS_BEGUN.get() + 1;
    RESTS_BEGUN.set(number);
    let end_it = move || {
        LAST_PRESS.set(LAST_PRESS.get().filter(|(last, _)| *last != number));
        wake(&format!("[{RESTING}='{number}']"));
    };
    set_timeout(end_it, REST);
    number
}

/// A later rest replaces an earlier one, and so ends later.
fn rest(control: &Element, number: u32) {
    if control.get_attribute(RESTING).and_then(|own| own.parse().ok()).is_none_or(|own: u32| own < number) {
        let _ = control.set_attribute(RESTING, &number.to_string());
        let _ = control.set_attribute("aria-disabled", "true");
    }
}

fn end_all() {
    LAST_PRESS.set(None);
    wake(&format!("[{RESTING}]"));
}

fn wake(selector: &str) {
    for control in in_page(selector) {
        let _ = control.remove_attribute(RESTING).and(control.remove_attribute("aria-disabled"));
    }
}

/// Lets the buttons of something that has just appeared rest, whatever was in their place.
pub fn rest_within(scope: &Element) {
    let number = begin_rest();
    all_within(scope, BUTTON).iter().for_each(|button| rest(button, number));
}

/// Call this before loaded data is drawn. Buttons that it puts where others were then rest.
pub fn rest_after_drawing() {
    if BEFORE_DRAWING.with_borrow(Option::is_some) {
        return;
    }
    BEFORE_DRAWING.set(Some(Placed::all()));
    request_animation_frame(|| {
        let (before, mut number) = (BEFORE_DRAWING.take().unwrap_or_default(), None);
        for now in Placed::all().iter().filter(|now| before.iter().any(|old| now.displaces(old))) {
            rest(&now.button, *number.get_or_insert_with(begin_rest));
        }
    });
}

/// A button that is in sight, with what it says and where it is.
struct Placed {
    button: Element,
    text: Option<String>,
    /// Left, top, right and bottom.
    edges: [f64; 4],
}

impl Placed {
    fn all() -> Vec<Self> {
        let [_, height] = window_size();
        let place = |button: Element| {
            let edges @ [_, top, _, bottom] = edges_of(&button);
            (bottom > 0.0 && top < height).then(|| Self { text: button.text_content(), button, edges })
        };
        // Behind a dialog nothing can be pressed, and a form's own button keeps its meaning.
        let scope = if in_page("dialog[open]").is_empty() { "" } else { "dialog " };
        in_page(&format!("{scope}{BUTTON}[type=button]")).into_iter().filter_map(place).collect()
    }

    fn displaces(&self, old: &Self) -> bool {
        let ([left, top, right, bottom], [old_left, old_top, old_right, old_bottom]) = (self.edges, old.edges);
        // Neighbours touch, and their edges are rounded.
        let overlaps =
            right.min(old_right) - left.max(old_left) > 1.0 && bottom.min(old_bottom) - top.max(old_top) > 1.0;
        overlaps && (self.button != old.button || self.text != old.text)
    }
}
