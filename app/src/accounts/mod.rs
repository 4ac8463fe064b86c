//! Signing in and up, and one's own account.

mod address;
mod deletion;
mod holder;
mod links;
mod mailed;
mod profile;
mod provider;
mod reset;
mod second_step;
mod security;
mod sessions;
mod sign_in;
#[cfg(feature = "ssr")]
mod way_back;
mod webauthn;

pub use address::ConfirmAddressPage;
pub use deletion::{AccountDeletedPage, DeleteAccountPage};
use leptos::prelude::*;
pub use links::SetupPage;
pub use mailed::{ForgotPage, VerifyPage};
use muster_model::accounts::Lobby;
use muster_model::limits;
pub use profile::AccountPage;
pub use provider::{ProviderPage, provider_button, provider_choice, provider_href};
pub use reset::{PasswordSetPage, ResetPage};
pub use second_step::SecondStepPage;
pub use security::SecurityPage;
pub use sign_in::{SignInPage, SignUpPage};

use crate::data::{Call, FormState, Outcome};
use crate::ui::Field;

const SECOND_STEP: &str = "/login/second-factor";
const SECURITY: &str = "/account/security";

#[server(prefix = "/fn", endpoint = "accounts/lobby", protocol = Call)]
pub async fn load_lobby() -> Outcome<Lobby> {
    let (muster, caller) = crate::data::requester()?;
    Ok(muster.lobby(&caller).await?)
}

/// What a new account needs. With `fixed_email`, the address cannot be changed.
#[component]
pub fn NewAccountFields(form: FormState, #[prop(optional_no_strip)] fixed_email: Option<String>) -> impl IntoView {
    let readonly = fixed_email.is_some();
    view! {
        <Field form name="display_name" label="Your name" autocomplete="name" />
        <Field
            form
            name="email"
            label="Email"
            kind="email"
            autocomplete="username"
            value=fixed_email.unwrap_or_default()
            readonly
        />
        <NewPasswordField form name="password" label="Password" />
    }
}

#[component]
fn NewPasswordField(form: FormState, name: &'static str, label: &'static str) -> impl IntoView {
    let hint = format!(
        "At least {} characters, and hard to guess. A few unrelated words work well.",
        limits::PASSWORD.start()
    );
    view! { <Field form name label kind="password" autocomplete="new-password" hint /> }
}
