//! Coming in without an invitation: signing up, and joining a project that is open.

mod open_project;

use muster_model::accounts::{Me, NewAccount, SignupMode};
use muster_model::{ErrorCode, Result};

use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    pub async fn sign_up(&self, caller: &Caller, input: NewAccount) -> Result<Me> {
        let visitor = self.visitor(caller).await?;
        if let Some(project) = given(&input.project) {
            return self.sign_up_and_join(caller, &visitor, project, &input).await;
        }
        if self.0.signup != SignupMode::Open {
            return Err(ErrorCode::SignupClosed.into());
        }
        let account =
            self.prepare_account(caller, Form::default(), &input.email, &input.display_name, &input.password).await?;
        let mut write = self.write_as_outsider(&visitor).await?;
        let cookie = self.insert_account(&mut write, caller, &account).await?;
        let me = self.describe(&mut write.tx, &account.id).await?;
        write.commit().await?;
        caller.set_cookie(cookie);
        Ok(me)
    }
}
