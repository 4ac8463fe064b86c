//! Second factors, and the log in which an account's holder reads how it was used.

use serde::{Deserialize, Serialize};

use crate::Timestamp;
use crate::accounts::Secret;
use crate::ids::{AccountEventId, PasskeyId};

keyed! {
    /// The first thing that someone proved in order to sign in.
    pub enum Way {
        Password = ("password", "password"),
        Provider = ("provider", "single sign-on"),
        ResetLink = ("reset_link", "reset link"),
    }
}

keyed! {
    pub enum AccountEventKind {
        SignedIn = ("signed_in", "Signed in"),
        FactorProved = ("factor_proved", "Proved a second factor"),
        FactorRefused = ("factor_refused", "A second factor was refused"),
        PasswordChanged = ("password_changed", "Changed the password"),
        PasswordReset = ("password_reset", "Set a new password with a reset link"),
        AddressRequested = ("address_requested", "Asked for a new address"),
        AddressChanged = ("address_changed", "Changed the address"),
        AuthenticatorAdded = ("authenticator_added", "Set up an authenticator"),
        AuthenticatorRemoved = ("authenticator_removed", "Removed the authenticator"),
        PasskeyAdded = ("passkey_added", "Added a passkey"),
        PasskeyRemoved = ("passkey_removed", "Removed a passkey"),
        RecoveryCodesRenewed = ("recovery_codes_renewed", "Made new recovery codes"),
        ProviderLinked = ("provider_linked", "Linked single sign-on"),
        ProviderUnlinked = ("provider_unlinked", "Unlinked single sign-on"),
        FactorsCleared = ("factors_cleared", "Whoever hosts Muster cleared the second factors"),
    }
}

/// A sign-in to an account, or a change to its ways in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AccountEvent {
    pub id: AccountEventId,
    pub kind: AccountEventKind,
    pub at: Timestamp,
    /// For people to read: what was proved, or the name of a passkey.
    pub detail: Option<String>,
    pub address: Option<String>,
    pub user_agent: Option<String>,
}

/// Shows that the account's holder is at the keyboard.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Confirmation {
    /// It can be left out for ten minutes after a sign-in at the provider.
    pub password: Option<Secret>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct FactorCode {
    pub code: Secret,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct SecondFactors {
    /// When the authenticator was set up, if there is one.
    pub authenticator_since: Option<Timestamp>,
    pub passkeys: Vec<Passkey>,
    pub recovery_codes_left: i64,
    /// Passkeys need the server to have a host name, and HTTPS unless that is `localhost`.
    pub passkeys_possible: bool,
    /// The account has a factor that this sign-in has not proved, so this sign-in cannot change any.
    pub is_unproved: bool,
    /// This sign-in has just been through the provider, so a change needs no password.
    pub is_fresh_from_provider: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Passkey {
    pub id: PasskeyId,
    pub name: String,
    pub created_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

/// What to give an authenticator. It counts once one of its codes is confirmed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct AuthenticatorSetup {
    /// In Base32.
    pub secret: Secret,
    /// The `otpauth` address that authenticators read.
    pub uri: Secret,
    /// `uri` as a QR picture: an `<svg>` element.
    pub qr_svg: Secret,
}

/// They are shown only this once, and each works once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct RecoveryCodes {
    /// Empty where the earlier ones stay good.
    pub recovery_codes: Vec<Secret>,
}

/// What a browser needs in order to make or use a passkey.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct PasskeyOptions {
    /// JSON, for `PublicKeyCredential.parseCreationOptionsFromJSON` or `parseRequestOptionsFromJSON`.
    pub options: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct PasskeyAnswer {
    /// The browser's credential, as JSON.
    pub answer: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct NewPasskey {
    pub name: String,
    /// The browser's credential, as JSON.
    pub answer: String,
}

/// Where a sign-in stands once the password is right.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum SignInStep {
    Done,
    SecondFactor,
}

/// What the page that asks for a second factor can offer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SecondStep {
    pub email: String,
    pub has_authenticator: bool,
    pub has_passkeys: bool,
    /// They are signed in, and are making that sign-in stronger.
    pub is_signed_in: bool,
    /// This sign-in has proved a factor already.
    pub is_done: bool,
}
