//! Founding a workspace, with its first owner and the first entry of its audit chain.

use muster_model::accounts::SignupMode;
use muster_model::audit::Action;
use muster_model::ids::AccountId;
use muster_model::members::MemberStatus;
use muster_model::quotas::Quota;
use muster_model::roles::SystemRole;
use muster_model::workspaces::{AgentCreation, Membership, NewWorkspace, Workspace};
use muster_model::{Error, ErrorCode, Keyed, Result};

use super::memberships;
use crate::access::Unaudited;
use crate::access::audit::{self, Event};
use crate::people::members;
use crate::store::Transaction;
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::text::slug;
use crate::{Caller, Muster};

impl Muster {
    pub async fn create_workspace(&self, caller: &Caller, input: NewWorkspace) -> Result<Workspace> {
        let person = self.person(caller).await?;
        let mut db = self.read_as_person(&person);
        if !self.may_create_workspace(&memberships(&mut db, &person.account_id, self.now()).await?) {
            let message = "On this server only the owner of a workspace can create another. Ask an owner, or the host.";
            return Err(ErrorCode::SignupClosed.saying(message));
        }
        drop(db);
        let mut form = Form::default();
        let name = form.name("name", &input.name);
        let slug = given(&input.slug).map(|slug| form.slug("slug", slug));
        form.finish()?;

        let mut write = self.write_as_person(&person).await?;
        let workspace = self.found_workspace(&mut write, caller, &person.account_id, name, slug).await?;
        write.commit().await?;
        Ok(workspace)
    }

    pub(crate) fn may_create_workspace(&self, memberships: &[Membership]) -> bool {
        let owns = |place: &Membership| place.role == SystemRole::Owner.key() && place.status == MemberStatus::Active;
        self.0.signup == SignupMode::Open || memberships.iter().any(owns)
    }

    pub(crate) async fn found_workspace(
        &self,
        write: &mut Unaudited,
        caller: &Caller,
        owner: &AccountId,
        name: String,
        slug: Option<String>,
    ) -> Result<Workspace> {
        write.lock_account(owner).await?;
        let owned =
            sql!("SELECT 1 FROM members WHERE account_id = $1 AND role = 'owner' AND status <> 'inactive'", owner);
        self.check_room(&mut write.tx, Quota::Workspaces, "name", owned).await?;
        let slug = match slug {
            Some(slug) if is_free(&mut write.tx, &slug).await? => slug,
            Some(_) => return Err(slug_taken()),
            None => first_free_slug(&mut write.tx, &name).await?,
        };
        let workspace = Workspace {
            id: new_id(),
            slug,
            name,
            restrict_publishing: false,
            agent_creation: AgentCreation::Anyone,
            agents_paused: false,
            forbid_inbox_webhooks: false,
            require_sso: false,
            require_second_factor: false,
            fresh_sign_in_days: None,
            timezone: "UTC".to_owned(),
            version: 1,
            created_at: self.now(),
        };
        sql!(
            "INSERT INTO workspaces (id, slug, name, created_at) VALUES ($1, $2, $3, $4)",
            workspace.id,
            workspace.slug,
            workspace.name,
            workspace.created_at,
        )
        .execute(&mut write.tx)
        .await?;
        audit::start_chain(self, &mut write.tx, &workspace.id).await?;

        let member =
            members::admit(&mut write.tx, self.keys(), &workspace.id, owner, SystemRole::Owner.key(), None, self.now())
                .await?;
        let event = Event::about(Action::WorkspaceCreated, &workspace);
        write.record(caller, &workspace.id, &audit::actor_of(&member), event).await?;
        Ok(workspace)
    }
}

/// A slug found free stays free until the transaction ends.
pub(super) async fn is_free(tx: &mut Transaction, slug: &str) -> Result<bool> {
    tx.lock("workspace slugs").await?;
    Ok(!sql!("SELECT id FROM workspaces WHERE slug = $1", slug).exists(tx).await?)
}

pub(super) fn slug_taken() -> Error {
    Error::invalid("slug", "Another workspace has this address. Choose a different one.")
}

async fn first_free_slug(tx: &mut Transaction, name: &str) -> Result<String> {
    for candidate in slug::candidates(name, "workspace") {
        if is_free(tx, &candidate).await? {
            return Ok(candidate);
        }
    }
    Err(slug_taken())
}
