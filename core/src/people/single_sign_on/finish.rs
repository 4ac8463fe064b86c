//! Acting on the answer that a browser brings back from the provider.

use muster_model::accounts::Secret;
use muster_model::ids::{AccountId, SessionId};
use muster_model::sign_in::{AccountEventKind, Way};
use muster_model::{Error, ErrorCode, Keyed, Result};

use super::attempt::{Aim, Attempt, Entrance};
use super::claims::Vouched;
use super::{LINK_PAGE, Provider, SECOND_FACTOR_PAGE, leading_to};
use crate::access::rate_limit::{self, Limit};
use crate::access::{Outsider, Person};
use crate::people::accounts::{identities, require_full_sign_in};
use crate::{Caller, Muster};

/// An answer is remembered for as long as its attempt could come back.
const USES: Limit = Limit::new("uses of this answer", 1, Provider::ATTEMPT_LIFETIME);

pub struct ProviderAnswer {
    pub state: Secret,
    pub code: Option<Secret>,
    pub error: Option<String>,
    pub issuer: Option<String>,
    /// What the browser kept for this `state`.
    pub attempt: Option<Secret>,
}

pub struct ProviderRefusal {
    pub error: Error,
    /// The page from which to go on.
    pub way_out: String,
}

impl Muster {
    /// Returns the page to go to.
    pub async fn finish_at_provider(&self, caller: &Caller, answer: ProviderAnswer) -> Result<String, ProviderRefusal> {
        let kept = answer.attempt.as_ref().and_then(|sealed| Attempt::opened_with(self.keys(), &answer.state, sealed));
        self.follow_answer(caller, &answer, kept.as_ref()).await.map_err(|error| {
            let way_out = match &kept {
                None => "/login".to_owned(),
                Some(Attempt { next, .. }) if error.code == ErrorCode::AccountExists => {
                    leading_to("/login", &leading_to(LINK_PAGE, next))
                }
                Some(Attempt { next, aim: Aim::SignIn(None), .. }) => leading_to("/login", next),
                Some(Attempt { next, .. }) => next.clone(),
            };
            ProviderRefusal { error, way_out }
        })
    }

    async fn follow_answer(&self, caller: &Caller, answer: &ProviderAnswer, kept: Option<&Attempt>) -> Result<String> {
        let visitor = self.visitor(caller).await?;
        let provider = self.the_provider()?;
        let attempt = kept.ok_or_else(|| {
            ErrorCode::Malformed.saying("This sign-in was not begun in this browser, or is over. Begin it again.")
        })?;
        if self.now() >= attempt.began_at + Provider::ATTEMPT_LIFETIME {
            return Err(ErrorCode::Malformed.saying("This sign-in took too long, and has expired. Begin it again."));
        }
        let person = match &attempt.aim {
            Aim::SignIn(_) => None,
            Aim::Link(session_id) | Aim::Renew(session_id) => Some(same_sign_in(&visitor, session_id)?),
        };
        let vouched = Box::pin(self.believe_once(caller, &visitor, provider, answer, attempt)).await?;
        match (person, &attempt.aim) {
            (Some(person), aim) => {
                Box::pin(self.link_or_renew(caller, person, provider, &vouched, matches!(aim, Aim::Link(_)))).await?;
                Ok(attempt.next.clone())
            }
            (None, aim) => {
                let entrance = if let Aim::SignIn(entrance) = aim { entrance.as_ref() } else { None };
                let known = identities::account_of(&mut self.read_as_outsider(&visitor), &vouched.identity).await?;
                match known {
                    Some(id) => {
                        Box::pin(self.let_back_in(caller, &visitor, &id, &vouched, entrance, &attempt.next)).await
                    }
                    None => Box::pin(self.welcome_newcomer(caller, &visitor, &vouched, entrance, &attempt.next)).await,
                }
            }
        }
    }

    /// No connection to the database is held while the provider is asked.
    async fn believe_once(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        provider: &Provider,
        answer: &ProviderAnswer,
        attempt: &Attempt,
    ) -> Result<Vouched> {
        if answer.issuer.as_ref().is_some_and(|issuer| *issuer != provider.issuer) {
            return Err(provider.disbelieved("names another provider"));
        }
        let Some(code) = answer.code.as_ref().filter(|_| answer.error.is_none()) else {
            return Err(turned_away(provider, answer.error.as_deref()));
        };
        let once = USES.bucket(self, &[answer.state.expose()]);
        let refused = rate_limit::REFUSED_ANSWERS.bucket(self, &[&caller.network()]);
        once.check(&mut self.read_as_outsider(visitor)).await.map_err(as_a_replay)?;
        refused.check(&mut self.read_as_outsider(visitor)).await?;

        let vouched = provider.vouch(code, attempt, self.public_url(), self.now()).await;
        if vouched.as_ref().is_err_and(|error| error.code == ErrorCode::Unavailable) {
            return vouched;
        }
        let mut write = self.write_as_outsider(visitor).await?;
        match vouched.is_ok() {
            true => once.spend(&mut write.tx).await.map_err(as_a_replay)?,
            false => refused.spend(&mut write.tx).await?,
        }
        write.commit().await?;
        vouched
    }

    async fn let_back_in(
        &self,
        caller: &Caller,
        visitor: &Outsider,
        account_id: &AccountId,
        vouched: &Vouched,
        entrance: Option<&Entrance>,
        next: &str,
    ) -> Result<String> {
        let mut write = self.write_as_outsider(visitor).await?;
        write.lock_account(account_id).await?;
        if identities::account_of(&mut write.tx, &vouched.identity).await?.as_ref() != Some(account_id) {
            return Err(ErrorCode::InvalidTransition.saying("This account was unlinked a moment ago. Sign in again."));
        }
        let opened = self.open_sign_in(&mut write, caller, account_id, Way::Provider).await?;
        if opened.needs_second_factor {
            // Nothing follows until the factor is proved. An invitation or set-up link waits on its own page.
            self.hold_claims(&mut write.tx, &opened.cookie, &vouched.claims).await?;
            write.commit().await?;
            self.replace_cookie(caller, visitor, opened.cookie).await?;
            return Ok(leading_to(SECOND_FACTOR_PAGE, next));
        }
        self.note_provider_sign_in(write, caller, account_id, &vouched.claims).await?.commit().await?;
        // An invitation comes first, or an admitted domain would settle the role and leave it nothing to add.
        let entered = match entrance {
            Some(entrance) => self.enter_as_known(caller, &opened.cookie, entrance, next).await,
            None => None,
        };
        // The cookie comes last, so that nobody is let in on the strength of groups that they have left.
        self.admit_by_provider(caller, account_id, &vouched.claims).await?;
        self.replace_cookie(caller, visitor, opened.cookie).await?;
        Ok(entered.unwrap_or_else(|| next.to_owned()))
    }

    async fn link_or_renew(
        &self,
        caller: &Caller,
        person: &Person,
        provider: &Provider,
        vouched: &Vouched,
        may_link: bool,
    ) -> Result<()> {
        let (account_id, name) = (&person.account_id, &provider.name);
        let mut write = self.write_as_person(person).await?;
        write.lock_account(account_id).await?;
        if identities::account_of(&mut write.tx, &vouched.identity).await?.as_ref() != Some(account_id) {
            if !may_link || identities::is_linked_to(&mut write.tx, account_id, &provider.issuer).await? {
                return Err(ErrorCode::WrongAccount.saying(format!(
                    "At {name} you are someone other than this account is linked to. Sign out there, and try again."
                )));
            }
            require_full_sign_in(&mut write.tx, person).await?;
            self.link_identity(&mut write.tx, caller, account_id, &vouched.identity).await?;
        } else {
            let detail = Some(Way::Provider.label());
            self.log_for_account(&mut write.tx, caller, account_id, AccountEventKind::SignedIn, detail).await?;
        }
        let renew = "UPDATE sessions SET provider_at = $2, confirmed_at = $2 WHERE id = $1";
        if sql!(renew, person.session_id, self.now()).execute(&mut write.tx).await? == 0 {
            return Err(ErrorCode::Unauthenticated.into());
        }
        self.note_provider_sign_in(write, caller, account_id, &vouched.claims).await?.commit().await?;
        self.admit_by_provider(caller, account_id, &vouched.claims).await
    }
}

fn same_sign_in<'a>(visitor: &'a Outsider, session_id: &SessionId) -> Result<&'a Person> {
    let ended = || ErrorCode::Unauthenticated.saying("The sign-in that began this has ended, so nothing was changed.");
    visitor.person().filter(|person| person.session_id == *session_id).ok_or_else(ended)
}

fn as_a_replay(error: Error) -> Error {
    match error.code {
        ErrorCode::RateLimited => ErrorCode::Malformed.saying("This answer was used already. Begin the sign-in again."),
        _ => error,
    }
}

/// Of the provider's own words only the error's name is shown, and only if it looks like one.
fn turned_away(provider: &Provider, error: Option<&str>) -> Error {
    let is_a_name =
        |text: &&str| text.len() <= 40 && text.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
    let name = &provider.name;
    ErrorCode::Unauthenticated.saying(match error.filter(is_a_name) {
        Some("access_denied") => format!("The sign-in at {name} was cancelled, or {name} does not let you use Muster."),
        Some(error) => format!("{name} did not sign you in ({error}). Tell whoever hosts Muster if this goes on."),
        None => format!("{name} did not sign you in. Tell whoever hosts Muster if this goes on."),
    })
}
