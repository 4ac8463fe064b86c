//! What SCIM must know of a member: that someone whom it announced has come in, and who last set their status.

use muster_model::audit::{Action, AuditActor};
use muster_model::ids::{AccountId, MemberId, TeamId, WorkspaceId};
use muster_model::members::{Member, MemberKind, MemberStatus};
use muster_model::policy::membership::Step;
use muster_model::{ErrorCode, Permission, Result, Timestamp};
use uuid::Uuid;

use super::{AdminsInvitation, departed_users, former_addresses};
use crate::Caller;
use crate::access::audit::{self, Event};
use crate::access::rights::MemberRecord;
use crate::access::{Unaudited, may_provision};
use crate::people::teams;
use crate::store::Transaction;
use crate::store::keys::Keys;
use crate::text::address;

/// Whether the member `m`, with their row `u` of `scim_users` if there is one, gets the places that the provider gives
/// to their address. Through an open project, or a link that is not an admin's, anyone can come in under any address.
pub(crate) const TAKES_PLACES: &str = "(m.is_verified OR (NOT COALESCE(u.is_unproven, FALSE) AND (m.role <> 'guest'
    OR EXISTS (SELECT 1 FROM members inviter WHERE inviter.id = m.invited_by AND inviter.role IN ('owner', 'admin')))))";

/// The id of the User who waits for this account or departed under its address, unless it is in the workspace already.
/// Refuses an address that is to stay out.
pub(super) async fn user_for(
    tx: &mut Transaction,
    keys: &Keys,
    workspace_id: &WorkspaceId,
    (account_id, email): (&AccountId, &str),
    invitation: Option<AdminsInvitation>,
) -> Result<Option<String>> {
    let own = MemberRecord::by_account(tx, workspace_id, account_id).await?.map(|record| record.view);
    if own.as_ref().is_some_and(|own| own.status != MemberStatus::Inactive) {
        return Ok(None);
    }
    // If it has been let in under this address, whoever had it before is dealt with.
    if own.as_ref().is_none_or(|own| own.email.as_deref() != Some(email)) {
        former_addresses::check_successor(tx, keys, workspace_id, (account_id, email), invitation).await?;
    }
    let deactivated = || {
        ErrorCode::Suspended.saying("This workspace's identity provider has deactivated you. Ask whoever manages it.")
    };
    let has_a_token = sql!("SELECT 1 FROM scim_tokens WHERE workspace_id = $1", workspace_id).exists(tx).await?;
    let awaited = sql!(
        "SELECT id, is_wanted, TRUE AS is_invitee FROM scim_users WHERE workspace_id = $1 AND email = $2
         UNION ALL SELECT id, is_wanted, FALSE FROM scim_users
         WHERE workspace_id = $1 AND folded_user_name = $2 AND email <> $2",
        workspace_id,
        address::normalize(email),
    );
    for row in awaited.rows(tx).await? {
        if has_a_token && !row.get::<bool>("is_wanted")? {
            return Err(deactivated());
        }
        if row.get::<bool>("is_invitee")? {
            return Ok(Some(row.get("id")?));
        }
    }
    let departed = departed_users::known_by(tx, keys, (workspace_id, own.as_ref().map(|own| &own.id)), email).await?;
    // Where no provider could lift a deactivation, an admin can.
    let is_invited = invitation.is_some_and(|invitation| invitation.names_the_address);
    if departed.iter().any(|user| !user.is_wanted && (!is_invited || (has_a_token && user.is_reachable))) {
        return Err(deactivated());
    }
    Ok(departed.into_iter().next().map(|user| user.id))
}

/// The User keeps their id, and is this member from now on.
pub(super) async fn arrive(tx: &mut Transaction, user_id: Option<&str>, member_id: &MemberId) -> Result<()> {
    let Some(user_id) = user_id else {
        // They would go by their own id, which may have passed to someone else together with a former address.
        let rename =
            "INSERT INTO scim_users (id, workspace_id, member_id, is_wanted, is_turned_away, is_unproven, is_named,
                                              created_at, profile)
            SELECT $2, workspace_id, id, TRUE, FALSE, FALSE, FALSE, created_at, '{}' FROM scim_users WHERE id = $1
            ON CONFLICT DO NOTHING";
        return sql!(rename, member_id, new_user_id()).execute(tx).await.map(drop);
    };
    sql!("DELETE FROM scim_users WHERE member_id = $2 AND id <> $1", user_id, member_id).execute(tx).await?;
    let link = "UPDATE scim_users SET member_id = $2, email = NULL, is_wanted = TRUE, is_turned_away = FALSE,
        is_unproven = (is_unproven OR COALESCE(member_id, '') <> $2) WHERE id = $1";
    sql!(link, user_id, member_id).execute(tx).await.map(drop)
}

pub(crate) fn new_user_id() -> String {
    format!("usr_{}", Uuid::now_v7().simple())
}

/// Whoever acts on a suspended member's status makes it their own decision. Returns whether it was SCIM's until now.
pub(super) async fn overrule_scim(tx: &mut Transaction, member: &Member, step: &Step) -> Result<bool> {
    if member.kind == MemberKind::Agent || member.status != MemberStatus::Suspended || matches!(step, Step::SetRole(_))
    {
        return Ok(false);
    }
    let forget = sql!("UPDATE members SET scim_status = NULL WHERE id = $1 AND scim_status IS NOT NULL", member.id);
    let was_scims = forget.execute(tx).await? > 0;
    // Deleting one's account must not turn a suspension by hand into having left.
    if !was_scims && matches!(step, Step::Leave) {
        sql!("UPDATE members SET scim_status = 'barred' WHERE id = $1", member.id).execute(tx).await?;
    }
    Ok(was_scims)
}

/// For a member who has accepted an invitation that `sender_id` made for their address.
pub(crate) async fn vouch_for(tx: &mut Transaction, member_id: &MemberId, sender_id: &MemberId) -> Result<()> {
    let vouch = "UPDATE scim_users SET is_unproven = FALSE WHERE member_id = $1
        AND EXISTS (SELECT 1 FROM members WHERE id = $2 AND role IN ('owner', 'admin'))";
    sql!(vouch, member_id, sender_id).execute(tx).await.map(drop)
}

/// Gives the places that have waited for the member, each in the name of a token whose owner could give it now. The
/// others wait on. The workspace's lock must be held.
pub(crate) async fn give_awaited_places(
    write: &mut Unaudited,
    workspace_id: &WorkspaceId,
    member_id: &MemberId,
    now: Timestamp,
) -> Result<()> {
    let awaited = sql!(
        "SELECT t.id, t.name FROM scim_users u JOIN members m ON m.id = u.member_id
         JOIN scim_places p ON p.user_id = u.id JOIN teams t ON t.id = p.team_id
         WHERE u.member_id = $1 AND m.status <> 'inactive' AND",
        member_id
    );
    let awaited: Vec<(TeamId, String)> = awaited.then(TAKES_PLACES).then("ORDER BY t.id").all(&mut write.tx).await?;
    if awaited.is_empty() {
        return Ok(());
    }
    let member = MemberRecord::by_id(&mut write.tx, workspace_id, member_id).await?.view;
    let tokens = sql!("SELECT id, member_id FROM scim_tokens WHERE workspace_id = $1 ORDER BY id DESC", workspace_id);
    let tokens: Vec<(String, MemberId)> = tokens.all(&mut write.tx).await?;
    for (team_id, name) in awaited {
        for (token_id, owner_id) in &tokens {
            let owner = MemberRecord::by_id(&mut write.tx, workspace_id, owner_id).await?;
            let facts = owner.facts(now);
            let end = teams::latest_place_end(&mut write.tx, &facts, &owner.view, &team_id, &name).await;
            let end = match may_provision(&facts).and(facts.require(Permission::TeamManage)).and(end) {
                Err(refusal) if refusal.code.status() == 403 => continue,
                end => end?,
            };
            let wait_is_over = "DELETE FROM scim_places
                WHERE team_id = $1 AND user_id = (SELECT id FROM scim_users WHERE member_id = $2)";
            sql!(wait_is_over, team_id, member_id).execute(&mut write.tx).await?;
            let present = sql!("SELECT 1 FROM team_members WHERE team_id = $1 AND member_id = $2", team_id, member_id);
            if !present.exists(&mut write.tx).await? {
                teams::put_on_team(&mut write.tx, &team_id, member_id, end).await?;
                let actor = AuditActor { token_id: Some(token_id.clone()), ..audit::actor_of(&owner.view) };
                let event = Event::about(Action::TeamMemberAdded, &member)
                    .set("team_id", &team_id)
                    .set("team", &name)
                    .change_optional("expires_at", None::<&str>, end);
                write.record(&Caller::default(), workspace_id, &actor, event).await?;
            }
            break;
        }
    }
    Ok(())
}
