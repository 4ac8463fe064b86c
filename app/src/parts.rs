//! The WASM comes in parts, so that a browser loads only the code of the pages that it shows.
//!
//! The build moves what only the pages listed here can reach out of the main module. A page that is not listed still
//! works, and is loaded with every other.

use futures::FutureExt;
use futures::future::LocalBoxFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;
use leptos::wasm_split::{SplitLoaderError, wasm_split};
use muster_model::ErrorCode;

use crate::ui::{FailurePage, Loading, Lobby, PageTitle};

type Loaded<T> = Result<T, SplitLoaderError>;

/// For each page, makes a function of the same name for the router.
macro_rules! parts {
    ($($part:ident: [$($feature:ident::$page:ident),* $(,)?],)*) => {
        $(
            mod $part {
                use super::*;

                #[allow(clippy::enum_variant_names)]
                pub enum Page { $($page),* }

                #[wasm_split($part, wasm_split_path = ::leptos::wasm_split, fallible, preload(load))]
                pub fn build(page: Page) -> Loaded<AnyView> {
                    Ok(match page { $(Page::$page => crate::$feature::$page().into_any()),* })
                }
            }
            $(
                #[allow(non_snake_case)]
                pub fn $page() -> AnyView {
                    show(stringify!($part), || $part::build($part::Page::$page).now_or_never())
                }
            )*
        )*

        fn load(part: &str) -> LocalBoxFuture<'static, Loaded<()>> {
            match part {
                $(stringify!($part) => $part::load().boxed_local(),)*
                _ => std::future::ready(Ok(())).boxed_local(),
            }
        }
    };
}

parts! {
    lobby: [
        accounts::AccountPage, accounts::ForgotPage, accounts::PasswordSetPage, accounts::ResetPage,
        accounts::SetupPage, accounts::SignInPage, accounts::SignUpPage, accounts::VerifyPage, inbox::UnsubscribePage,
        invitations::JoinPage, public::PublicKnowledgePage, public::PublicProjectPage, workspaces::StartPage,
        accounts::AccountDeletedPage, accounts::ConfirmAddressPage, accounts::DeleteAccountPage,
        workspaces::WorkspacesPage, agents::ConsentPage,
        accounts::ProviderPage, accounts::SecondStepPage, accounts::SecurityPage,
    ],
    work: [
        goals::GoalPage,
        activity::ActivityPage, goals::GoalsPage, inbox::InboxPage, knowledge::EntryPage, knowledge::KnowledgePage,
        projects::ProjectsPage, tasks::BoardPage, tasks::ListPage, tasks::TaskPage, workspaces::HomePage,
        knowledge::EntryHistoryPage, tasks::AllTasksPage, views::ViewsPage,
    ],
    people: [
        history::MemberChangesPage, history::ProjectChangesPage,
        members::AccessPage, members::MembersPage, projects::ProjectMembersPage, roles::RolesPage, teams::TeamPage,
        teams::TeamsPage, members::ReviewPage,
    ],
    operations: [
        approvals::ApprovalsPage, inbox::InboxWebhookPage,
        agents::AgentPage, agents::AgentsPage, audit::AuditPage, automations::AutomationPage,
        projects::ProjectSettingsPage, queue::QueuePage, workspaces::SettingsPage, workspaces::SignInSettingsPage,
        budgets::BudgetsPage, spend::SpendPage, imports::ImportPage, webhooks::WebhookPage, webhooks::WebhooksPage,
    ],
}

/// The server puts this into the context of every page.
#[derive(Clone, Copy)]
pub struct Assets {
    /// The path under which the assets are served.
    pub root: &'static str,
    /// The files of each part. Empty in a build without WASM.
    pub parts: &'static [(&'static str, &'static [&'static str])],
}

/// Hydrating cannot wait for anything, so the part that the server has named is loaded before it.
pub async fn load_shown_part() -> Loaded<()> {
    let marker = document().query_selector("[data-part]").ok().flatten();
    let part = marker.and_then(|marker| marker.get_attribute("data-part")).unwrap_or_default();
    // A part is several requests, and without it the page would not respond, so one that fails is made again.
    match load(&part).await {
        Ok(()) => Ok(()),
        Err(_) => load(&part).await,
    }
}

/// Shows a page of `part`. `build` gives `None` until the part is loaded, which on the server it always is.
fn show(part: &'static str, build: fn() -> Option<Loaded<AnyView>>) -> AnyView {
    if let Some(Ok(page)) = build() {
        return view! {
            {page}
            <div hidden data-part=part inner_html=preloads(part)></div>
        }
        .into_any();
    }
    let is_loaded = RwSignal::new(None);
    spawn_local(async move { _ = is_loaded.try_set(Some(load(part).await.is_ok())) });
    let content = move || match is_loaded.get() {
        Some(true) => untrack(|| build().and_then(Result::ok).unwrap_or_else(|| framed(part, not_loaded))),
        Some(false) => untrack(|| framed(part, not_loaded)),
        None => untrack(|| {
            framed(part, || {
                view! {
                    <PageTitle text="Loading" />
                    <Loading />
                }
                .into_any()
            })
        }),
    };
    content.into_any()
}

/// The lobby's pages bring their own frame. All others stand in the workspace's.
fn framed(part: &str, content: fn() -> AnyView) -> AnyView {
    if part == "lobby" { view! { <Lobby>{content()}</Lobby> }.into_any() } else { content() }
}

/// After an upgrade the server no longer has this version's parts. The failure page's button loads the page afresh.
fn not_loaded() -> AnyView {
    let error = ErrorCode::Unavailable.saying("Muster cannot be reached, or was upgraded since you opened this tab.");
    view! { <FailurePage error /> }.into_any()
}

/// Preload links for the part's files, so that they are fetched beside the main module and not after it.
fn preloads(part: &str) -> String {
    let Some(Assets { root, parts }) = use_context().filter(|_| cfg!(feature = "ssr")) else { return String::new() };
    let files = parts.iter().filter(|(name, _)| *name == part).flat_map(|(_, files)| *files);
    files.map(|file| preload(&format!("{root}/{file}"))).collect()
}

/// A preload link that a browser without JavaScript does not follow. `wasm` is not escaped, so it must come from the
/// build.
pub fn preload(wasm: &str) -> String {
    format!(r#"<link rel="preload" href="{wasm}" as="fetch" crossorigin="anonymous" media="(scripting: enabled)">"#)
}
