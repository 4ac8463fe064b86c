//! Setting, previewing and lifting what a workspace demands of a sign-in.

use std::collections::BTreeSet;

use muster_model::audit::{Action, AuditActor};
use muster_model::demands::{Demands, DemandsPreview, DemandsQuery, FRESH_SIGN_IN_DAYS, FallingShort, Shortfall};
use muster_model::ids::{MemberId, WorkspaceId};
use muster_model::members::{Member, MemberKind, MemberName};
use muster_model::patch::Patch;
use muster_model::workspaces::Workspace;
use muster_model::{Error, ErrorCode, Paging, Result};

use crate::access::audit::Event;
use crate::access::rights::{MemberRecord, member_rows, workspace_rows};
use crate::access::{Actor, Host, Loss, Need, Place, Read, Write};
use crate::people::members;
use crate::store::Connection;
use crate::store::paging::Window;
use crate::text::input::Form;
use crate::{Caller, Muster};

/// What a request says of each demand.
pub(super) struct DemandsChange {
    pub require_sso: Option<bool>,
    pub require_second_factor: Option<bool>,
    pub fresh_sign_in_days: Patch<i64>,
}

impl DemandsChange {
    pub fn applied_to(&self, before: Demands) -> Demands {
        let require_sso = self.require_sso.unwrap_or(before.require_sso);
        Demands {
            require_sso,
            require_second_factor: self.require_second_factor.unwrap_or(before.require_second_factor),
            fresh_sign_in_days: self.fresh_sign_in_days.unwrap_or(before.fresh_sign_in_days.filter(|_| require_sso)),
        }
    }
}

impl Muster {
    /// Who cannot meet the demands, and which agents that holds. It changes nothing.
    pub async fn preview_demands(
        &self,
        caller: &Caller,
        workspace: &str,
        asked: &DemandsQuery,
        paging: &Paging,
    ) -> Result<DemandsPreview> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_an_owner(&actor)?;
        let change = DemandsChange {
            require_sso: asked.require_sso,
            require_second_factor: asked.require_second_factor,
            fresh_sign_in_days: asked.fresh_sign_in_days.map(|days| Some(days).filter(|days| *days != 0)),
        };
        let (demands, mut form) = (change.applied_to(actor.workspace.demands()), Form::default());
        self.check_demands(&mut form, &actor.workspace, demands);
        form.finish()?;
        let (window, workspace_id, now) =
            (Window::<(String, MemberId)>::new(paging)?, &actor.workspace.id, actor.facts.now);

        let people = members::judge_people(&mut db, workspace_id, None, demands, now).await?.into_iter();
        let mut short: Vec<_> =
            people.filter_map(|one| Some(((one.folded_name, one.id), one.compliance.shortfall?))).collect();
        short.sort();
        let sponsors = sql!("SELECT m.sponsor_id FROM members m WHERE m.workspace_id = $1", workspace_id)
            .then("AND m.kind = 'agent'")
            .with(member_rows::IS_PRESENT, now);
        let sponsors: Vec<MemberId> = sponsors.all(&mut db).await?;
        let ids: BTreeSet<_> = short.iter().map(|((_, id), _)| id.clone()).collect();
        let (people, agents) = (ids.len() as i64, sponsors.iter().filter(|id| ids.contains(*id)).count() as i64);

        short.retain(|(key, _)| window.after.as_ref().is_none_or(|after| key > after));
        let page = window.page(short, |(key, _)| key.clone());
        let ids: Vec<_> = page.items.iter().map(|((_, id), _)| id.clone()).collect();
        let listed = MemberRecord::select(workspace_id)
            .with_list("AND (m.id IN", &ids)
            .with_list("OR (m.sponsor_id IN", &ids)
            .with(member_rows::IS_PRESENT, now)
            .then(")) ORDER BY m.folded_name, m.id");
        let listed: Vec<Member> = listed.all::<MemberRecord>(&mut db).await?.into_iter().map(|one| one.view).collect();
        let items = page.items.iter().filter_map(|((_, id), shortfall)| {
            let person = listed.iter().find(|member| member.id == *id)?;
            let agents = listed.iter().filter(|member| member.sponsor_id.as_ref() == Some(id)).map(name_of).collect();
            Some(FallingShort { member: name_of(person), email: person.email.clone(), shortfall: *shortfall, agents })
        });
        let items = items.collect();
        let own_shortfall = own_shortfall(&mut db, &actor, demands).await?;
        Ok(DemandsPreview { items, next_cursor: page.next_cursor, people, agents, own_shortfall })
    }

    /// For pages that show a member's workspaces. Unlike a refusal, asking leaves no entry in the log.
    pub async fn meets_demands_of(&self, caller: &Caller, workspace: &str) -> Result<bool> {
        Ok(self.read(caller, Place::Workspace(workspace), Need::AnySignIn).await?.actor.sign_in_shortfall().is_none())
    }

    pub(super) fn check_demands(&self, form: &mut Form, workspace: &Workspace, demands: Demands) {
        if demands.require_sso && !workspace.require_sso && self.provider_name().is_none() {
            form.reject("require_sso", "This server has no provider. Ask its host to set up single sign-on first.");
        }
        match demands.fresh_sign_in_days {
            Some(_) if !demands.require_sso => {
                form.reject("fresh_sign_in_days", "Require single sign-on too, or leave this empty.");
            }
            Some(days) => _ = form.number("fresh_sign_in_days", Some(days), FRESH_SIGN_IN_DAYS),
            None => {}
        }
    }

    /// The host's way back in. Returns the workspace as it was.
    pub(crate) async fn lift_demands_of(&self, host: &Host, workspace: &str) -> Result<Workspace> {
        let owner = "SELECT w.id, m.id FROM workspaces w JOIN members m ON m.workspace_id = w.id
            WHERE (w.id = $1 OR w.slug = $1) AND NOT w.is_deleted AND m.role = 'owner' AND m.status = 'active'
            ORDER BY m.joined_at, m.id LIMIT 1";
        let found: Option<(WorkspaceId, MemberId)> =
            sql!(owner, workspace).optional(&mut self.read_as_host(host)).await?;
        let (workspace_id, owner_id) = found.ok_or_else(|| {
            ErrorCode::NotFound.saying("No workspace has this address. Give the part of its link after /w/.")
        })?;
        // Schedules that resume are shown in their project's activity, so a member's name must stand beside them.
        let caller = Caller::default();
        let (mut write, way_back) =
            self.write_as_host(host).await?.on_behalf_of(&caller, &workspace_id, &owner_id).await?;
        let before = write.actor.workspace.clone();
        if before.demands() == Demands::default() {
            return Ok(before);
        }
        sql!("UPDATE workspaces SET version = version + 1 WHERE id = $1", workspace_id).execute(&mut write.tx).await?;
        let event = replace_demands(&mut write, Demands::default(), Action::WorkspaceDemandsLifted).await?;
        let the_host = AuditActor {
            id: "host".to_owned().into(),
            kind: MemberKind::Human,
            display_name: "The server's host".to_owned(),
            sponsor_id: None,
            sponsor_name: None,
            token_id: None,
        };
        let mut write = way_back.leave(write);
        write.record(&caller, &workspace_id, &the_host, event).await?;
        write.commit().await.map(|()| before)
    }

    /// The slugs of the workspaces that ask for single sign-on.
    pub(crate) async fn demanding_sso(&self, host: &Host) -> Result<Vec<String>> {
        let demanding = sql!("SELECT slug FROM workspaces WHERE require_sso AND NOT is_deleted ORDER BY slug");
        demanding.all(&mut self.read_as_host(host)).await
    }
}

/// A demand can shut every admin out, so no role and no token can be given the right to set one.
pub(super) fn require_an_owner(actor: &Actor) -> Result<()> {
    actor.require_person()?;
    let message = "Only an owner of the workspace sets what it demands of a sign-in. Ask one of them.";
    let is_owner = actor.facts.member.is_human_owner();
    actor.check(if is_owner { Ok(()) } else { Err(ErrorCode::InsufficientRole.saying(message)) })
}

/// The owner's own sign-in must meet the demands, so that one owner is always left who can take them back.
pub(super) async fn set_demands(write: &mut Write, demands: Demands) -> Result<Event> {
    if let Some(shortfall) = own_shortfall(&mut write.tx, &write.actor, demands).await? {
        let start = format!("You must meet the demand for {} yourself first.", demands.in_words());
        return write.actor.note_refusal(Err(shortfall.refusal_of_a_person(&start)));
    }
    replace_demands(write, demands, Action::WorkspaceDemandsChanged).await
}

async fn own_shortfall(db: &mut Connection, actor: &Actor, demands: Demands) -> Result<Option<Shortfall>> {
    let own = members::judge_people(db, &actor.workspace.id, Some(&actor.member.id), demands, actor.facts.now).await?;
    Ok(own.first().ok_or_else(Error::not_found)?.compliance.shortfall.or_else(|| actor.sign_in_lacks(demands)))
}

/// Holds and releases agents to match, and returns the event.
async fn replace_demands(write: &mut Write, after: Demands, action: Action) -> Result<Event> {
    let (id, before) = (write.actor.workspace.id.clone(), write.actor.workspace.demands());
    sql!(
        "UPDATE workspaces SET require_sso = $2, require_second_factor = $3, fresh_sign_in_days = $4 WHERE id = $1",
        id,
        after.require_sso,
        after.require_second_factor,
        after.fresh_sign_in_days,
    )
    .execute(&mut write.tx)
    .await?;
    let workspace = workspace_rows::load(&mut write.tx, &id).await?;
    members::store_compliance(&mut write.tx, &workspace, None, write.muster.now()).await?;
    write.settle(Loss::InWorkspace).await?;
    Ok(Event::about(action, &workspace)
        .change("require_sso", before.require_sso, after.require_sso)
        .change("require_second_factor", before.require_second_factor, after.require_second_factor)
        .change_optional("fresh_sign_in_days", before.fresh_sign_in_days, after.fresh_sign_in_days))
}

fn name_of(member: &Member) -> MemberName {
    let Member { id, kind, display_name, sponsor_name, .. } = member.clone();
    MemberName { id, kind, display_name, sponsor_name }
}
