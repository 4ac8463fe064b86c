//! Agents: members with no account, who act by token and for whom a person answers.

mod create;
mod mint;
mod oversight;
mod reach;
mod read;
mod tokens;

pub(crate) use oversight::{check_oversight, find_overseen, relation, remove_bound, take_over};
pub(crate) use tokens::revoke_tokens_under;
