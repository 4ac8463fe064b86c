//! The link that creates an account together with a workspace, as at the first run.

use muster_model::Result;
use muster_model::accounts::{Secret, Setup};
use muster_model::workspaces::Workspace;

use super::Account;
use super::links::SETUP;
use crate::access::{Host, Outsider};
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// A link that is printed at a start may be left in a log, so it works only while there is no account.
    pub(crate) async fn setup_link(&self, host: &Host, is_printed_at_start: bool) -> Result<Secret> {
        self.issue_link(host, SETUP, None, is_printed_at_start).await
    }

    pub async fn check_setup_link(&self, token: &Secret) -> Result<()> {
        let outsider = self.outsider(&Caller::default()).await?;
        self.find_link(&mut self.read_as_outsider(&outsider), SETUP, token).await.map(drop)
    }

    /// Returns the workspace's name, so that a fault in it shows before the detour to the identity provider.
    pub async fn check_setup(&self, setup: &Setup) -> Result<String> {
        self.check_setup_link(&setup.token).await?;
        let mut form = Form::default();
        let name = form.name("workspace_name", &setup.workspace_name);
        form.finish().map(|()| name)
    }

    pub async fn set_up(&self, caller: &Caller, setup: Setup) -> Result<Workspace> {
        let visitor = self.visitor(caller).await?;
        self.check_setup_link(&setup.token).await?;
        let mut form = Form::default();
        let name = form.name("workspace_name", &setup.workspace_name);
        let Some(person) = visitor.person().filter(|_| setup.email.is_empty()) else {
            let account =
                self.prepare_account(caller, form, &setup.email, &setup.display_name, &setup.password).await?;
            return self.set_up_with_account(caller, &visitor, &account, &setup.token, name).await;
        };
        form.finish()?;

        let mut write = self.write_as_outsider(&visitor).await?;
        self.spend_link(&mut write.tx, SETUP, &setup.token).await?;
        let workspace = self.found_workspace(&mut write, caller, &person.account_id, name, None).await?;
        write.commit().await?;
        Ok(workspace)
    }

    /// Inserts a prepared account together with its workspace, and signs it in.
    pub(crate) async fn set_up_with_account(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account: &Account,
        token: &Secret,
        workspace_name: String,
    ) -> Result<Workspace> {
        let mut write = self.write_as_outsider(visitor).await?;
        self.spend_link(&mut write.tx, SETUP, token).await?;
        let cookie = self.insert_account(&mut write, caller, account).await?;
        let workspace = self.found_workspace(&mut write, caller, &account.id, workspace_name, None).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(workspace)
    }
}
