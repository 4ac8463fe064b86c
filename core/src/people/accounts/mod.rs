//! Accounts: creating one, signing in, and looking after one's own.

mod create;
mod links;
mod mail_choice;
mod mailed;
mod passwords;
mod profile;
mod reset;
mod sessions;
mod setup;
mod sign_in;

pub(crate) use create::Account;
pub(crate) use passwords::Passwords;
