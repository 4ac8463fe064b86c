//! The palette's commands: which pages they lead to, which fit what was typed, and how they look.

use leptos::prelude::*;

use crate::data::Data;
use crate::frame::Frame;
use crate::frame::places::{
    ADMINISTRATION, AGENTS, ALL_TASKS, INBOX, MEMBERS, MY_WORK, PROJECTS, Place, REVIEW, SETTINGS, VIEWS,
};

/// The path and name of each page that the reader may open.
pub(super) fn places(frame: Data<Frame>) -> Vec<(String, String)> {
    let frame = frame.get();
    let open = |pages: &[Place]| -> Vec<_> {
        let pages = pages.iter().filter(|page| page.is_for(frame.own.permissions));
        pages.map(|page| (page.path.to_owned(), page.name.to_owned())).collect()
    };
    let projects = frame.project_names().map(|(_, slug, name)| (format!("/p/{slug}"), name.to_owned()));
    let further = open(&[MEMBERS, REVIEW, SETTINGS]).into_iter().chain(open(&ADMINISTRATION));
    let mut first = open(&[INBOX, MY_WORK, AGENTS, ALL_TASKS, PROJECTS]);
    if !frame.views.is_empty() {
        first.extend(open(&[VIEWS]));
    }
    let views = frame.views.iter().map(|view| (crate::views::path_of(&frame, view), format!("the view {}", view.name)));
    first.into_iter().chain(projects).chain(views).chain(further).collect()
}

/// Each typed word must begin a word of the label, or a few letters of a search would list unrelated commands above its
/// hits. In a script without spaces it may stand anywhere.
pub(super) fn fits(label: &str, typed: &str) -> bool {
    let label = label.to_lowercase();
    let begins_a_word = |word: &str| {
        label.match_indices(word).any(|(at, _)| !label[..at].ends_with(|last: char| last.is_ascii_alphanumeric()))
    };
    typed.to_lowercase().split_whitespace().all(begins_a_word)
}

pub(super) fn contents(label: String, keys: Option<&'static str>) -> AnyView {
    let key = |key: &'static str| {
        view! {
            " "
            <kbd>{key}</kbd>
        }
    };
    view! {
        <bdi class="grow truncate">{label}</bdi>
        <span>{keys.unwrap_or_default().split_whitespace().map(key).collect_view()}</span>
    }
    .into_any()
}
