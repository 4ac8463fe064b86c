//! Setting, listing and deleting the rules that hold agents' writes back. No token does any of it.
//!
//! A rule only restricts, so it rests on nobody's rights and outlives whoever set it. It goes with its agent or project.

mod change;
mod read;

pub(crate) use change::{ask_before_deleting_or_inviting, drop_rules_for};
pub(crate) use read::ruled_for;
