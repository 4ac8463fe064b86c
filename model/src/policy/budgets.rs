//! Who may set and change a budget.

use super::Facts;
use crate::members::MemberKind;
use crate::{ErrorCode, Permission, Result};

/// `is_own_cap` says that the budget is the actor's own cap on an agent that they sponsor. No token passes, since an
/// agent could then lift its own ceiling.
pub fn may_change(actor: &Facts, is_own_cap: bool) -> Result<()> {
    if actor.member.kind != MemberKind::Human {
        return Err(ErrorCode::PersonRequired.into());
    }
    if is_own_cap { Ok(()) } else { actor.require(Permission::BudgetManage) }
}
