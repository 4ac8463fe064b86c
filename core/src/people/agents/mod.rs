//! Agents: members with no account, who act by token and for whom a person answers.

mod bound;
mod create;
mod deputies;
mod disallowed;
mod edit;
mod intake;
mod mint;
mod reach;
mod read;
mod tokens;

pub(crate) use bound::{bound_to, remove_bound};
pub(crate) use create::add;
pub(crate) use deputies::drop_deputyships_of;
pub(crate) use intake::{Intake, intakes};
pub(crate) use mint::{Scope, scope_of};
pub(crate) use tokens::{revoke, revoke_tokens_under};
