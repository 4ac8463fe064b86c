//! The link that creates an account together with a workspace, as at the first run.

use muster_model::Result;
use muster_model::accounts::{Secret, Setup};
use muster_model::workspaces::Workspace;

use super::links::SETUP;
use crate::access::Host;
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

    pub async fn set_up(&self, caller: &Caller, setup: Setup) -> Result<Workspace> {
        let visitor = self.visitor(caller).await?;
        self.check_setup_link(&setup.token).await?;
        let mut form = Form::default();
        let name = form.name("workspace_name", &setup.workspace_name);
        let is_newcomer = visitor.person().is_none() || !setup.email.is_empty();
        let account = match visitor.person().filter(|_| !is_newcomer) {
            Some(person) => form.finish().map(|()| person.into())?,
            None => self.prepare_account(caller, form, &setup.email, &setup.display_name, &setup.password).await?,
        };

        let mut write = self.write_as_outsider(&visitor).await?;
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
