//! Making, changing and deleting a custom role. The ceiling holds for what it gave, and for what it will give.

use muster_model::audit::Action;
use muster_model::policy::{ceiling, membership};
use muster_model::quotas::Quota;
use muster_model::roles::{Replacement, Role, RoleInUse, RoleInput};
use muster_model::{Error, Keyed, Permission, Permissions, Result, limits};

use super::one_in_use;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberRecord, role_rows};
use crate::access::{Loss, Place, Write};
use crate::people::members;
use crate::store::versions::check_version;
use crate::text::fold::name_key;
use crate::text::input::{Form, given};
use crate::text::slug;
use crate::{Caller, Muster};

impl Muster {
    pub async fn create_role(&self, caller: &Caller, workspace: &str, mut input: RoleInput) -> Result<RoleInUse> {
        let caller = &caller.asking(|| Stored::CreateRole { input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::RoleManage).await?;
        let (roles, mut form) = (role_rows::all(&mut write.tx, &write.actor.workspace.id).await?, Form::default());
        let is_free = |key: &String| roles.iter().all(|role| role.key != *key);
        let name = input.name.get_or_insert_default();
        let key = given(&input.key)
            .map(str::to_owned)
            .or_else(|| slug::candidates(name, "role").find(is_free))
            .unwrap_or_default();
        let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"-_".contains(&byte);
        if !(1..=limits::SLUG).contains(&key.len()) || !key.bytes().all(is_plain) {
            form.reject(
                "key",
                format!("Use up to {} lower-case letters, digits, hyphens and underscores.", limits::SLUG),
            );
        } else if !is_free(&key) {
            form.reject("key", "A role has this key already. Choose another.");
        }
        if input.permissions.is_none() {
            form.reject("permissions", "List the keys that the role gives, such as project:read.");
        }
        if roles.len() as i64 >= self.quota(Quota::Roles) {
            return Err(self.0.quotas.refusal(Quota::Roles, "name"));
        }
        let blank = Role { key, name: String::new(), description: String::new(), permissions: Permissions::NONE };
        let role = save(&mut write, form, blank, input).await?;
        let view = one_in_use(&mut write.tx, &write.actor.workspace.id, &role.key).await?;
        write.commit(Event::about(Action::RoleCreated, &role).set("permissions", role.permissions)).await?;
        Ok(view)
    }

    pub async fn update_role(
        &self,
        caller: &Caller,
        workspace: &str,
        key: &str,
        input: RoleInput,
    ) -> Result<RoleInUse> {
        let caller = &caller.asking(|| Stored::UpdateRole { key: key.into(), input: input.clone() });
        let (mut write, before) = self.take_up_role(caller, workspace, key).await?;
        check_version(input.version, before.version)?;
        let mut form = Form::default();
        if given(&input.key).is_some_and(|new| new != key) {
            form.reject("key", "A role keeps its key. Leave this out.");
        }
        let (old, new) = (before.role.clone(), save(&mut write, form, before.role.clone(), input).await?);
        let changed = |permissions: Permissions| Some(permissions).filter(|set| !set.is_empty());
        let event = Event::about(Action::RoleUpdated, &new)
            .change("name", &old.name, &new.name)
            .change_text("description", &old.description, &new.description)
            .change_optional("added", None::<&str>, changed(new.permissions.without(old.permissions)))
            .change_optional("removed", None::<&str>, changed(old.permissions.without(new.permissions)));
        if !event.has_changes() {
            return Ok(before);
        }
        let advance = "INSERT INTO role_versions (workspace_id, key, version) VALUES ($1, $2, $3)
                       ON CONFLICT (workspace_id, key) DO UPDATE SET version = $3";
        sql!(advance, write.actor.workspace.id, key, before.version + 1).execute(&mut write.tx).await?;
        write.settle(Loss::InWorkspace).await?;
        let view = one_in_use(&mut write.tx, &write.actor.workspace.id, key).await?;
        write.commit(event).await?;
        Ok(view)
    }

    pub async fn delete_role(&self, caller: &Caller, workspace: &str, key: &str, with: Replacement) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteRole { key: key.into(), with: with.clone() });
        let (mut write, gone) = self.take_up_role(caller, workspace, key).await?;
        let mut event = Event::about(Action::RoleDeleted, &gone.role);
        if gone.member_count + gone.invitation_count > 0 {
            let RoleInUse { member_count, invitation_count, .. } = gone;
            let needed = || {
                let uses = format!("Members with this role: {member_count}. Open invitations: {invitation_count}.");
                Error::invalid("replacement", format!("{uses} Name another role for them to get instead."))
            };
            let replacement = given(&with.replacement).filter(|replacement| *replacement != key).ok_or_else(needed)?;
            let roles = role_rows::all(&mut write.tx, &write.actor.workspace.id).await?;
            let role = roles.into_iter().find(|role| role.key == replacement).ok_or_else(needed)?;
            replace(&mut write, &gone, role).await.map_err(about_the_replacement)?;
            event = event.set("replacement", replacement);
        }
        let workspace_id = write.actor.workspace.id.clone();
        // Only former members are left, who hold a role in name only.
        sql!("UPDATE members SET role = 'guest' WHERE workspace_id = $1 AND role = $2", workspace_id, key)
            .execute(&mut write.tx)
            .await?;
        // Its key may pass to a wider role, which no owner has chosen for newcomers.
        sql!("UPDATE scim_tokens SET role = 'guest' WHERE workspace_id = $1 AND role = $2", workspace_id, key)
            .execute(&mut write.tx)
            .await?;
        sql!("DELETE FROM roles WHERE workspace_id = $1 AND key = $2", workspace_id, key)
            .execute(&mut write.tx)
            .await?;
        write.settle(Loss::InWorkspace).await?;
        write.commit(event).await
    }

    async fn take_up_role(&self, caller: &Caller, workspace: &str, key: &str) -> Result<(Write, RoleInUse)> {
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::RoleManage).await?;
        let found = one_in_use(&mut write.tx, &write.actor.workspace.id, key).await?;
        if found.system {
            return Err(Error::invalid(
                "key",
                "A system role cannot be changed or deleted. Make a role of your own from it.",
            ));
        }
        write.actor.note_role(&found.role);
        write.actor.check(ceiling::workspace_role(&write.actor.facts, &found.role))?;
        Ok((write, found))
    }
}

async fn save(write: &mut Write, mut form: Form, kept: Role, input: RoleInput) -> Result<Role> {
    let description = |form: &mut Form, text: String| {
        if text.trim().is_empty() { String::new() } else { form.line("description", &text, limits::TITLE) }
    };
    let role = Role {
        name: input.name.map_or(kept.name, |name| form.name("name", &name)),
        description: input.description.map_or(kept.description, |text| description(&mut form, text)),
        permissions: input.permissions.map_or(kept.permissions, |keys| permissions(&mut form, &keys)),
        key: kept.key,
    };
    write.actor.note_role(&role);
    write.actor.check(ceiling::permissions(&write.actor.facts, &role))?;
    let workspace_id = &write.actor.workspace.id;
    if role_rows::all(&mut write.tx, workspace_id)
        .await?
        .iter()
        .any(|other| other.key != role.key && name_key(&other.name) == name_key(&role.name))
    {
        form.reject("name", "A role has this name already. Choose another.");
    }
    form.finish()?;
    sql!(
        "INSERT INTO roles (workspace_id, key, name, description, permissions) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (workspace_id, key) DO UPDATE SET name = $3, description = $4, permissions = $5",
        workspace_id,
        role.key,
        role.name,
        role.description,
        role.permissions,
    )
    .execute(&mut write.tx)
    .await?;
    role_rows::find(&mut write.tx, workspace_id, &role.key).await
}

fn permissions(form: &mut Form, keys: &[String]) -> Permissions {
    if let Some(unknown) = keys.iter().find(|key| Permission::from_key(key).is_none()) {
        form.reject("permissions", format!("There is no permission “{unknown:.60}”. GET /permissions lists them."));
    }
    keys.iter().filter_map(|key| Permission::from_key(key)).collect()
}

/// The guards speak of a field `role`, which this request does not have.
fn about_the_replacement(error: Error) -> Error {
    error.details.fields.get("role").cloned().map_or(error, |complaint| Error::invalid("replacement", complaint))
}

/// Each holder's role is changed as if by hand, so the same guards apply.
async fn replace(write: &mut Write, gone: &RoleInUse, replacement: Role) -> Result<()> {
    let workspace_id = write.actor.workspace.id.clone();
    let holders =
        MemberRecord::select(&workspace_id).with("AND m.status <> 'inactive' AND m.role = ? ORDER BY m.id", &gone.id);
    for mut holder in holders.all(&mut write.tx).await? {
        let event = members::take(write, &mut holder, membership::Step::SetRole(replacement.clone())).await?;
        write.record_all(event.into_iter().collect()).await?;
    }
    if gone.invitation_count > 0 {
        write.actor.note_key(Permission::MemberInvite);
        write.actor.note_role(&replacement);
        write.actor.check(membership::may_invite(&write.actor.facts, &replacement))?;
        let offers = "UPDATE invitations SET role = $3 WHERE workspace_id = $1 AND role = $2 AND project_id IS NULL AND state = 'open'";
        sql!(offers, workspace_id, gone.id, replacement.key).execute(&mut write.tx).await?;
    }
    Ok(())
}
