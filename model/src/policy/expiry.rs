//! Who may set when a member's access ends.

use super::membership::may_touch;
use super::{Facts, Standing};
use crate::roles::{Role, SystemRole};
use crate::{Error, ErrorCode, Permission, Result, Timestamp};

/// `is_own` says that the target is the actor, or the actor's sponsor.
pub fn may_set(actor: &Facts, target: &Standing, expiry: Option<Timestamp>, is_own: bool) -> Result<()> {
    may_touch(actor, target, Permission::MemberManage)?;
    let is_lifted = target.expires_at.is_some_and(|present| expiry.is_none_or(|new| new > present));
    if is_own && is_lifted {
        let message = "Nobody extends their own access, or their sponsor's. Ask another admin.";
        return Err(ErrorCode::InsufficientRole.saying(message).naming(Permission::MemberManage));
    }
    expiry.map_or(Ok(()), |expiry| check("expires_at", Some(&target.role), expiry, actor.now))
}

pub fn check(field: &str, role: Option<&Role>, expiry: Timestamp, now: Timestamp) -> Result<()> {
    if role.is_some_and(|role| role.is(SystemRole::Owner)) {
        Err(Error::invalid(field, "An owner's access does not expire. Choose another role first."))
    } else if expiry <= now {
        Err(Error::invalid(field, "Give a time in the future, or leave this empty."))
    } else {
        Ok(())
    }
}
