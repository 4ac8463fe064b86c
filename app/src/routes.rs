//! Which page answers which address.

use leptos::prelude::*;
use leptos_router::components::{ParentRoute, Route, Router, Routes};
use leptos_router::path;
use muster_model::Error;

use crate::attachments::{UploadTray, provide_uploads};
use crate::ui::{DialogHost, FailurePage, Lobby, PickerHost, Toasts};
use crate::{data, frame, parts, projects, ui};

#[component]
pub fn App() -> impl IntoView {
    leptos_meta::provide_meta_context();
    data::provide_contexts();
    ui::provide_contexts();
    provide_uploads();
    let not_found = || {
        view! {
            <Lobby>
                <FailurePage error=Error::not_found() />
            </Lobby>
        }
    };
    view! {
        <Router>
            <Routes fallback=not_found>
                <Route path=path!("") view=parts::StartPage />
                <Route path=path!("login") view=parts::SignInPage />
                <Route path=path!("login/second-factor") view=parts::SecondStepPage />
                <Route path=path!("signup") view=parts::SignUpPage />
                <Route path=path!("setup/:token") view=parts::SetupPage />
                <Route path=path!("reset/:token") view=parts::ResetPage />
                <Route path=path!("password-set") view=parts::PasswordSetPage />
                <Route path=path!("forgot") view=parts::ForgotPage />
                <Route path=path!("verify/:token") view=parts::VerifyPage />
                <Route path=path!("address/:token") view=parts::ConfirmAddressPage />
                <Route path=path!("account/delete") view=parts::DeleteAccountPage />
                <Route path=path!("account/deleted") view=parts::AccountDeletedPage />
                <Route path=path!("unsubscribe/:token") view=parts::UnsubscribePage />
                <Route path=path!("join/:token") view=parts::JoinPage />
                <Route path=path!("account") view=parts::AccountPage />
                <Route path=path!("account/provider") view=parts::ProviderPage />
                <Route path=path!("account/security") view=parts::SecurityPage />
                <Route path=path!("oauth/authorize") view=parts::ConsentPage />
                <Route path=path!("workspaces") view=parts::WorkspacesPage />
                <Route path=path!("p/:ws/:project") view=parts::PublicProjectPage />
                <Route path=path!("p/:ws/:project/knowledge/*key") view=parts::PublicKnowledgePage />
                <ParentRoute path=path!("w/:ws") view=frame::WorkspaceFrame>
                    <ParentRoute path=path!("p/:project") view=projects::ProjectFrame>
                        <Route path=path!("") view=parts::BoardPage />
                        <Route path=path!("tasks") view=parts::ListPage />
                        <Route path=path!("tasks/:number") view=parts::TaskPage />
                        <Route path=path!("queue") view=parts::QueuePage />
                        <Route path=path!("automation") view=parts::AutomationPage />
                        <Route path=path!("import") view=parts::ImportPage />
                        <Route path=path!("goals") view=parts::GoalsPage />
                        <Route path=path!("goals/:goal") view=parts::GoalPage />
                        <Route path=path!("knowledge") view=parts::KnowledgePage />
                        <Route path=path!("knowledge/*key") view=parts::EntryPage />
                        <Route path=path!("knowledge-history/*key") view=parts::EntryHistoryPage />
                        <Route path=path!("members") view=parts::ProjectMembersPage />
                        <Route path=path!("members/changes") view=parts::ProjectChangesPage />
                        <Route path=path!("activity") view=parts::ActivityPage />
                        <Route path=path!("audit") view=parts::AuditPage />
                        <Route path=path!("settings") view=parts::ProjectSettingsPage />
                    </ParentRoute>
                    <Route path=path!("inbox") view=parts::InboxPage />
                    <Route path=path!("inbox/webhook") view=parts::InboxWebhookPage />
                    <Route path=path!("projects") view=parts::ProjectsPage />
                    <Route path=path!("tasks") view=parts::AllTasksPage />
                    <Route path=path!("views") view=parts::ViewsPage />
                    <Route path=path!("") view=parts::HomePage />
                    <Route path=path!("members") view=parts::MembersPage />
                    <Route path=path!("members/review") view=parts::ReviewPage />
                    <Route path=path!("members/:member") view=parts::AccessPage />
                    <Route path=path!("members/:member/changes") view=parts::MemberChangesPage />
                    <Route path=path!("teams") view=parts::TeamsPage />
                    <Route path=path!("teams/:team") view=parts::TeamPage />
                    <Route path=path!("agents") view=parts::AgentsPage />
                    <Route path=path!("agents/:agent") view=parts::AgentPage />
                    <Route path=path!("approvals") view=parts::ApprovalsPage />
                    <Route path=path!("roles") view=parts::RolesPage />
                    <Route path=path!("budgets") view=parts::BudgetsPage />
                    <Route path=path!("spend") view=parts::SpendPage />
                    <Route path=path!("webhooks") view=parts::WebhooksPage />
                    <Route path=path!("webhooks/:webhook") view=parts::WebhookPage />
                    <Route path=path!("audit") view=parts::AuditPage />
                    <Route path=path!("settings") view=parts::SettingsPage />
                    <Route path=path!("sign-in") view=parts::SignInSettingsPage />
                    <Route path=path!("*rest") view=frame::NoSuchPage />
                </ParentRoute>
            </Routes>
            <DialogHost />
            <PickerHost />
            <UploadTray />
            <Toasts />
        </Router>
    }
}
