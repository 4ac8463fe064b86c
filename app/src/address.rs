//! Reading and changing the page's address. Filters live there, so that they survive a reload.

use std::sync::atomic::{AtomicBool, Ordering};

use leptos::prelude::*;
use leptos_router::NavigateOptions;
use leptos_router::hooks::{use_location, use_navigate, use_params_map};
use leptos_router::location::Url;
use leptos_router::params::ParamsMap;
use muster_model::single_sign_on::is_own_path;

/// A part of the path. While the router leaves the page it keeps its last value, so that nothing loads without it.
pub fn param(name: &'static str) -> Memo<String> {
    let params = use_params_map();
    Memo::new(move |last: Option<&String>| params.read().get(name).or_else(|| last.cloned()).unwrap_or_default())
}

/// The project in the path, as operations take it. Empty outside one.
pub fn project_param() -> String {
    let (ws, project) = (param("ws").get_untracked(), param("project").get_untracked());
    if project.is_empty() { project } else { format!("{ws}/{project}") }
}

/// Goes to another page of the app, without a full load. It outlives the component that asked for it.
pub fn navigator() -> impl Fn(&str) + Clone + Send + Sync + 'static {
    let navigate = use_navigate();
    move |path| navigate(path, NavigateOptions { resolve: false, ..Default::default() })
}

/// The query of the address.
#[derive(Clone, Copy)]
pub struct Query {
    path: Memo<String>,
    values: Memo<ParamsMap>,
    /// Takes the address, and whether it replaces this one in the history.
    navigate: Callback<(String, bool)>,
}

impl Query {
    /// The parameter that holds the place in a list. Changing a filter goes back to the list's start.
    pub const CURSOR: &str = "cursor";

    pub fn current() -> Self {
        let (location, navigate) = (use_location(), use_navigate());
        let options = |replace| NavigateOptions { replace, scroll: false, resolve: false, ..Default::default() };
        let navigate = Callback::new(move |(to, replace): (String, bool)| navigate(&to, options(replace)));
        Self { path: location.pathname, values: location.query, navigate }
    }

    pub fn get(self, name: &str) -> Option<String> {
        self.values.read().get(name).filter(|value| !value.is_empty())
    }

    /// The values that stand in one parameter, with commas between.
    pub fn list(self, name: &str) -> Vec<String> {
        self.get(name).iter().flat_map(|values| values.split(',')).map(str::to_owned).collect()
    }

    pub fn has_any(self, names: &[&str]) -> bool {
        names.iter().any(|name| self.get(name).is_some())
    }

    pub fn set(self, name: &'static str, value: &str) {
        self.replace_with(untrack(|| self.href_with(name, value)));
    }

    pub fn replace_with(self, href: String) {
        self.navigate.run((href, true));
    }

    /// Unlike [`Self::set`], this is a step that Back undoes.
    pub fn step_to(self, href: String) {
        self.navigate.run((href, false));
    }

    /// This page's address with one parameter changed. An empty value leaves it out.
    pub fn href_with(self, name: &'static str, value: &str) -> String {
        self.href_with_all(&[(name, value)])
    }

    pub fn href_with_all(self, changes: &[(&str, &str)]) -> String {
        let mut pairs: Vec<(String, String)> =
            self.values.get().into_iter().map(|(key, value)| (key.into(), value)).collect();
        pairs.retain(|(key, _)| changes.iter().all(|(name, _)| key != name) && key != Self::CURSOR);
        pairs.extend(changes.iter().map(|(name, value)| ((*name).to_owned(), (*value).to_owned())));
        let pairs = pairs.iter().filter(|(_, value)| !value.is_empty());
        let query: Vec<_> = pairs.map(|(key, value)| format!("{}={}", Url::escape(key), Url::escape(value))).collect();
        if query.is_empty() { self.path() } else { format!("{}?{}", self.path(), query.join("&")) }
    }

    pub fn path(self) -> String {
        self.path.get()
    }

    /// The sign-in page, set to come back here.
    pub fn sign_in_href(self) -> String {
        with_next("/login", untrack(|| Some(self.href_with("", ""))).as_deref())
    }
}

pub fn is_inside(path: &str, base: &str) -> bool {
    path.strip_prefix(base).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

pub fn with_next(path: &str, next: Option<&str>) -> String {
    match next {
        Some(next) if next != "/" => format!("{path}?next={}", Url::escape(next)),
        _ => path.to_owned(),
    }
}

/// `next` if it is a path on this site, else the start page.
pub fn local(next: Option<String>) -> String {
    next.filter(|path| is_own_path(path)).unwrap_or_else(|| "/".to_owned())
}

static IS_LEAVING: AtomicBool = AtomicBool::new(false);

/// Whether [`leave_for`] has been called. The page stays until the next one arrives, though what it shows may be gone.
pub fn is_leaving() -> bool {
    IS_LEAVING.load(Ordering::Relaxed)
}

/// Leaves for another page with a full load, which also starts afresh with the socket and all loaded data.
pub fn leave_for(path: &str) {
    #[cfg(feature = "ssr")]
    if let (Some(response), Ok(location)) = (use_context::<leptos_axum::ResponseOptions>(), path.try_into()) {
        response.set_status(http::StatusCode::SEE_OTHER);
        response.insert_header(http::header::LOCATION, location);
    }
    #[cfg(not(feature = "ssr"))]
    if window().location().replace(path).is_ok() {
        IS_LEAVING.store(true, Ordering::Relaxed);
        // Nothing tells a page that the reader has stopped the browser from leaving it.
        set_timeout(|| IS_LEAVING.store(false, Ordering::Relaxed), std::time::Duration::from_secs(30));
    }
}

/// Calls [`leave_for`], and gives the empty view that the page shows meanwhile.
pub fn redirect(path: &str) -> AnyView {
    leave_for(path);
    ().into_any()
}
