//! Asking for a new address, and the page behind the link that confirms it.

use leptos::prelude::*;
use muster_model::account_life::{AddressChange, PendingAddress};
use muster_model::accounts::{MailedLink, Me, Secret};

use super::holder::{HolderProof, confirmation_in};
use crate::address::param;
use crate::data::{Call, Data, Fields, FormState, Outcome, Topics, page};
use crate::ui::{Button, Field, Form, Lobby, PageHeader, PlainForm, Submit, Time, Toaster};

#[server(prefix = "/fn", endpoint = "accounts/request_address", protocol = Call)]
async fn request_address(change: AddressChange) -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.request_address_change(&caller, change).await.map(drop)?)
}

#[server(prefix = "/fn", endpoint = "accounts/cancel_address", protocol = Call)]
async fn cancel_address() -> Outcome<()> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.cancel_address_change(&caller).await?)
}

/// Returns the present address and the new one.
#[server(prefix = "/fn", endpoint = "accounts/check_address_link", protocol = Call)]
async fn check_address_link(token: Secret) -> Outcome<(String, String)> {
    let (muster, caller) = crate::data::requester()?;
    let new = muster.check_address_link(&caller, &token).await?;
    Ok((muster.me(&caller).await?.email, new))
}

#[server(prefix = "/fn", endpoint = "forms/confirm_address", protocol = Call)]
async fn confirm_address(input: MailedLink) -> Outcome<String> {
    let (muster, caller) = crate::data::requester()?;
    muster.confirm_address_change(&caller, input).await?;
    Ok("/account".to_owned())
}

#[component]
pub(super) fn AddressForm(
    me: Memo<Me>,
    pending: Memo<Option<PendingAddress>>,
    has_mail: bool,
    is_fresh: bool,
) -> impl IntoView {
    let (form, toaster) = (FormState::new("address"), Toaster::current());
    let ask = move |fields: Fields| {
        let password = confirmation_in(&fields).password;
        form.send(request_address(AddressChange { email: fields.text("email"), password }), move |()| fields.clear());
    };
    let waiting = move |PendingAddress { email, expires_at }: PendingAddress| {
        let next_step = match has_mail {
            true => "Follow the link that is mailed there.",
            false => "This server sends no mail, so ask whoever hosts it for the link (“muster confirm-address”).",
        };
        view! {
            <div class="notice call pending-address">
                <p>
                    "The change to " <strong>{email}</strong> " waits to be confirmed. " {next_step} " It expires "
                    <Time at=expires_at /> "."
                </p>
                <Button
                    label="Cancel the change"
                    on_click=move || toaster.attempt(cancel_address(), "Your address stays as it is.")
                />
            </div>
        }
    };
    view! {
        <div role="status">{move || pending.get().map(waiting)}</div>
        <Form form on_submit=ask>
            <Field form name="email" label="New address" kind="email" />
            <HolderProof form me=me.get_untracked() back_to="/account" is_fresh />
            <Submit form label="Change address" tone="" />
        </Form>
    }
}

/// Opening this page changes nothing, since mail scanners open links too.
#[component]
pub fn ConfirmAddressPage() -> impl IntoView {
    let token = param("token");
    let content = move |addresses: Data<(String, String)>| {
        let (form, (old, new)) = (FormState::new("confirm_address"), <(String, String)>::clone(&addresses.peek()));
        view! {
            <PageHeader title="Confirm your new address" lead=move || format!("You are signed in as {old}.") />
            <p>
                "From now on you sign in as " <strong>{new}</strong>
                ", and your workspaces show that address. Links that were sent to the old one stop working."
            </p>
            <PlainForm form arguments=vec![("token", token.get_untracked())]>
                <Submit form label="Use this address" plain=true />
            </PlainForm>
            <p class="aside">
                <a href="/account">"Go to your account"</a>
            </p>
        }
        .into_any()
    };
    view! { <Lobby>{page(Topics::Never, move || check_address_link(token.get().into()), content)}</Lobby> }
}
