//! Asking a person whether a client may connect, and acting on their yes.

use std::time::Duration;

use muster_model::agents::{NewAgent, NewToken};
use muster_model::audit::Action;
use muster_model::ids::{Id, TokenId};
use muster_model::members::{Member, MemberStatus};
use muster_model::oauth::{ConnectionAccess, Consent, ConsentChoice, ConsentOffer, ConsentWorkspace};
use muster_model::policy::agents::may_make;
use muster_model::quotas::Quota;
use muster_model::roles::SystemRole;
use muster_model::time::MINUTE;
use muster_model::workspaces::Membership;
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::request::{self, Authorization};
use super::{clients, documents, redirects, secrets};
use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, member_rows};
use crate::access::{Actor, Need, Place, Read, Write};
use crate::people::agents::{self, Scope};
use crate::people::workspaces::memberships;
use crate::store::keys::{new_id, random_secret};
use crate::store::{Connection, CredentialKind};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const CODE_LIFETIME: Duration = MINUTE.saturating_mul(5);

impl Muster {
    /// What the consent page shows for a query. Even a faulty request sends nobody to the client unasked, since anyone
    /// can register any address.
    pub async fn oauth_consent(&self, caller: &Caller, query: &str) -> Result<Consent> {
        let visitor = self.visitor(caller).await?;
        let read = match (request::parameters_of(query), visitor.person()) {
            (Err(error), _) => Err(error),
            (Ok(_), None) => return Ok(Consent::SignInFirst { query: request::packed(query) }),
            (Ok(_), Some(person)) => Authorization::read(self, person, query).await,
        };
        let asked = match read {
            Err(error) if error.code == ErrorCode::Malformed => {
                return Ok(Consent::Refused { problem: error.message, way_back: None });
            }
            other => other?,
        };
        let destination = redirects::destination(&asked.redirect_uri);
        if let Err((error, problem)) = asked.challenge(self) {
            let href = asked.answer(&[("error", error), ("error_description", problem)]);
            return Ok(Consent::Refused { problem: problem.to_owned(), way_back: Some((destination, href)) });
        }

        let person = visitor.signed_in()?;
        let own = memberships(&mut self.read_as_person(person), &person.account_id, self.now()).await?;
        let mut workspaces = Vec::new();
        for membership in own {
            workspaces.push(self.as_a_home_for_a_client(caller, membership, &asked.client.id).await?);
        }
        Ok(Consent::Offer(Box::new(ConsentOffer {
            query: request::packed(query),
            signed_in_as: person.email.clone(),
            denial: asked.answer(&[("error", "access_denied")]),
            publisher: documents::publisher(&asked.client.id),
            client_name: asked.client.name,
            redirect_uri: asked.redirect_uri,
            destination,
            workspaces,
        })))
    }

    /// Makes the connection, and returns the address at which the client takes its code.
    pub async fn grant_oauth_consent(&self, caller: &Caller, query: &str, choice: ConsentChoice) -> Result<String> {
        let asked = Authorization::read(self, &self.person(caller).await?, query).await?;
        let challenge = asked.challenge(self).map_err(|(_, problem)| ErrorCode::Malformed.saying(problem))?;
        let mut write = self.write(caller, Place::Workspace(&choice.workspace), Permission::AgentCreate).await?;
        write.actor.check(may_make(&write.actor.facts))?;

        let mut form = Form::default();
        let access = form.choice::<ConnectionAccess>("access", Some(choice.access.as_str()));
        let limits = NewToken { project_id: given(&choice.project_id).map(str::to_owned), ..Default::default() };
        let scope = agents::scope_of(&mut write, form, limits).await?;
        let scope = Scope { permissions: access.and_then(ConnectionAccess::permissions), ..scope };

        let assistant = match assistant_for(&mut write.tx, &write.actor, &asked.client.id).await? {
            Some(found) if found.status == MemberStatus::Suspended => return write.actor.check(Err(suspended(&found))),
            Some(found) => found,
            None => add_assistant(&mut write, &asked).await?,
        };
        let (id, salt) = match not_yet_taken(&mut write, &assistant, &asked, challenge, &scope).await? {
            Some(same) => same,
            None => connect(write, &assistant, &asked, challenge, scope).await?,
        };
        Ok(asked.answer(&[("code", secrets::derive(self, &id, &salt, secrets::CODE).expose())]))
    }

    async fn as_a_home_for_a_client(
        &self,
        caller: &Caller,
        membership: Membership,
        client_id: &str,
    ) -> Result<ConsentWorkspace> {
        let Membership { id, slug, name, status, .. } = membership;
        let home = ConsentWorkspace { slug, name, projects: Vec::new(), assistant_name: None, refusal: None };
        // The door would log this refusal, though the person never chose that workspace.
        if status == MemberStatus::Suspended {
            return Ok(ConsentWorkspace { refusal: Some(ErrorCode::Suspended.into()), ..home });
        }
        let Read { mut db, actor } = match self.read(caller, Place::Workspace(id.as_str()), Need::Membership).await {
            Err(error) if matches!(error.code.status(), 403 | 404) => {
                return Ok(ConsentWorkspace { refusal: Some(error), ..home });
            }
            other => other?,
        };
        let assistant = assistant_for(&mut db, &actor, client_id).await?;
        let refusal = actor.facts.require(Permission::AgentCreate).and_then(|()| may_make(&actor.facts)).err();
        let is_suspended = |found: &&Member| found.status == MemberStatus::Suspended;
        if let Some(refusal) = refusal.or_else(|| assistant.as_ref().filter(is_suspended).map(suspended)) {
            return Ok(ConsentWorkspace { refusal: Some(refusal), ..home });
        }
        let projects = actor.readable_projects(&mut db).await?.into_iter().map(|project| (project.id, project.name));
        let assistant_name = assistant.map(|found| found.display_name);
        Ok(ConsentWorkspace { projects: projects.collect(), assistant_name, ..home })
    }
}

/// The one that this person made here for this client, and still sponsors.
async fn assistant_for(db: &mut Connection, actor: &Actor, client_id: &str) -> Result<Option<Member>> {
    let found: Option<MemberRecord> = MemberRecord::select(&actor.workspace.id)
        .with(member_rows::IS_PRESENT, actor.facts.now)
        .with(
            "AND m.sponsor_id = ? AND m.id IN (SELECT member_id FROM oauth_assistants WHERE maker_id = ?",
            &actor.member.id,
        )
        .with("AND client_id = ?) ORDER BY m.id DESC LIMIT 1", client_id)
        .optional(db)
        .await?;
    Ok(found.map(|record| record.view))
}

fn suspended(assistant: &Member) -> Error {
    let name = &assistant.display_name;
    ErrorCode::Suspended
        .saying(format!("Your assistant “{name}” is suspended. It must be restored before it can connect."))
}

async fn add_assistant(write: &mut Write, asked: &Authorization) -> Result<Member> {
    let input = NewAgent { display_name: asked.client.name.clone(), ..Default::default() };
    let assistant = agents::add(write, input, SystemRole::Inherit.key(), None).await?.0.member;
    let insert = "INSERT INTO oauth_assistants (member_id, maker_id, client_id) VALUES ($1, $2, $3)";
    sql!(insert, assistant.id, write.actor.member.id, asked.client.id).execute(&mut write.tx).await?;
    Ok(assistant)
}

/// The id and salt of the connection that the same consent has just made, as when the form is sent twice.
async fn not_yet_taken(
    write: &mut Write,
    assistant: &Member,
    asked: &Authorization,
    challenge: &str,
    scope: &Scope,
) -> Result<Option<(TokenId, String)>> {
    sql!(
        "SELECT t.id, c.salt FROM tokens t JOIN oauth_connections c ON c.token_id = t.id
         WHERE t.member_id = $1 AND t.expires_at > $2 AND c.generation = 0 AND c.code_challenge = $3
           AND c.redirect_uri = $4 AND COALESCE(t.project_id, '') = $5 AND COALESCE(t.permissions, '') = $6",
        assistant.id,
        write.muster.now() + MINUTE,
        challenge,
        asked.redirect_uri,
        scope.project_id.as_ref().map(ToString::to_string).unwrap_or_default(),
        scope.permissions.map(|permissions| permissions.to_string()).unwrap_or_default(),
    )
    .optional(&mut write.tx)
    .await
}

/// The connection lasts only as long as its code, until that is exchanged. Returns its id and its salt.
async fn connect(
    mut write: Write,
    assistant: &Member,
    asked: &Authorization,
    challenge: &str,
    scope: Scope,
) -> Result<(TokenId, String)> {
    let (id, salt, now) = (new_id::<TokenId>(), random_secret().expose().to_owned(), write.muster.now());
    let existing = sql!(
        "SELECT 1 FROM tokens t JOIN oauth_connections c ON c.token_id = t.id WHERE t.member_id = $1 AND t.expires_at > $2",
        assistant.id,
        now,
    );
    write.check_room(Quota::Connections, "connections", existing).await?;
    if !clients::note_consent(&mut write.tx, &asked.client.id, now).await? {
        return Err(request::unknown_client());
    }
    sql!(
        "INSERT INTO tokens (id, member_id, secret_hash, hint, project_id, permissions, created_at, expires_at)
         VALUES ($1, $2, $3, '', $4, $5, $6, $7)",
        id,
        assistant.id,
        // The hash of a secret that nobody is given.
        write.muster.keys().hash(CredentialKind::AccessToken, &random_secret()),
        scope.project_id,
        scope.permissions,
        now,
        now + CODE_LIFETIME,
    )
    .execute(&mut write.tx)
    .await?;
    sql!(
        "INSERT INTO oauth_connections (token_id, client_id, client_name, redirect_uri, code_challenge, salt, generation)
         VALUES ($1, $2, $3, $4, $5, $6, 0)",
        id,
        asked.client.id,
        asked.client.name,
        asked.redirect_uri,
        challenge,
        salt,
    )
    .execute(&mut write.tx)
    .await?;

    let event = Event::about(Action::TokenMinted, assistant)
        .set("token_id", &id)
        .set("client_id", &asked.client.id)
        .change_optional("project_id", None::<&str>, scope.project_id)
        .change_optional("permissions", None::<&str>, scope.permissions);
    write.commit(event).await?;
    Ok((id, salt))
}
