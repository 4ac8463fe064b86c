//! The doors for an identity provider's token. It is hashed as a kind of its own, which no other door looks for.

use muster_model::accounts::Secret;
use muster_model::audit::AuditActor;
use muster_model::ids::{Id, MemberId, WorkspaceId};
use muster_model::members::MemberStatus;
use muster_model::policy::Facts;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Permission, Result, Timestamp};

use super::caller::Refusal;
use super::rights::{MemberRecord, member_rows};
use super::{Caller, Credential, Write, audit};
use crate::Muster;
use crate::store::keys::random_secret;
use crate::store::turns::Share;
use crate::store::{Connection, CredentialKind};

const PREFIX: &str = "mst_scim_";
/// An agent's own token may begin with the same letters by chance, but is shorter.
const LENGTH: usize = PREFIX.len() + 43;

impl Caller {
    /// By its form alone.
    pub fn has_a_scim_token(&self) -> bool {
        let is_one = |secret: &str| secret.len() == LENGTH && secret.starts_with(PREFIX);
        matches!(&self.credential, Credential::Bearer(secret) if is_one(secret.expose()))
    }
}

/// Proof of a token whose owner could manage the workspace's members when it was checked.
pub(crate) struct ScimPass {
    pub workspace_id: WorkspaceId,
    /// What newcomers get.
    pub role: String,
    pub share: Share,
    token_id: String,
    owner_id: MemberId,
    last_used_at: Option<Timestamp>,
}

/// What every request takes. Inviting and changing teams take their own permissions too.
pub(crate) fn may_provision(owner: &Facts) -> Result<()> {
    if owner.member.status == MemberStatus::Suspended {
        return Err(ErrorCode::Suspended.saying("Whoever made this token is suspended. Ask an owner for a new one."));
    }
    owner.require(Permission::MemberManage).and(owner.require(Permission::MemberRead)).map_err(|refusal| Error {
        message: "Whoever made this token may no longer manage members. Ask an owner for a new one.".to_owned(),
        ..refusal
    })
}

impl Muster {
    /// A new token, and what the database keeps of it.
    pub(crate) fn new_scim_secret(&self) -> (Secret, String) {
        let secret = Secret::from(format!("{PREFIX}{}", random_secret().expose()));
        let hash = self.keys().hash(CredentialKind::ScimToken, &secret);
        (secret, hash)
    }

    pub(crate) async fn read_as_scim(&self, caller: &Caller) -> Result<(Connection, ScimPass)> {
        let pass = self.scim_pass(&mut self.connection(), caller).await?;
        Ok((self.connection_for(pass.share.clone()), pass))
    }

    /// A write in the name of the token's owner, whose entries name the token. It is checked again under the lock.
    pub(crate) async fn write_as_scim(&self, caller: &Caller, pass: &ScimPass) -> Result<Write> {
        self.expire_members_in(&pass.workspace_id).await?;
        let write = self.begin_for(&pass.share).await?;
        let (mut write, _) = write.on_behalf_of(caller, &pass.workspace_id, &pass.owner_id).await?;
        write.actor.token_id = Some(self.scim_pass(&mut write.tx, caller).await?.token_id.into());
        Ok(write)
    }

    /// Refuses anything but a working SCIM token, and notes that it was used.
    pub async fn greet_scim_client(&self, caller: &Caller) -> Result<()> {
        let (pass, now) = (self.scim_pass(&mut self.connection(), caller).await?, self.now());
        if pass.last_used_at.is_some_and(|last| now <= last + MINUTE) {
            return Ok(());
        }
        let mut write = self.begin_for(&pass.share).await?;
        let touch = sql!("UPDATE scim_tokens SET last_used_at = $2 WHERE id = $1", pass.token_id, now);
        touch.execute(&mut write.tx).await?;
        write.commit().await
    }

    async fn scim_pass(&self, db: &mut Connection, caller: &Caller) -> Result<ScimPass> {
        let unknown = || {
            ErrorCode::Unauthenticated.saying(
                "Send a SCIM token that is not revoked. An owner makes one in the workspace's sign-in settings.",
            )
        };
        let Credential::Bearer(secret) = &caller.credential else { return Err(unknown()) };
        let (hash, now) = (self.keys().hash(CredentialKind::ScimToken, secret), self.now());
        let token = sql!(
            "SELECT c.id, c.workspace_id, c.member_id, c.role, c.last_used_at
             FROM scim_tokens c JOIN members m ON m.id = c.member_id WHERE c.secret_hash = $1",
            hash
        );
        let row = token.with(member_rows::IS_PRESENT, now).rows(db).await?.pop().ok_or_else(unknown)?;
        let (token_id, workspace_id, owner_id): (String, WorkspaceId, MemberId) =
            (row.get("id")?, row.get("workspace_id")?, row.get("member_id")?);
        let owner = MemberRecord::by_id(db, &workspace_id, &owner_id).await?;
        if let Err(error) = may_provision(&owner.facts(now)) {
            let actor = AuditActor { token_id: Some(token_id), ..audit::actor_of(&owner.view) };
            caller.notes().refusal = Some(Refusal { workspace_id, project_id: None, actor, error: error.clone() });
            return Err(error);
        }
        // A sync takes turns of its own, so that its owner's pages do not queue behind it.
        let provider = Some(format!("provider of {}", workspace_id.as_str()).into());
        Ok(ScimPass {
            share: Share { person_id: provider, ..Share::of_workspace(&workspace_id) },
            role: row.get("role")?,
            last_used_at: row.get("last_used_at")?,
            workspace_id,
            token_id,
            owner_id,
        })
    }
}
