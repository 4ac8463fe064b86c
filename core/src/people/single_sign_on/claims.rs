//! From a code to what the provider says about a person, with every check of OpenID Connect on the way.

use std::time::{Duration, SystemTime};

use futures::future::BoxFuture;
use muster_model::accounts::Secret;
use muster_model::{Error, ErrorCode, Result, Timestamp};
use openidconnect::core::{
    CoreErrorResponseType, CoreGenderClaim, CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm,
    CoreTokenResponse,
};
use openidconnect::{
    AdditionalClaims, ClaimsVerificationError, IdToken, IdTokenClaims, Nonce, OAuth2TokenResponse, SubjectIdentifier,
    TokenResponse, UserInfoClaims, UserInfoError,
};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use url::Url;

use super::Provider;
use super::attempt::Attempt;
use super::provider::{ExchangeError, Relying, in_words};
use crate::people::accounts::identities::ProviderIdentity;
use crate::people::admission::ProviderClaims;
use crate::store::outbound::OutboundError;
use crate::text::address;
use crate::text::input::Form;

/// How far the provider's clock may be behind Muster's.
const SKEW_SECONDS: i64 = 60;
const LONGEST_SUBJECT: usize = 255;

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Groups {
    groups: Option<Value>,
}

impl AdditionalClaims for Groups {}

impl Groups {
    /// Some providers give a lone group without a list around it. Any other shape says nothing.
    fn names(&self) -> Option<Vec<String>> {
        match self.groups.as_ref()? {
            Value::String(only) => Some(vec![only.clone()]),
            Value::Array(all) => all.iter().map(|name| name.as_str().map(str::to_owned)).collect(),
            _ => None,
        }
    }
}

type Signed = IdToken<Groups, CoreGenderClaim, CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm>;
type Checked = IdTokenClaims<Groups, CoreGenderClaim>;
type Details = Result<UserInfoClaims<Groups, CoreGenderClaim>, UserInfoError<OutboundError>>;

/// Someone whom the provider has vouched for.
pub(super) struct Vouched {
    pub identity: ProviderIdentity,
    pub claims: ProviderClaims,
    pub name: Option<String>,
}

impl Provider {
    pub(super) async fn vouch(
        &self,
        code: &Secret,
        attempt: &Attempt,
        public_url: &Url,
        now: Timestamp,
    ) -> Result<Vouched> {
        let metadata = self.discovered(now).await.map_err(|cause| self.out_of_reach(&cause))?;
        let mut relying = self.relying_on(&metadata, public_url);
        let tokens =
            self.trade_code(&relying, code, &attempt.verifier).await.map_err(|error| self.no_tokens(&error))?;
        let signed = tokens.id_token().and_then(|token| token.to_string().parse::<Signed>().ok());
        let signed = signed.ok_or_else(|| self.disbelieved("holds no ID token"))?;

        let mut checked = check(&relying, &signed, attempt, now);
        if matches!(checked, Err(ClaimsVerificationError::SignatureVerification(_))) {
            // The provider may have a new key.
            let metadata = self.discovered_anew(now).await.map_err(|cause| self.out_of_reach(&cause))?;
            relying = self.relying_on(&metadata, public_url);
            checked = check(&relying, &signed, attempt, now);
        }
        let token = checked.map_err(|error| self.disbelieved(flaw(&error)))?;
        self.check_the_rest(&token, attempt)?;

        let mut name = token.name().and_then(|name| name.get(None)).map(|name| name.as_str().to_owned());
        let mut email = token.email().and_then(|email| usable(email.as_str()));
        let (mut verified, mut groups) = (token.email_verified(), token.additional_claims().names());
        if (email.is_none() || verified.is_none() || groups.is_none())
            && let Some(details) = self.ask_for_details(&relying, &tokens, token.subject())
        {
            match details.await {
                Ok(details) => {
                    // A mark counts only for the address that it came with.
                    let theirs = details.email().and_then(|email| usable(email.as_str()));
                    if email.is_none() || (email == theirs && verified.is_none()) {
                        (email, verified) = (theirs, details.email_verified());
                    }
                    groups = groups.or_else(|| details.additional_claims().names());
                    name = name.or_else(|| Some(details.name()?.get(None)?.as_str().to_owned()));
                }
                Err(UserInfoError::ClaimsVerification(error)) => return Err(self.disbelieved(flaw(&error))),
                // Going on would let someone keep the teams of groups that only this answer says they have left.
                Err(UserInfoError::Request(cause)) => return Err(self.out_of_reach(&format!("its userinfo: {cause}"))),
                Err(UserInfoError::Response(status, ..)) if status.is_server_error() => {
                    return Err(self.out_of_reach(&format!("its userinfo answered {status}")));
                }
                Err(_) => tracing::warn!("the identity provider's userinfo was refused or unreadable, and is left out"),
            }
        }
        let email_verified = email.is_some() && verified == Some(true);
        let subject = token.subject().as_str().to_owned();
        Ok(Vouched {
            identity: ProviderIdentity { issuer: self.issuer.clone(), subject, email: email.clone(), email_verified },
            claims: ProviderClaims { email, email_verified, groups },
            name,
        })
    }

    /// What the library leaves to its user.
    fn check_the_rest(&self, token: &Checked, attempt: &Attempt) -> Result<()> {
        let is_for_us = match token.authorized_party() {
            Some(party) => party.as_str() == self.client_id,
            None => token.audiences().len() == 1,
        };
        if !is_for_us {
            return Err(self.disbelieved("was meant for another application"));
        }
        let subject = token.subject().as_str();
        if subject.is_empty() || subject.len() > LONGEST_SUBJECT || subject.contains(char::is_control) {
            return Err(self.disbelieved("names nobody"));
        }
        let asked_at = attempt.began_at.seconds_since(Timestamp::default());
        if attempt.must_be_fresh && token.auth_time().is_some_and(|at| at.timestamp() < asked_at - SKEW_SECONDS) {
            return Err(self.disbelieved("rests on an earlier sign-in there, and a new one was asked for"));
        }
        Ok(())
    }

    fn ask_for_details<'a>(
        &'a self,
        relying: &'a Relying,
        tokens: &CoreTokenResponse,
        subject: &SubjectIdentifier,
    ) -> Option<BoxFuture<'a, Details>> {
        let request = relying.user_info(tokens.access_token().clone(), Some(subject.clone())).ok()?;
        Some(Box::pin(request.request_async::<Groups, _, CoreGenderClaim>(&self.back_channel)))
    }

    fn no_tokens(&self, error: &ExchangeError) -> Error {
        match error {
            ExchangeError::ServerResponse(refusal) if *refusal.error() == CoreErrorResponseType::InvalidGrant => {
                self.disbelieved("has a code that is used up, has expired or was never given")
            }
            ExchangeError::Parse(cause, _) if cause.path().to_string().contains("id_token") => {
                self.disbelieved("could not be read")
            }
            _ => self.out_of_reach(&format!("its token endpoint: {}", in_words(error))),
        }
    }

    pub(super) fn disbelieved(&self, flaw: &str) -> Error {
        tracing::warn!(flaw, "an answer of the identity provider was refused");
        ErrorCode::Unauthenticated.saying(format!("The answer from {} {flaw}, so nothing was changed.", self.name))
    }
}

fn check(
    relying: &Relying,
    signed: &Signed,
    attempt: &Attempt,
    now: Timestamp,
) -> Result<Checked, ClaimsVerificationError> {
    let now = SystemTime::UNIX_EPOCH + Duration::from_micros(now.micros().unsigned_abs());
    // Further audiences are judged afterwards, together with the authorized party.
    let verifier = relying.id_token_verifier().set_time_fn(move || now.into()).set_other_audience_verifier_fn(|_| true);
    signed.claims(&verifier, &Nonce::new(attempt.nonce.expose().to_owned())).cloned()
}

fn flaw(error: &ClaimsVerificationError) -> &'static str {
    match error {
        ClaimsVerificationError::Expired(_) => "has expired",
        ClaimsVerificationError::InvalidAudience(_) => "was meant for another application",
        ClaimsVerificationError::InvalidIssuer(_) => "names another provider",
        ClaimsVerificationError::InvalidNonce(_) => "belongs to another sign-in",
        ClaimsVerificationError::InvalidSubject(_) => "is about two different people",
        ClaimsVerificationError::SignatureVerification(_) => "does not bear its signature",
        _ => "could not be checked",
    }
}

/// An address that only tidying would turn into another is not the one that the provider vouched for.
fn usable(email: &str) -> Option<String> {
    let mut form = Form::default();
    let tidy = form.new_email("email", email);
    let is_as_given =
        address::spellings(&tidy).contains(&email.to_lowercase()) && (email.is_ascii() || !tidy.is_ascii());
    form.finish().ok().filter(|()| is_as_given).map(|()| tidy)
}
