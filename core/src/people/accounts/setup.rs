//! The link that creates an account together with a workspace, as at the first run.

use muster_model::Result;
use muster_model::accounts::{Secret, Setup};
use muster_model::workspaces::Workspace;

use super::links::SETUP;
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// A link that creates one account and one workspace.
    pub async fn issue_setup_link(&self) -> Result<Secret> {
        self.issue_link(SETUP, None, false).await
    }

    /// The same, for a server to print as it starts. It is made, and works, only while there is no account.
    pub async fn issue_first_run_link(&self) -> Result<Option<Secret>> {
        if self.lobby(&Caller::default()).await?.has_accounts {
            return Ok(None);
        }
        self.issue_link(SETUP, None, true).await.map(Some)
    }

    pub async fn check_setup_link(&self, token: &Secret) -> Result<()> {
        self.find_link(&mut self.unscoped().await?, SETUP, token).await.map(drop)
    }

    pub async fn set_up(&self, caller: &Caller, setup: Setup) -> Result<Workspace> {
        let person = self.visitor(&mut self.unscoped().await?, caller).await?;
        self.check_setup_link(&setup.token).await?;
        let mut form = Form::default();
        let name = form.name("workspace_name", &setup.workspace_name);
        let is_newcomer = person.is_none() || !setup.email.is_empty();
        let account = match person.filter(|_| !is_newcomer) {
            Some(person) => form.finish().map(|()| person.into())?,
            None => self.prepare_account(form, &setup.email, &setup.display_name, &setup.password).await?,
        };

        let mut write = self.unaudited().await?;
        self.spend_link(&mut write.tx, SETUP, &setup.token).await?;
        let cookie = if is_newcomer { Some(self.insert_account(&mut write, caller, &account).await?) } else { None };
        let workspace = self.found_workspace(&mut write, caller, &account.id, name, None).await?;
        write.commit().await?;
        if let Some(cookie) = cookie {
            caller.set_cookie(cookie);
        }
        Ok(workspace)
    }
}
