//! The parts that give every page the same shape.

use leptos::prelude::*;

use super::{Icon, PageTitle, Symbol};

/// The frame of pages outside any workspace.
#[component]
pub fn Lobby(#[prop(optional)] wide: bool, children: Children) -> impl IntoView {
    view! {
        <div class=if wide { "lobby wide" } else { "lobby" }>
            <header>
                <a class="brand" href="/" rel="external">
                    <svg viewBox="0 0 32 32" aria-hidden="true">
                        <rect width="32" height="32" rx="8" />
                        <path d="M8 23V10l8 9 8-9v13" />
                    </svg>
                    "Muster"
                </a>
            </header>
            <main>{children()}</main>
        </div>
    }
}

/// The page's heading, which is its title too. Children are its main actions.
#[component]
pub fn PageHeader(
    #[prop(into)] title: Signal<String>,
    #[prop(optional, into)] lead: Option<ViewFn>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let frame = use_context::<crate::data::Data<crate::frame::Frame>>();
    let project = use_context::<crate::data::Data<crate::projects::ProjectDetails>>();
    let place = move || match (project, frame) {
        (Some(project), _) => format!(" · {}", project.get().project.name),
        (None, Some(frame)) => format!(" · {}", frame.get().own.workspace.name),
        (None, None) => String::new(),
    };
    view! {
        <PageTitle text=Signal::derive(move || title.get() + &place()) />
        <div class="page-header">
            <div>
                <h1>{title}</h1>
                {lead.map(|lead| view! { <p class="lead">{lead.run()}</p> })}
            </div>
            {children.map(|actions| view! { <div class="actions">{actions()}</div> })}
        </div>
    }
}

#[component]
pub fn Section(title: &'static str, #[prop(optional)] lead: Option<&'static str>, children: Children) -> impl IntoView {
    let id = title.to_ascii_lowercase().replace(' ', "-");
    view! {
        <section class="section" aria-labelledby=id.clone()>
            <h2 id=id.clone()>{title}</h2>
            {lead.map(|lead| view! { <p class="lead">{lead}</p> })}
            {children()}
        </section>
    }
}

/// A list with nothing in it. Children say what to do next.
#[component]
pub fn Empty(symbol: Symbol, title: &'static str, children: Children) -> impl IntoView {
    view! {
        <div class="empty">
            <Icon symbol />
            <strong>{title}</strong>
            <p>{children()}</p>
        </div>
    }
}

/// A button that does something on the page. `tone` is `primary`, `danger`, `quiet`, or empty.
#[component]
pub fn Button(
    #[prop(into)] label: String,
    #[prop(optional)] tone: &'static str,
    #[prop(optional)] symbol: Option<Symbol>,
    #[prop(into)] on_click: Callback<()>,
) -> impl IntoView {
    view! {
        <button type="button" class=format!("button {tone}") on:click=move |_| on_click.run(())>
            {symbol.map(|symbol| view! { <Icon symbol /> })}
            {label}
        </button>
    }
}

/// `tone` is one of `good`, `warning`, `danger` and `accent`, or empty for neutral.
#[component]
pub fn Badge(#[prop(into)] text: String, #[prop(optional)] tone: &'static str) -> impl IntoView {
    view! { <span class=format!("badge {tone}")>{text}</span> }
}

#[component]
pub fn Loading() -> impl IntoView {
    view! {
        <p class="loading" role="status">
            "Loading…"
        </p>
    }
}
