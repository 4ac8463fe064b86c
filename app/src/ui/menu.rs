//! A button with a menu, on the browser's own popover: it opens without JavaScript, and closes on Escape.

use leptos::ev::KeyboardEvent;
use leptos::html;
use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{HtmlElement, ToggleEvent};

use super::{Icon, Symbol};

#[component]
pub fn Menu(
    /// The menu's id, which must be unique in the page.
    #[prop(into)]
    id: String,
    /// The button's name for a screen reader.
    #[prop(into)]
    label: Signal<String>,
    /// What the button shows. Three dots by default.
    #[prop(optional, into)]
    face: Option<ViewFn>,
    #[prop(default = "button quiet square")] class: &'static str,
    /// Renders the items before it is opened, for menus that must work without JavaScript.
    #[prop(optional)]
    eager: bool,
    /// Its button gets the focus back if the menu is built anew elsewhere, as a card's is in its next column.
    #[prop(optional)]
    keeps_focus: bool,
    children: ChildrenFn,
) -> impl IntoView {
    let (node, was_opened) = (NodeRef::<html::Div>::new(), RwSignal::new(eager));
    let has_items = Memo::new(move |_| was_opened.get());

    // The menu may have been opened before hydration.
    node.on_load(move |menu| was_opened.update(|opened| *opened |= menu.matches(":popover-open") == Ok(true)));
    let focus_first = move |event: web_sys::Event| {
        if let Some(menu) =
            node.try_get_untracked().flatten().filter(|_| event.unchecked_ref::<ToggleEvent>().new_state() == "open")
        {
            let items = items_of(&menu);
            let checked = items.iter().find(|item| item.matches("[aria-checked=true], [aria-current]") == Ok(true));
            checked.or(items.first()).map(HtmlElement::focus);
        }
    };
    view! {
        <button
            type="button"
            class=class
            popovertarget=id.clone()
            aria-haspopup="menu"
            aria-label=label
            data-focus-key=keeps_focus.then(|| id.clone())
        >
            {face.map_or_else(|| view! { <Icon symbol=Symbol::MORE /> }.into_any(), |face| face.run())}
        </button>
        <div
            id=id
            class="menu"
            popover="auto"
            role="menu"
            aria-label=label
            node_ref=node
            on:beforetoggle=move |_: web_sys::Event| { _ = was_opened.try_set(true) }
            on:toggle=focus_first
            on:keydown=move |event| { _ = node.get_untracked().map(|menu| move_focus(&menu, &event)) }
            // The menu closes before the item acts, so that a dialog which the item opens gives the focus back to the
            // menu's button.
            on:click:capture=move |_| drop(node.try_get_untracked().flatten().map(|menu| menu.hide_popover()))
        >
            {move || has_items.get().then(|| children())}
        </div>
    }
}

#[component]
pub fn MenuItem(
    #[prop(into)] label: String,
    #[prop(optional, into)] description: Option<String>,
    /// Makes the item one of a set of choices, and says whether it is the chosen one.
    #[prop(optional)]
    checked: Option<bool>,
    #[prop(optional)] danger: bool,
    /// The key that does the same.
    #[prop(optional)]
    keys: Option<&'static str>,
    #[prop(into)] on_select: Callback<()>,
) -> impl IntoView {
    view! {
        <button
            type="button"
            role=if checked.is_some() { "menuitemradio" } else { "menuitem" }
            aria-checked=checked.map(|checked| if checked { "true" } else { "false" })
            class=danger.then_some("danger")
            aria-keyshortcuts=keys
            on:click=move |_| on_select.run(())
        >
            <span>{label}" "{description.map(|text| view! { <small>{text}</small> })}</span>
            {keys.map(|keys| view! { <kbd aria-hidden="true">{keys}</kbd> })}
            {(checked == Some(true)).then(|| view! { <Icon symbol=Symbol::CHECK /> })}
        </button>
    }
}

fn items_of(menu: &HtmlElement) -> Vec<HtmlElement> {
    let Ok(nodes) = menu.query_selector_all("[role^=menuitem]") else { return Vec::new() };
    (0..nodes.length()).filter_map(|index| nodes.item(index)).map(JsCast::unchecked_into).collect()
}

fn move_focus(menu: &HtmlElement, event: &KeyboardEvent) {
    let (items, focused) = (items_of(menu), document().active_element());
    let at = items.iter().position(|item| focused.as_ref() == Some(item.as_ref())).unwrap_or(0);
    let Some(last) = items.len().checked_sub(1) else { return };
    let next = match event.key().as_str() {
        "ArrowDown" => (at + 1) % items.len(),
        "ArrowUp" => (at + last) % items.len(),
        "Home" => 0,
        "End" => last,
        "Tab" => return menu.hide_popover().unwrap_or_default(),
        _ => return,
    };
    event.prevent_default();
    let _ = items[next].focus();
}
