//! Sending a browser to the provider. Nothing is stored.

use muster_model::Result;
use muster_model::accounts::Secret;
use muster_model::single_sign_on::is_own_path;
use openidconnect::core::CoreAuthPrompt;

use super::attempt::{Aim, Attempt, Entrance};
use super::challenge::{Challenge, authorization_url};
use super::{LINK_PAGE, leading_to};
use crate::access::{Outsider, Person};
use crate::people::accounts::identities;
use crate::store::keys::random_secret;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

/// The attempt must fit into a cookie.
const LONGEST_NEXT: usize = 2000;
const LONGEST_NAMES: usize = 200;

pub struct ProviderRequest {
    pub next: Option<String>,
    /// Has the provider ask who they are, even if it knows.
    pub confirm: bool,
    /// An open project to join, as `workspace/project`.
    pub join: Option<String>,
    /// For the set-up link in `next`.
    pub workspace_name: Option<String>,
    /// False if another site may have led the browser here. Then it can only sign in, and joins or links nothing.
    pub is_deliberate: bool,
}

pub enum Onward {
    /// One of Muster's own pages must be seen first.
    Page(String),
    /// The browser must keep `attempt`, and bring it back with the answer that carries `state`.
    Provider { url: String, state: Secret, attempt: Secret },
}

impl Muster {
    pub async fn start_at_provider(&self, caller: &Caller, request: ProviderRequest) -> Result<Onward> {
        let visitor = self.visitor(caller).await?;
        let provider = self.the_provider()?;
        let next = request.next.as_deref().filter(|next| is_own_path(next) && next.len() <= LONGEST_NEXT);
        let next = next.unwrap_or("/").to_owned();
        let aim = match visitor.person() {
            None if request.is_deliberate => Some(Aim::SignIn(entrance(&request, &next)?)),
            None => Some(Aim::SignIn(None)),
            // A renewal stands in for the password, so another site must not bring one about either.
            Some(_) if !request.is_deliberate => None,
            Some(person) => self.aim_of(&visitor, person, &provider.issuer).await?,
        };
        let Some(aim) = aim else { return Ok(Onward::Page(leading_to(LINK_PAGE, &next))) };

        let metadata = provider.discovered(self.now()).await.map_err(|cause| provider.out_of_reach(&cause))?;
        let (state, nonce, verifier) = (random_secret(), random_secret(), random_secret());
        let prompt = request.confirm.then_some(CoreAuthPrompt::Login);
        let challenge = Challenge { state: &state, nonce: &nonce, verifier: &verifier, prompt };
        let url = authorization_url(&provider.relying_on(&metadata, self.public_url()), &metadata, challenge);
        let attempt = Attempt { nonce, verifier, began_at: self.now(), next, must_be_fresh: request.confirm, aim };
        Ok(Onward::Provider { url: url.into(), attempt: attempt.sealed_under(self.keys(), &state)?, state })
    }

    /// `None` if they must first show that they hold the account.
    async fn aim_of(&self, visitor: &Outsider, person: &Person, issuer: &str) -> Result<Option<Aim>> {
        let (mut db, session_id) = (self.read_as_outsider(visitor), person.session_id.clone());
        if identities::is_linked_to(&mut db, &person.account_id, issuer).await? {
            return Ok(Some(Aim::Renew(session_id)));
        }
        let has_factor: bool =
            sql!("SELECT has_second_factor FROM accounts WHERE id = $1", person.account_id).one(&mut db).await?;
        let may_link = person.was_just_confirmed(self.now()) && (!has_factor || person.factor_at.is_some());
        Ok(may_link.then_some(Aim::Link(session_id)))
    }
}

fn entrance(request: &ProviderRequest, next: &str) -> Result<Option<Entrance>> {
    let is_short = |text: &&str| text.len() <= LONGEST_NAMES;
    if let Some(token) = next.strip_prefix("/join/").filter(is_short) {
        return Ok(Some(Entrance::Invitation(token.into())));
    }
    if let Some(token) = next.strip_prefix("/setup/").filter(is_short) {
        let mut form = Form::default();
        let workspace_name = given(&request.workspace_name).map(|name| form.name("workspace_name", name));
        return form.finish().map(|()| Some(Entrance::Setup { token: token.into(), workspace_name }));
    }
    Ok(given(&request.join).filter(is_short).map(|project| Entrance::OpenProject(project.to_owned())))
}
