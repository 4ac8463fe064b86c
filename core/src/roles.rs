//! The roles of a workspace.

use muster_model::permissions::{CatalogueEntry, catalogue};
use muster_model::roles::{Role, SystemRole};
use muster_model::{Error, Keyed, Page, Permission, Result};

use crate::access::Place;
use crate::{Caller, Muster};

impl Muster {
    pub async fn permissions(&self, caller: &Caller) -> Result<Page<CatalogueEntry>> {
        self.identify(&mut self.unscoped().await?, caller).await?;
        Ok(Page::whole(catalogue()))
    }

    pub async fn roles(&self, caller: &Caller, workspace: &str) -> Result<Page<Role>> {
        self.read(caller, Place::Workspace(workspace), Permission::MemberRead).await?;
        Ok(Page::whole(all().collect()))
    }
}

pub(crate) fn all() -> impl Iterator<Item = Role> {
    SystemRole::ALL.iter().copied().map(Role::from)
}

pub(crate) fn find(key: &str) -> Result<Role> {
    SystemRole::from_key(key)
        .map(Role::from)
        .ok_or_else(|| Error::invalid("role", format!("Choose one of {}.", SystemRole::choices())))
}
