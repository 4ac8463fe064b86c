//! Saved views. A view is opened as its list with the view's filter in the address, so it can be changed like any other.

mod bar;
mod editor;

pub use bar::ViewActions;
use leptos::prelude::*;
use leptos_router::location::Url;
use muster_model::ids::Id;
use muster_model::tasks::TaskFilter;
use muster_model::views::SavedView;

use crate::address::Query;
use crate::data::{Data, Topics, page};
use crate::frame::Frame;
use crate::frame::places::ALL_TASKS;
use crate::ui::{Badge, Empty, Icon, PageHeader, Symbol, rows};

/// The parameter with the id of the view that a list was opened as.
pub const OPEN_VIEW: &str = "view";

/// Within the workspace.
pub fn path_of(frame: &Frame, view: &SavedView) -> String {
    let project = frame.project_names().find(|(id, ..)| Some(*id) == view.project_id.as_ref());
    let list = project.map_or_else(|| ALL_TASKS.path.to_owned(), |(_, slug, _)| format!("/p/{slug}/tasks"));
    format!("{list}?{OPEN_VIEW}={}{}", view.id, parameters(&view.filter))
}

/// Each begins with `&`.
pub fn parameters(filter: &TaskFilter) -> String {
    let fields = serde_json::to_value(filter).unwrap_or_default();
    let pair = |(name, value): (&String, &serde_json::Value)| Some(format!("&{name}={}", Url::escape(value.as_str()?)));
    fields.as_object().into_iter().flatten().filter_map(pair).collect()
}

/// The view that the address names, while the reader can see it.
pub fn open_view(frame: Data<Frame>, query: Query) -> Memo<Option<SavedView>> {
    Memo::new(move |_| {
        let id = query.get(OPEN_VIEW)?;
        frame.get().views.iter().find(|view| view.id.as_str() == id).cloned()
    })
}

/// The heading of a list: the name of its view, or else `plain`.
pub fn list_title(plain: &'static str) -> Signal<String> {
    let open = open_view(Data::of_frame(), Query::current());
    Signal::derive(move || open.get().map_or_else(|| plain.to_owned(), |view| view.name))
}

#[component]
pub fn ViewsPage() -> impl IntoView {
    page(
        Topics::Never,
        async || Ok(()),
        |_| {
            let frame = Data::<Frame>::of_frame();
            let is_empty = frame.part(|frame| frame.views.is_empty());
            view! {
                <PageHeader title="Views" />
                <ul class="card-list" hidden=is_empty>
                    {rows(
                        move || frame.get().views.clone(),
                        |saved| saved.id.to_string(),
                        move |saved| row(frame, saved),
                    )}
                </ul>
                <Show when=move || is_empty.get()>
                    <Empty symbol=Symbol::LAYERS title="No views yet">
                        "Filter a project's list or "
                        <a href=frame.href(ALL_TASKS.path)>"all tasks"</a>
                        ", and choose Save view."
                    </Empty>
                </Show>
            }
            .into_any()
        },
    )
}

fn row(frame: Data<Frame>, saved: Memo<SavedView>) -> AnyView {
    let place = move || saved.get().project_id.map_or_else(|| "All projects".to_owned(), |id| frame.project_name(&id));
    view! {
        <li>
            <Icon symbol=Symbol::LAYERS />
            <div class="grow">
                <a class="stretched" href=move || frame.href(&path_of(&frame.get(), &saved.get()))>
                    {move || saved.get().name}
                </a>
                <small>{place}</small>
            </div>
            {move || view! { <Badge text=if saved.read().shared { "Shared" } else { "Only you" } /> }}
        </li>
    }
    .into_any()
}
