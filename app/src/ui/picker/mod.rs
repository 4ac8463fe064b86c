//! The one picker, for members, labels, projects and every other choice from a list.
//!
//! Like the dialog it belongs to the app, so that no live update can close it, and it lies above all else, so that
//! nothing clips it.

mod days;
mod field;
mod list;
mod matching;

use std::sync::Arc;

pub use days::day_picker;
pub use field::PickerField;
use futures::future::LocalBoxFuture;
use leptos::html;
use leptos::prelude::*;
use leptos_router::hooks::use_location;
use web_sys::{Element, HtmlElement};

use super::list::built_anew;
use super::{Choice, focus};
use crate::browser::{edges_of, window_size};
use crate::data::{Found, Outcome};

/// The most room that `style/picker.css` gives it.
const SIZE: [f64; 2] = [300.0, 380.0];
const MARGIN: f64 = 8.0;

type Find = Arc<dyn Fn(String) -> LocalBoxFuture<'static, Outcome<Found>> + Send + Sync>;
type FromWords = Arc<dyn Fn(&str) -> Vec<Choice> + Send + Sync>;
type Mark = Arc<dyn Fn(&Choice) -> Option<AnyView> + Send + Sync>;
/// Gets the choice, and whether it is now chosen. Only one of many can be unchosen.
type OnPick = Arc<dyn Fn(Choice, bool) + Send + Sync>;

/// What a picker offers.
#[derive(Clone, Default)]
pub struct Picker {
    pub title: String,
    pub choices: Vec<Choice>,
    /// The values that are chosen now.
    pub chosen: Vec<String>,
    /// The values that are shown but cannot be picked. Their descriptions say why.
    pub refused: Vec<String>,
    pub takes_many: bool,
    /// Finds further choices on the server, when `choices` are not all.
    find: Option<Find>,
    /// Makes choices of the typed words themselves, such as a new label.
    from_words: Option<FromWords>,
    mark: Option<Mark>,
    has_calendar: bool,
}

impl Picker {
    pub fn new(title: impl Into<String>, choices: Vec<Choice>) -> Self {
        Self { title: title.into(), choices, ..Default::default() }
    }

    pub fn with_chosen(self, chosen: impl IntoIterator<Item = String>) -> Self {
        Self { chosen: chosen.into_iter().collect(), ..self }
    }

    pub fn finding<F: Future<Output = Outcome<Found>> + 'static>(
        self,
        find: impl Fn(String) -> F + Send + Sync + 'static,
    ) -> Self {
        Self { find: Some(Arc::new(move |words| Box::pin(find(words)))), ..self }
    }

    pub fn making(self, from_words: impl Fn(&str) -> Vec<Choice> + Send + Sync + 'static) -> Self {
        Self { from_words: Some(Arc::new(from_words)), ..self }
    }

    /// Puts a sign before each choice. A member gets their avatar without this.
    pub fn marked(self, mark: impl Fn(&Choice) -> Option<AnyView> + Send + Sync + 'static) -> Self {
        Self { mark: Some(Arc::new(mark)), ..self }
    }
}

#[derive(Clone)]
struct Opened {
    picker: Picker,
    on_pick: OnPick,
    /// The edges of what it belongs to.
    beside: Option<[f64; 4]>,
}

#[derive(Clone, Copy, Default)]
pub struct Pickers {
    opened: RwSignal<Option<Opened>>,
    node: NodeRef<html::Dialog>,
}

impl Pickers {
    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// Without an element to stand `beside`, it opens near the top of the window.
    pub fn open(
        self,
        picker: Picker,
        beside: Option<&Element>,
        on_pick: impl Fn(Choice, bool) + Send + Sync + 'static,
    ) {
        self.opened.set(Some(Opened { picker, on_pick: Arc::new(on_pick), beside: beside.map(edges_of) }));
    }

    /// The browser returns the focus at once, so that the very next key reaches the page.
    fn close(self) {
        self.node.get_untracked().inspect(|dialog| dialog.close());
    }
}

#[component]
pub fn PickerHost() -> impl IntoView {
    let (pickers, path) = (Pickers::current(), use_location().pathname);
    Effect::new(move || {
        path.track();
        pickers.close();
    });
    let content = move || {
        let Opened { picker, on_pick, beside } = pickers.opened.get_untracked()?;
        // It opens after its content is in place, so that the browser can focus the search.
        Effect::new(move || {
            if let Some(dialog) = pickers.node.get().filter(|dialog| !dialog.open()) {
                place(&dialog, beside);
                let _ = dialog.show_modal();
            }
        });
        Some(list::content(pickers, picker, on_pick))
    };
    // The `close` event comes late, so another picker may have been opened meanwhile.
    let forget = move |_| {
        if pickers.node.get_untracked().is_some_and(|dialog| !dialog.open()) {
            pickers.opened.set(None);
            focus::recover();
        }
    };
    // The content fills the element, so a click on the element itself is one on its backdrop.
    let close_on_backdrop = move |event: leptos::ev::MouseEvent| {
        if event.target() == event.current_target() {
            pickers.close();
        }
    };
    view! {
        <dialog
            class="picker"
            node_ref=pickers.node
            aria-label=move || pickers.opened.read().as_ref().map(|opened| opened.picker.title.clone())
            on:close=forget
            on:click=close_on_backdrop
        >
            {built_anew(move || pickers.opened.read().is_some(), move || content().into_any())}
        </dialog>
    }
}

/// Below what it belongs to, or above where there is no room, and always inside the window.
fn place(dialog: &HtmlElement, beside: Option<[f64; 4]>) {
    let ([window_width, window_height], [width, height]) = (window_size(), SIZE);
    let [left, top, _, bottom] = beside.unwrap_or([(window_width - width) / 2.0, 96.0, 0.0, 96.0]);
    // The bounds are left to the browser, so that they hold when the window is resized.
    let within = |start: f64, size: f64, side| format!("clamp({MARGIN}px, {start}px, {side} - {}px)", size + MARGIN);
    let left = within(left, width, "100vw");
    let inset = if bottom + height > window_height && top > height && top < window_height {
        format!("auto auto {} {left}", within(window_height - top + MARGIN / 2.0, height, "100dvh"))
    } else {
        format!("{} auto auto {left}", within(bottom + MARGIN / 2.0, height, "100dvh"))
    };
    let _ = HtmlElement::style(dialog).set_property("inset", &inset);
}
