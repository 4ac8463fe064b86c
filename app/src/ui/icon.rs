//! The icon set: strokes on a 16 px grid.

use leptos::prelude::*;
use leptos::tachys::html::InertElement;

#[derive(Clone, Copy, PartialEq)]
pub struct Symbol(pub &'static str);

impl Symbol {
    pub const AGENT: Self = Self("M3 6h10v7H3zM8 6V3M6 9v1M10 9v1M1 9v1M15 9v1");
    pub const ALERT: Self = Self("M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.01");
    pub const CALENDAR: Self = Self("M2.5 3.5h11v10h-11zM2.5 6.5h11M5.5 2v3M10.5 2v3");
    pub const EXPAND: Self = Self("M9.5 2.5h4v4M13.5 2.5L9 7M6.5 13.5h-4v-4M2.5 13.5L7 9");
    pub const PERSON: Self = Self("M5.5 5a2.5 2.5 0 105 0 2.5 2.5 0 10-5 0M3.5 13.5a4.5 4 0 019 0");
    pub const TAG: Self = Self("M2.5 2.5h5l6 6-5 5-6-6zM5.5 5.5v.01");
    pub const CHART: Self = Self("M2.5 13.5h11M4.5 11V8M8 11V3M11.5 11V6");
    pub const GAUGE: Self = Self("M3 12.5a6 6 0 1110 0M8 9.5L10.5 6");
    pub const CHECK: Self = Self("M3 8.5l3.5 3.5L13 4.5");
    pub const CHEVRON: Self = Self("M4.5 6.5L8 10l3.5-3.5");
    pub const CLIP: Self =
        Self("M13 7.5l-5 5a3.2 3.2 0 01-4.5-4.5L9 2.5a2.1 2.1 0 013 3L6.8 10.7a1 1 0 01-1.5-1.5L10 4.5");
    pub const CLOCK: Self = Self("M2 8a6 6 0 1012 0A6 6 0 102 8M8 4.5V8l2.5 1.5");
    pub const CLOSE: Self = Self("M4 4l8 8M12 4l-8 8");
    pub const COPY: Self = Self("M6 6h7.5v7.5H6zM10 3.5v-1H2.5V10h1");
    pub const DEVICE: Self = Self("M2 3h12v8H2zM6 14h4M8 11v3");
    pub const HOME: Self = Self("M2.5 7L8 2.5 13.5 7v6.5H10v-4H6v4H2.5z");
    pub const BOARD: Self = Self("M2.5 2.5h3v11h-3zM6.5 2.5h3v7h-3zM10.5 2.5h3v9h-3z");
    pub const BOOK: Self =
        Self("M8 4C6.5 2.8 4 2.8 2 3v9.5c2-.2 4.5-.2 6 1 1.5-1.2 4-1.2 6-1V3c-2-.2-4.5-.2-6 1zM8 4v9.5");
    pub const FLAG: Self = Self("M3.5 14V2.5h9L10.5 6l2 3.5h-9");
    pub const GLOBE: Self = Self("M2 8a6 6 0 1012 0A6 6 0 102 8h12M8 2c3 3.5 3 8.5 0 12M8 2c-3 3.5-3 8.5 0 12");
    pub const IMPORT: Self = Self("M8 2v8M5 7l3 3 3-3M2.5 10.5v3h11v-3");
    pub const INBOX: Self = Self("M2 9l2-6h8l2 6v4H2zM2 9h3.5l1 1.5h3l1-1.5H14");
    pub const LAYERS: Self = Self("M8 2.5L2 5.5l6 3 6-3zM2 8.25l6 3 6-3M2 11l6 3 6-3");
    pub const ROWS: Self = Self("M5.5 4h8M5.5 8h8M5.5 12h8M2.5 4v.01M2.5 8v.01M2.5 12v.01");
    pub const LINK: Self =
        Self("M6.5 9.5l3-3M7 4.5l1-1a3.18 3.18 0 014.5 4.5l-1 1M9 11.5l-1 1A3.18 3.18 0 013.5 8l1-1");
    pub const LOCK: Self = Self("M3.5 7h9v6.5h-9zM5.5 7V5a2.5 2.5 0 015 0v2");
    pub const LOG: Self = Self("M3.5 2h9v12h-9zM6 5.5h4M6 8h4M6 10.5h2");
    pub const MAIL: Self = Self("M2 3.5h12v9H2zM2 4.5l6 4.5 6-4.5");
    pub const MINUS: Self = Self("M3 8h10");
    pub const SWAP: Self = Self("M3 5.5h10L10.5 3M13 10.5H3L5.5 13");
    pub const MORE: Self =
        Self("M3 8a.5.5 0 101 0 .5.5 0 10-1 0M7.5 8a.5.5 0 101 0 .5.5 0 10-1 0M12 8a.5.5 0 101 0 .5.5 0 10-1 0");
    pub const PEOPLE: Self = Self(
        "M3.5 5a2.5 2.5 0 105 0 2.5 2.5 0 10-5 0M1.5 13.5a4.5 4 0 019 0M11 2.8a2.4 2.4 0 010 4.4M12.5 10a4 4 0 012 3.5",
    );
    pub const PLUS: Self = Self("M8 3v10M3 8h10");
    pub const SEARCH: Self = Self("M2.5 7a4.5 4.5 0 109 0 4.5 4.5 0 10-9 0M10.5 10.5l3 3");
    pub const SEND: Self = Self("M14 2L2 6.5l5 2.5 2.5 5zM14 2L7 9");
    pub const SETTINGS: Self =
        Self("M2 4.5h6M12 4.5h2M2 11.5h2M8 11.5h6M8 4.5a2 2 0 104 0 2 2 0 10-4 0M4 11.5a2 2 0 104 0 2 2 0 10-4 0");
    pub const TEAM: Self = Self(
        "M6 4a2 2 0 104 0 2 2 0 10-4 0M1.5 11.5a2 2 0 104 0 2 2 0 10-4 0M10.5 11.5a2 2 0 104 0 2 2 0 10-4 0M7 6L4.5 9.5M9 6l2.5 3.5M5.5 11.5h5",
    );
    pub const SHIELD: Self = Self("M8 1.8l5.2 2v4c0 3-2.2 5.2-5.2 6.4C5 13 2.8 10.8 2.8 7.8v-4zM5.8 8l1.5 1.5 3-3");
}

/// An icon is hidden from screen readers, so the control that holds it must have a name of its own.
#[component]
pub fn Icon(symbol: Symbol) -> impl IntoView {
    // The markup is one string, since a page has dozens of icons and Leptos allocates for each attribute.
    InertElement::new(format!(
        r#"<svg class="icon" viewBox="0 0 16 16" aria-hidden="true"><path d="{}"/></svg>"#,
        symbol.0
    ))
}
