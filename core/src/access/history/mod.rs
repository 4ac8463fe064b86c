//! The history of access: every fact that has decided anyone's rights, with the time from which it held.
//!
//! No feature writes it. An audit entry about rights says which rows may have changed (`pending`), and the commit
//! compares those with what history last said of them (`record`). The past is then judged by the policy itself, from
//! the facts of one moment (`past`) or of one after another (`replay`).

mod fact;
mod head;
mod ledger;
mod past;
mod pending;
mod present;
mod record;
mod replay;
mod retention;
mod rows;
mod span;
mod verify;
mod wording;

pub(crate) use past::Past;
pub(crate) use pending::{RightsChange, RightsChanges, WITH_HISTORY, concerns_rights};
pub(crate) use replay::Followed;
pub(super) use retention::prune_history;
