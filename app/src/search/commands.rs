//! The palette's commands: which pages they lead to, which fit what was typed, and how they look.

use leptos::prelude::*;
use muster_model::Permission;

use crate::data::Data;
use crate::frame::Frame;

/// Each page's path within the workspace, and the permissions of which it needs one.
const DAILY_PAGES: [(&str, &str, &[Permission]); 3] =
    [("/inbox", "Inbox", &[]), ("", "My work", &[]), ("/projects", "Projects", &[])];
const SETTINGS_PAGES: [(&str, &str, &[Permission]); 6] = [
    ("/members", "Members", crate::members::KEYS_OF_THE_PAGE),
    ("/agents", "Agents", &[]),
    ("/teams", "Teams", &[Permission::MemberRead, Permission::TeamManage]),
    ("/roles", "Roles", &[Permission::MemberRead, Permission::RoleManage]),
    ("/audit", "Audit log", &[Permission::AuditRead]),
    ("/settings", "Settings", &[]),
];

/// The path and name of each page that the reader may open.
pub(super) fn places(frame: Data<Frame>) -> Vec<(String, String)> {
    let frame = frame.get();
    let open = |pages: &[(&str, &str, &[Permission])]| -> Vec<_> {
        let may_open =
            |needs: &[Permission]| needs.is_empty() || needs.iter().any(|key| frame.own.permissions.contains(*key));
        let pages = pages.iter().filter(|(.., needs)| may_open(needs));
        pages.map(|(path, name, _)| ((*path).to_owned(), (*name).to_owned())).collect()
    };
    let projects = frame.project_names().map(|(_, slug, name)| (format!("/p/{slug}"), name.to_owned()));
    open(&DAILY_PAGES).into_iter().chain(projects).chain(open(&SETTINGS_PAGES)).collect()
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
