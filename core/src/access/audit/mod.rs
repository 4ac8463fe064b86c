//! The audit log: one append-only chain of HMACs per workspace, written in the transaction of each change.

mod actors;
mod chain;
mod deleted_users;
mod event;
mod export;
mod format;
mod list;
mod record;
mod retention;
mod role_names;
mod verify;

pub(crate) use chain::{Head, Mark, head_seq, mark, start_chain};
pub(crate) use deleted_users::{deleted_users, hide_deleted_users};
pub(crate) use event::{Event, Subject, actor_of};
pub(crate) use list::{entries, entries_after, hide_addresses, name_as_shown, newest_first};
pub(crate) use record::select_entries;
pub(crate) use retention::pruned_through;
