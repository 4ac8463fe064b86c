//! The search palette, which Ctrl-K or Cmd-K opens from anywhere in a workspace.

use leptos::ev::KeyboardEvent;
use leptos::prelude::*;

use crate::address::navigator;
use crate::data::{Call, Data, Found, Outcome, lookup};
use crate::frame::Frame;
use crate::ui::{Choice, Dialogs, Icon, Symbol};

/// Each choice's value is a path inside the workspace.
#[server(prefix = "/fn", endpoint = "search", protocol = Call)]
async fn search(ws: String, q: String) -> Outcome<Found> {
    use muster_model::search::{Hit, HitKind, SearchQuery};
    use muster_model::{Keyed, Permission};

    let (muster, caller) = crate::data::requester()?;
    let hits = muster.search(&caller, &ws, &SearchQuery { q: Some(q) }).await?.items;
    let projects = muster.all_projects(&caller, &ws).await?;
    // A guest has no member list but those of their projects.
    let members = match (muster.own_permissions(&caller, &ws).await?.contains(Permission::MemberRead), projects.first())
    {
        (false, Some(project)) => format!("/p/{}/members", project.slug),
        _ => "/members".to_owned(),
    };
    let choice = |Hit { kind, id, title, project, number }| {
        let (slug, number) = (project.unwrap_or_default(), number.unwrap_or_default());
        let place = projects.iter().find(|project| project.slug == slug).map_or("", |project| &project.name);
        match kind {
            HitKind::Project => Choice::new(format!("/p/{slug}"), title).described(kind.label()),
            HitKind::Task => {
                Choice::new(format!("/p/{slug}/tasks/{number}"), title).described(format!("#{number} in {place}"))
            }
            HitKind::Knowledge => {
                Choice::new(format!("/p/{slug}/knowledge/{id}"), title).described(format!("Knowledge in {place}"))
            }
            HitKind::Member => {
                Choice::new(format!("{members}?q={}", leptos_router::location::Url::escape(&title)), title)
                    .described(kind.label())
            }
        }
    };
    Ok(Found { choices: hits.into_iter().map(choice).collect(), is_cut: false })
}

pub fn open_search(dialogs: Dialogs, frame: Data<Frame>) {
    dialogs.open("Search", move || view! { <Palette frame /> });
}

#[component]
pub fn SearchButton(frame: Data<Frame>) -> impl IntoView {
    let dialogs = Dialogs::current();
    view! {
        <button
            type="button"
            class="button quiet search-button"
            aria-label="Search"
            aria-keyshortcuts="Control+K Meta+K"
            on:click=move |_| open_search(dialogs, frame)
        >
            <Icon symbol=Symbol::SEARCH />
            <span class="wide-only muted">"Search"</span>
            <kbd class="wide-only" aria-hidden="true">
                "Ctrl K"
            </kbd>
        </button>
    }
}

#[component]
fn Palette(frame: Data<Frame>) -> impl IntoView {
    let (words, active, dialogs, navigate) =
        (RwSignal::new(None), RwSignal::new(0), Dialogs::current(), StoredValue::new(navigator()));
    let lookup = lookup(words.into(), move |q| search(frame.workspace_id(), q));
    let found = lookup.found;
    // Before anything is typed, the palette offers the projects.
    let choices = Memo::new(move |_| match found.get() {
        Some(found) => found.choices,
        None if lookup.failure.read().is_some() => Vec::new(),
        None => frame
            .peek()
            .projects
            .iter()
            .map(|project| Choice::new(format!("/p/{}", project.slug), &project.name).described("Project"))
            .collect(),
    });
    let go = move |index: usize| {
        if let Some(choice) = choices.get_untracked().get(index) {
            navigate.get_value()(&frame.href(&choice.value));
            dialogs.close();
        }
    };
    // An Enter that comes before the answer is for the words that were typed, not for the choices still shown.
    let (is_stale, was_entered) = (StoredValue::new(false), StoredValue::new(false));
    Effect::new(move || {
        found.track();
        is_stale.set_value(false);
        if std::mem::take(&mut *was_entered.write_value()) {
            go(0);
        }
    });
    let on_key = move |event: KeyboardEvent| {
        let (count, at) = (choices.read_untracked().len().max(1), active.get_untracked());
        match event.key().as_str() {
            "ArrowDown" => active.set((at + 1) % count),
            "ArrowUp" => active.set((at + count - 1) % count),
            "Enter" if is_stale.get_value() => was_entered.set_value(true),
            "Enter" => go(at),
            _ => return,
        }
        event.prevent_default();
        document()
            .get_element_by_id(&format!("hit-{}", active.get_untracked()))
            .inspect(|hit| hit.scroll_into_view_with_bool(false));
    };
    let on_input = move |event| {
        active.set(0);
        is_stale.set_value(true);
        was_entered.set_value(false);
        words.set(Some(event_target_value(&event)).filter(|words| !words.trim().is_empty()));
    };
    let option = move |(index, choice): (usize, Choice)| {
        view! {
            <li
                id=format!("hit-{index}")
                role="option"
                aria-selected=move || if active.get() == index { "true" } else { "false" }
                on:click=move |_| go(index)
            >
                <span class="grow truncate">{choice.label}</span>
                " "
                <span class="muted truncate">{choice.description}</span>
            </li>
        }
    };
    let has_any = move || !choices.read().is_empty();
    view! {
        <div class="form palette">
            <input
                role="combobox"
                aria-label="Search tasks, knowledge, projects and members"
                placeholder="Tasks, knowledge, projects and members"
                aria-controls="hits"
                aria-expanded=move || if has_any() { "true" } else { "false" }
                aria-activedescendant=move || has_any().then(|| format!("hit-{}", active.get()))
                maxlength="200"
                autocomplete="off"
                autofocus
                on:input=on_input
                on:keydown=on_key
            />
            <ul id="hits" class="suggestions" role="listbox" aria-label="Results" hidden=move || !has_any()>
                {move || choices.get().into_iter().enumerate().map(option).collect_view()}
            </ul>
            {lookup.problem()}
            <p class="muted" role="status">
                {move || (!has_any() && found.read().is_some()).then_some("Nothing that you can read matches.")}
            </p>
        </div>
    }
}
