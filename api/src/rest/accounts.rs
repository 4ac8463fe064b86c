use muster_model::accounts::{
    AccountChange, AfterReset, Credentials, Forgotten, MailedLink, Me, NewAccount, PasswordChange, PasswordReset,
    Session, Setup,
};
use muster_model::agents::Identity;
use muster_model::sign_in::Confirmation;
use muster_model::single_sign_on::ProviderLink;
use muster_model::workspaces::Workspace;
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Created, Deleted, Done, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Accounts")
        .post("/auth/setup", set_up, "Spend a set-up link: create an account and a workspace")
        .post("/auth/signup", sign_up, "Create an account, where sign-up or a project is open")
        .post("/auth/login", sign_in, "Sign in, and get the cookie")
        .post("/auth/logout", sign_out, "End this sign-in")
        .post("/auth/reset", reset_password, "Spend a reset link: set a password and end all other sign-ins")
        .post("/auth/forgot", forgot, "Have a reset link mailed. The answer does not say whether the account exists")
        .post("/auth/verify", verify, "Spend the link that verifies your address")
        .post("/me/verification", request_verification, "Have a new link mailed that verifies your address")
        .get("/me", me, "Who am I? An agent also gets its instructions")
        .patch("/me", update, "Change your name")
        .post("/me/password", change_password, "Change your password, and end your other sign-ins")
        .get("/me/provider", provider_link, "See whether your account is linked to the identity provider")
        .post("/me/provider/unlink", unlink_provider, "Unlink your account from the identity provider")
        .get("/me/sessions", sessions, "List your sign-ins")
        .delete("/me/sessions/{session}", end_session, "End one of your sign-ins")
}

async fn set_up(call: Call, Body(setup): Body<Setup>) -> Created<Workspace> {
    call.muster.set_up(&call.caller, setup).await.into()
}

async fn sign_up(call: Call, Body(account): Body<NewAccount>) -> Created<Me> {
    call.muster.sign_up(&call.caller, account).await.into()
}

async fn sign_in(call: Call, Body(credentials): Body<Credentials>) -> Reply<Me> {
    call.muster.sign_in(&call.caller, credentials).await.into()
}

async fn sign_out(call: Call) -> Reply<Done> {
    call.muster.sign_out(&call.caller).await.map(|()| Done {}).into()
}

async fn reset_password(call: Call, Body(reset): Body<PasswordReset>) -> Reply<AfterReset> {
    call.muster.reset_password_and_tell(&call.caller, reset).await.into()
}

async fn me(call: Call) -> Reply<Identity> {
    call.muster.who_am_i(&call.caller).await.into()
}

async fn update(call: Call, Body(change): Body<AccountChange>) -> Reply<Me> {
    call.muster.update_account(&call.caller, change).await.into()
}

async fn change_password(call: Call, Body(change): Body<PasswordChange>) -> Reply<Done> {
    call.muster.change_password(&call.caller, change).await.map(|()| Done {}).into()
}

async fn provider_link(call: Call) -> Reply<ProviderLink> {
    call.muster.provider_link(&call.caller).await.into()
}

async fn unlink_provider(call: Call, Body(confirmation): Body<Confirmation>) -> Reply<Done> {
    call.muster.unlink_provider(&call.caller, confirmation).await.map(|()| Done {}).into()
}

async fn sessions(call: Call, Query(paging): Query<Paging>) -> Reply<Page<Session>> {
    call.muster.sessions(&call.caller, &paging).await.into()
}

async fn end_session(call: Call, Path(session): Path<String>) -> Deleted {
    call.muster.end_session(&call.caller, &session).await.into()
}

async fn forgot(call: Call, Body(forgotten): Body<Forgotten>) -> Reply<Done> {
    call.muster.request_password_reset(&call.caller, forgotten).await.map(|()| Done {}).into()
}

async fn request_verification(call: Call) -> Reply<Done> {
    call.muster.request_verification(&call.caller).await.map(|()| Done {}).into()
}

async fn verify(call: Call, Body(link): Body<MailedLink>) -> Reply<Done> {
    call.muster.verify_address(&call.caller, link).await.map(|()| Done {}).into()
}
