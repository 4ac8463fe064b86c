//! Accounts: creating one, signing in, and looking after one's own.

mod address;
mod confirm;
mod create;
mod deletion;
mod factors;
pub(crate) mod identities;
mod links;
mod log;
mod mail_choice;
mod mailed;
mod passwords;
mod profile;
mod reset;
mod second_step;
mod sessions;
mod setup;
mod sign_in;

pub(crate) use confirm::require_full_sign_in;
pub(crate) use create::Account;
pub(crate) use deletion::delete_idle_stand_ins;
pub(crate) use passwords::Passwords;
