//! Which page answers which address.

use leptos::prelude::*;
use leptos_router::components::{ParentRoute, Route, Router, Routes};
use leptos_router::path;
use muster_model::Error;

use crate::ui::{DialogHost, FailurePage, Lobby, Toasts};
use crate::{
    accounts, activity, agents, audit, automations, data, frame, goals, inbox, invitations, knowledge, members,
    projects, public, queue, roles, tasks, teams, ui, workspaces,
};

#[component]
pub fn App() -> impl IntoView {
    leptos_meta::provide_meta_context();
    data::provide_contexts();
    ui::provide_contexts();
    let not_found = || view! { <Lobby><FailurePage error=Error::not_found() /></Lobby> };
    view! {
        <Router>
            <Routes fallback=not_found>
                <Route path=path!("") view=workspaces::StartPage />
                <Route path=path!("login") view=accounts::SignInPage />
                <Route path=path!("signup") view=accounts::SignUpPage />
                <Route path=path!("setup/:token") view=accounts::SetupPage />
                <Route path=path!("reset/:token") view=accounts::ResetPage />
                <Route path=path!("forgot") view=accounts::ForgotPage />
                <Route path=path!("verify/:token") view=accounts::VerifyPage />
                <Route path=path!("join/:token") view=invitations::JoinPage />
                <Route path=path!("account") view=accounts::AccountPage />
                <Route path=path!("workspaces") view=workspaces::WorkspacesPage />
                <Route path=path!("p/:ws/:project") view=public::PublicProjectPage />
                <Route path=path!("p/:ws/:project/knowledge/*key") view=public::PublicKnowledgePage />
                <ParentRoute path=path!("w/:ws") view=frame::WorkspaceFrame>
                    <ParentRoute path=path!("p/:project") view=projects::ProjectFrame>
                        <Route path=path!("") view=tasks::BoardPage />
                        <Route path=path!("tasks") view=tasks::ListPage />
                        <Route path=path!("tasks/:number") view=tasks::TaskPage />
                        <Route path=path!("queue") view=queue::QueuePage />
                        <Route path=path!("automation") view=automations::AutomationPage />
                        <Route path=path!("goals") view=goals::GoalsPage />
                        <Route path=path!("knowledge") view=knowledge::KnowledgePage />
                        <Route path=path!("knowledge/*key") view=knowledge::EntryPage />
                        <Route path=path!("members") view=projects::ProjectMembersPage />
                        <Route path=path!("activity") view=activity::ActivityPage />
                        <Route path=path!("audit") view=audit::AuditPage />
                        <Route path=path!("settings") view=projects::ProjectSettingsPage />
                    </ParentRoute>
                    <Route path=path!("inbox") view=inbox::InboxPage />
                    <Route path=path!("projects") view=projects::ProjectsPage />
                    <Route path=path!("") view=workspaces::HomePage />
                    <Route path=path!("members") view=members::MembersPage />
                    <Route path=path!("members/:member") view=members::AccessPage />
                    <Route path=path!("teams") view=teams::TeamsPage />
                    <Route path=path!("teams/:team") view=teams::TeamPage />
                    <Route path=path!("agents") view=agents::AgentsPage />
                    <Route path=path!("agents/:agent") view=agents::AgentPage />
                    <Route path=path!("roles") view=roles::RolesPage />
                    <Route path=path!("audit") view=audit::AuditPage />
                    <Route path=path!("settings") view=workspaces::SettingsPage />
                    <Route path=path!("*rest") view=frame::NoSuchPage />
                </ParentRoute>
            </Routes>
            <DialogHost />
            <Toasts />
        </Router>
    }
}
