//! Agents: members with no account, who act by token and for whom a person answers.

mod bound;
mod create;
mod mint;
mod reach;
mod read;
mod tokens;

pub(crate) use bound::{bound_to, remove_bound};
pub(crate) use tokens::revoke_tokens_under;
