//! Accounts: creating one, signing in, and looking after one's own.

mod links;
mod mailed;
mod passwords;
mod profile;
mod reset;
mod sessions;
mod setup;
mod sign_in;
mod sign_up;

pub(crate) use passwords::Passwords;
pub(crate) use sign_up::Account;
