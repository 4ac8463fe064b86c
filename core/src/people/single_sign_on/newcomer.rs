//! Making an account for someone whom only the provider knows, and completing what they came for.

use muster_model::accounts::{Secret, Setup, SignupMode};
use muster_model::invitations::Admission;
use muster_model::public::project_to_join;
use muster_model::{ErrorCode, Result, limits};

use super::attempt::Entrance;
use super::claims::Vouched;
use super::leading_to;
use crate::access::Outsider;
use crate::people::accounts::Account;
use crate::text::input::{Form, disturbs_a_line};
use crate::{Caller, Credential, Muster};

impl Muster {
    /// Returns the page to go to.
    pub(super) async fn welcome_newcomer(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        vouched: &Vouched,
        entrance: Option<&Entrance>,
        next: &str,
    ) -> Result<String> {
        if entrance.is_none() && (next.starts_with("/join/") || next.starts_with("/setup/")) {
            // They have not seen what the link offers. Its page has a button that comes back here.
            return Ok(next.to_owned());
        }
        let name = self.provider_name().unwrap_or_default();
        let email = vouched.claims.email.as_deref().ok_or_else(|| {
            ErrorCode::Invalid.saying(format!(
                "{name} gave Muster no mail address for you, and an account needs one. Tell whoever hosts Muster."
            ))
        })?;
        let account = Account::vouched_for(email, display_name(vouched, email), vouched.identity.clone());
        let made = match entrance {
            Some(Entrance::Invitation(token)) => {
                self.accept_with_account(caller, visitor, &account, token).await.map(|admission| path_of(&admission))
            }
            Some(Entrance::Setup { token, workspace_name }) => {
                let workspace_name = workspace_name.clone().unwrap_or_else(|| account.display_name.clone());
                let founded = self.set_up_with_account(caller, visitor, &account, token, workspace_name).await;
                founded.map(|workspace| format!("/w/{}", workspace.slug))
            }
            Some(Entrance::OpenProject(project)) => {
                self.join_with_account(caller, visitor, &account, project).await.map(|joined| inside(&joined, next))
            }
            None => self.sign_up_vouched(caller, visitor, &account, vouched).await.map(|()| next.to_owned()),
        };
        if entrance.is_none()
            && made.as_ref().is_err_and(|error| error.code == ErrorCode::SignupClosed)
            && let Some(project) = project_to_join(next)
            && Box::pin(self.project_door(caller, &project)).await.is_ok_and(|door| door.can_join)
        {
            // Signing in joins nothing, since any site can link to that page. This one names the project, and has a button.
            return Ok(leading_to("/signup", next));
        }
        let destination = made.map_err(|error| match error.code {
            ErrorCode::AccountExists => error.code.saying(format!(
                "An account with the address {email} exists, and is not linked to {name}. Sign in to it with its password, and link it."
            )),
            ErrorCode::WrongAccount => error.code.saying(format!(
                "This invitation is for another address than {email}, which is yours at {name}. Ask for one to that address."
            )),
            _ => error,
        })?;
        self.admit_by_provider(caller, &account.id, &vouched.claims).await?;
        Ok(destination)
    }

    async fn sign_up_vouched(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account: &Account,
        vouched: &Vouched,
    ) -> Result<()> {
        let (mut db, is_verified) = (self.read_as_outsider(visitor), vouched.claims.email_verified);
        // Only the holder of an address learns that it has an account, unless sign-up would tell anyone.
        if is_verified && Account::exists_at(&mut db, &account.email).await? {
            return Err(ErrorCode::AccountExists.into());
        }
        let is_welcome = self.0.signup == SignupMode::Open
            || (is_verified && self.admits_domain_of(&mut db, &account.email).await?)
            || (is_verified && self.has_provisioned_invitation(&mut db, &account.email).await?);
        drop(db);
        if !is_welcome {
            return Err(ErrorCode::SignupClosed.saying(format!(
                "No account is linked to you at {}, and sign-up is by invitation here. If you have an account, sign in with its password and link it. Otherwise ask a workspace admin to invite you.",
                self.provider_name().unwrap_or_default()
            )));
        }
        let mut write = self.write_as_outsider(visitor).await?;
        let cookie = self.insert_account(&mut write, caller, account).await?;
        write.commit().await?;
        self.replace_cookie(caller, visitor, cookie).await
    }

    /// Does what the button on the page would do for them. If that is refused, the page says why.
    pub(super) async fn enter_as_known(
        &self,
        caller: &Caller,
        cookie: &Secret,
        entrance: &Entrance,
        next: &str,
    ) -> Option<String> {
        let caller = Caller::new(Credential::Cookie(cookie.clone()), caller.address, caller.user_agent.clone());
        match entrance {
            Entrance::Invitation(token) => Some(path_of(&Box::pin(self.accept_invitation(&caller, token)).await.ok()?)),
            Entrance::Setup { token, workspace_name } => {
                let setup = Setup { token: token.clone(), workspace_name: workspace_name.clone()?, ..Setup::default() };
                Some(format!("/w/{}", Box::pin(self.set_up(&caller, setup)).await.ok()?.slug))
            }
            Entrance::OpenProject(project) => {
                Some(inside(&Box::pin(self.join_project(&caller, project)).await.ok()?, next))
            }
        }
    }
}

/// Nobody can correct the provider's name on the way in, so it is made to fit rather than refused.
fn display_name(vouched: &Vouched, email: &str) -> String {
    let fitted = |text: &str| {
        let text: String = text.chars().filter(|character| !disturbs_a_line(*character)).take(limits::NAME).collect();
        let mut form = Form::default();
        let name = form.name("name", &text);
        form.finish().ok().map(|()| name)
    };
    let own_part = email.split('@').next().unwrap_or(email);
    vouched.name.as_deref().and_then(fitted).or_else(|| fitted(own_part)).unwrap_or_else(|| own_part.to_owned())
}

fn path_of(admission: &Admission) -> String {
    let project = admission.project_slug.as_ref().map(|slug| format!("/p/{slug}"));
    format!("/w/{}{}", admission.workspace_slug, project.unwrap_or_default())
}

/// Whoever came for a page of the project that they have joined goes on to that page.
fn inside(admission: &Admission, next: &str) -> String {
    let project = path_of(admission);
    if next.strip_prefix(&project).is_some_and(|rest| rest.starts_with('/')) { next.to_owned() } else { project }
}
