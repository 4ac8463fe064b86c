//! Small helpers over the browser's own interfaces. None may be called on the server.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{Element, Event, HtmlElement};

#[wasm_bindgen]
extern "C" {
    /// A browser can refuse storage, or run out of it. Nothing is kept then, and the page works as without it.
    pub type Storage;

    #[wasm_bindgen(method, catch, js_name = getItem)]
    pub fn get(this: &Storage, key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(method, catch, js_name = setItem)]
    pub fn set(this: &Storage, key: &str, value: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(method, js_name = removeItem)]
    pub fn remove(this: &Storage, key: &str);
    #[wasm_bindgen(method)]
    pub fn clear(this: &Storage);
}

#[wasm_bindgen]
extern "C" {
    type Shown;
    type Area;

    #[wasm_bindgen(method, js_name = getBoundingClientRect)]
    fn area(this: &Shown) -> Area;
    #[wasm_bindgen(method, js_name = scrollIntoView)]
    fn scroll_into_view(this: &Shown, options: &JsValue);
    #[wasm_bindgen(method, getter)]
    fn left(this: &Area) -> f64;
    #[wasm_bindgen(method, getter)]
    fn top(this: &Area) -> f64;
    #[wasm_bindgen(method, getter)]
    fn right(this: &Area) -> f64;
    #[wasm_bindgen(method, getter)]
    fn bottom(this: &Area) -> f64;
}

impl Storage {
    /// Lasts as long as this tab, through reloads too.
    pub fn of_tab() -> Option<Self> {
        Self::named("sessionStorage")
    }

    /// A change to it raises a `storage` event in the browser's other tabs.
    pub fn of_browser() -> Option<Self> {
        Self::named("localStorage")
    }

    fn named(name: &str) -> Option<Self> {
        js_sys::Reflect::get(&window(), &name.into()).ok().filter(JsValue::is_object).map(JsCast::unchecked_into)
    }
}

/// Hears every such event before any element does, for as long as the tab lives.
pub fn on_every(name: &str, handler: impl Fn(Event) + 'static) {
    let handler = Closure::wrap(Box::new(handler) as Box<dyn Fn(Event)>).into_js_value();
    let _ = window().add_event_listener_with_callback_and_bool(name, handler.unchecked_ref(), true);
}

pub fn all_within(scope: &Element, selector: &str) -> Vec<Element> {
    let Ok(nodes) = scope.query_selector_all(selector) else { return Vec::new() };
    (0..nodes.length()).filter_map(|index| nodes.item(index)).map(JsCast::unchecked_into).collect()
}

pub fn in_page(selector: &str) -> Vec<Element> {
    document().body().map(|body| all_within(&body, selector)).unwrap_or_default()
}

pub fn first_in_page(selector: &str) -> Option<HtmlElement> {
    document().query_selector(selector).ok().flatten().map(JsCast::unchecked_into)
}

/// Left, top, right and bottom, within the window.
pub fn edges_of(element: &Element) -> [f64; 4] {
    let area = element.unchecked_ref::<Shown>().area();
    [area.left(), area.top(), area.right(), area.bottom()]
}

/// Width and height.
pub fn window_size() -> [f64; 2] {
    [window().inner_width(), window().inner_height()]
        .map(|size| size.ok().and_then(|size| size.as_f64()).unwrap_or(0.0))
}

/// Scrolls no further than it takes to show the element.
pub fn reveal(element: &Element) {
    if let Ok(options) = js_sys::JSON::parse(r#"{"block":"nearest","inline":"nearest"}"#) {
        element.unchecked_ref::<Shown>().scroll_into_view(&options);
    }
}

/// Resolves when the views have followed the signals that were set before.
pub async fn after_drawing() {
    let (done, drawn) = futures::channel::oneshot::channel();
    set_timeout(move || _ = done.send(()), std::time::Duration::ZERO);
    let _ = drawn.await;
}

pub fn closest(element: &Element, selector: &str) -> Option<Element> {
    element.closest(selector).ok().flatten()
}

/// Tells listeners of a value that was written by code, as the browser does for one that was typed.
pub fn announce_input(element: &Element) {
    for name in ["input", "change"] {
        if let Ok(event) = Event::new(name) {
            event.init_event_with_bubbles(name, true);
            let _ = element.dispatch_event(&event);
        }
    }
}

/// Text that is unlikely ever to be made again. It is no secret.
pub fn unique_text() -> String {
    let random = || (js_sys::Math::random() * 2f64.powi(52)) as u64;
    format!("{:x}-{:x}-{:x}", js_sys::Date::now() as u64, random(), random())
}
