//! Who may admit a whole domain.

use super::{Facts, membership};
use crate::roles::{Role, SystemRole};
use crate::{Error, Result};

/// Asked when the rule is saved, and at each use. It is a standing invitation, but never makes an owner, who could
/// found workspaces where sign-up is closed.
pub fn may_admit(granter: &Facts, role: &Role) -> Result<()> {
    membership::may_invite(granter, role)?;
    if role.is(SystemRole::Owner) {
        return Err(Error::invalid("role", "Nobody becomes an owner by their address. Choose another role."));
    }
    Ok(())
}
