use muster_model::accounts::Me;
use muster_model::sign_in::{AccountEvent, AuthenticatorSetup, Confirmation, FactorCode, RecoveryCodes, SecondFactors};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Done, Reply};

/// Making and using a passkey takes a browser, so only the pages do that.
pub(super) fn routes() -> Routes {
    Routes::about("Second factors")
        .get("/me/second-factors", list, "List your second factors")
        .post("/me/totp", begin, "Begin to set up an authenticator")
        .post("/me/totp/confirm", confirm, "Finish with one of its codes, and get ten recovery codes")
        .post("/me/totp/remove", remove, "Remove your authenticator")
        .post("/me/passkeys/{passkey}/remove", remove_passkey, "Remove one of your passkeys")
        .post("/me/recovery-codes", renew, "Replace your recovery codes")
        .post("/auth/second-factor", prove, "Prove a second factor in a sign-in that is older than it")
        .get("/me/events", events, "List the sign-ins to your account, and the changes to its ways in")
}

async fn list(call: Call) -> Reply<SecondFactors> {
    call.muster.second_factors(&call.caller).await.into()
}

async fn begin(call: Call, Body(confirmation): Body<Confirmation>) -> Reply<AuthenticatorSetup> {
    call.muster.begin_authenticator(&call.caller, confirmation).await.into()
}

async fn confirm(call: Call, Body(code): Body<FactorCode>) -> Reply<RecoveryCodes> {
    call.muster.confirm_authenticator(&call.caller, code).await.into()
}

async fn remove(call: Call, Body(confirmation): Body<Confirmation>) -> Reply<Done> {
    call.muster.remove_authenticator(&call.caller, confirmation).await.map(|()| Done {}).into()
}

async fn remove_passkey(
    call: Call,
    Path(passkey): Path<String>,
    Body(confirmation): Body<Confirmation>,
) -> Reply<Done> {
    call.muster.remove_passkey(&call.caller, &passkey, confirmation).await.map(|()| Done {}).into()
}

async fn renew(call: Call, Body(confirmation): Body<Confirmation>) -> Reply<RecoveryCodes> {
    call.muster.renew_recovery_codes(&call.caller, confirmation).await.into()
}

async fn prove(call: Call, Body(code): Body<FactorCode>) -> Reply<Me> {
    call.muster.finish_with_code(&call.caller, code).await.into()
}

async fn events(call: Call, Query(paging): Query<Paging>) -> Reply<Page<AccountEvent>> {
    call.muster.account_events(&call.caller, &paging).await.into()
}
