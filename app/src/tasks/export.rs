//! Downloading a list as CSV.

use leptos::prelude::*;
use muster_model::tasks::TaskFilter;

use crate::views::parameters;

/// `list` is its path in the API, such as `projects/site/tasks`.
pub(super) fn export_link(list: String, filter: Memo<TaskFilter>, is_empty: Memo<bool>) -> AnyView {
    let href = move || format!("/api/v1/{list}/export?{}", parameters(&filter.get()).trim_start_matches('&'));
    view! {
        <a class="button quiet" download="" href=href hidden=move || is_empty.get()>
            "Export CSV"
        </a>
    }
    .into_any()
}
