use muster_model::account_life::{AccountAddress, AddressChange, DeletionPreview};
use muster_model::accounts::{MailedLink, Me};
use muster_model::sign_in::Confirmation;

use super::Routes;
use super::extract::{Body, Call};
use super::reply::{Deleted, Done, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Accounts")
        .get("/me/email", address, "Read your address, and the new one that waits to be confirmed")
        .post("/me/email", request_address, "Ask for a new address. The answer does not say whether it is taken")
        .delete("/me/email/pending", cancel_address, "Cancel the change of address that waits")
        .post("/auth/confirm-email", confirm_address, "Spend the link that gives your account its new address")
        .get("/me/deletion", preview_deletion, "See what deleting your account would do, and what stands in its way")
        .post("/me/deletion", delete_account, "Delete your account, and leave every workspace")
}

async fn address(call: Call) -> Reply<AccountAddress> {
    call.muster.account_address(&call.caller).await.into()
}

async fn request_address(call: Call, Body(change): Body<AddressChange>) -> Reply<AccountAddress> {
    call.muster.request_address_change(&call.caller, change).await.into()
}

async fn cancel_address(call: Call) -> Deleted {
    call.muster.cancel_address_change(&call.caller).await.into()
}

async fn confirm_address(call: Call, Body(link): Body<MailedLink>) -> Reply<Me> {
    call.muster.confirm_address_change(&call.caller, link).await.into()
}

async fn preview_deletion(call: Call) -> Reply<DeletionPreview> {
    call.muster.preview_account_deletion(&call.caller).await.into()
}

async fn delete_account(call: Call, Body(confirmation): Body<Confirmation>) -> Reply<Done> {
    call.muster.delete_account(&call.caller, confirmation).await.map(|()| Done {}).into()
}
