//! Keeping on each person's row whether their account can meet the workspace's demands on sign-in.

use std::collections::BTreeMap;

use muster_model::audit::Action;
use muster_model::demands::{Compliance, Demands, Strength};
use muster_model::ids::{AccountId, MemberId, WorkspaceId};
use muster_model::members::MemberStatus;
use muster_model::workspaces::Workspace;
use muster_model::{Keyed, Result, Timestamp};

use crate::Caller;
use crate::access::audit::Event;
use crate::access::{Loss, Unaudited};
use crate::store::{Connection, Row, Transaction};

const MEMBERS_AT_ONCE: usize = 500;

pub(crate) struct JudgedPerson {
    pub id: MemberId,
    pub folded_name: String,
    /// How their account stands with the demands that were asked about.
    pub compliance: Compliance,
    stored: Compliance,
}

/// The people who are in the workspace, or `only` one of them. Setting demands and previewing them both ask this.
pub(crate) async fn judge_people(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    only: Option<&MemberId>,
    demands: Demands,
    now: Timestamp,
) -> Result<Vec<JudgedPerson>> {
    let people = sql!(
        "SELECT m.id, m.folded_name, m.shortfall, m.fresh_until, a.provider_signed_in_at, a.has_second_factor
         FROM members m JOIN accounts a ON a.id = m.account_id WHERE m.workspace_id = $1 AND m.status <> 'inactive'",
        workspace_id
    );
    let judge = |row: &Row| {
        let (provider_at, has_second_factor) = (row.get("provider_signed_in_at")?, row.get("has_second_factor")?);
        Ok(JudgedPerson {
            id: row.get("id")?,
            folded_name: row.get("folded_name")?,
            compliance: demands.judge_account(Strength { provider_at, has_second_factor }, now),
            stored: Compliance { shortfall: row.get("shortfall")?, fresh_until: row.get("fresh_until")? },
        })
    };
    people.with_some("AND m.id = ?", only).rows(db).await?.iter().map(judge).collect()
}

/// Brings the rows in line with the workspace's demands, and returns those that differed. The workspace's lock must be
/// held, and the change must be logged.
pub(crate) async fn store_compliance(
    tx: &mut Transaction,
    workspace: &Workspace,
    only: Option<&MemberId>,
    now: Timestamp,
) -> Result<Vec<JudgedPerson>> {
    let mut changed = judge_people(tx, &workspace.id, only, workspace.demands(), now).await?;
    changed.retain(|person| person.compliance != person.stored);
    let mut alike = BTreeMap::<Compliance, Vec<MemberId>>::new();
    for person in &changed {
        alike.entry(person.compliance).or_default().push(person.id.clone());
    }
    for (Compliance { shortfall, fresh_until }, ids) in alike {
        for some in ids.chunks(MEMBERS_AT_ONCE) {
            let store = sql!("UPDATE members SET shortfall = $1, fresh_until = $2", shortfall, fresh_until);
            store.with_list("WHERE id IN", some).execute(tx).await?;
        }
    }
    Ok(changed)
}

/// Holds or releases the account's agents, after its second factors or its link to the provider have changed or it has
/// signed in there. The account's lock must be held.
pub(crate) async fn follow_sign_in_strength(
    mut write: Unaudited,
    caller: &Caller,
    account_id: &AccountId,
) -> Result<Unaudited> {
    // In a fixed order, so that two accounts cannot each hold a lock that the other needs. Workspaces without demands
    // are locked too, since an owner may be setting some from what the account was before this transaction.
    let present =
        "SELECT workspace_id, id FROM members WHERE account_id = $1 AND status <> 'inactive' ORDER BY workspace_id";
    for (workspace_id, member_id) in sql!(present, account_id).all::<(WorkspaceId, MemberId)>(&mut write.tx).await? {
        let (mut acting, way_back) = write.on_behalf_of(caller, &workspace_id, &member_id).await?;
        let (workspace, member) = (acting.actor.workspace.clone(), acting.actor.member.clone());
        if workspace.demands() == Demands::default() || member.status == MemberStatus::Inactive {
            write = way_back.leave(acting);
            continue;
        }
        let now = acting.muster.now();
        let Some(changed) = store_compliance(&mut acting.tx, &workspace, Some(&member_id), now).await?.pop() else {
            write = way_back.leave(acting);
            // One of its sign-ins may count for less than it did.
            write.announce_unlogged_change(workspace_id).await?;
            continue;
        };
        let Compliance { shortfall, fresh_until } = changed.compliance;
        let action = if shortfall.is_some() { Action::MembershipFellShort } else { Action::MembershipMetDemands };
        let event = Event::about(action, &member)
            .change_optional("shortfall", changed.stored.shortfall.map(Keyed::key), shortfall.map(Keyed::key))
            .change_optional("fresh_until", changed.stored.fresh_until, fresh_until);
        acting.settle(Loss::OfMember(&member)).await?;
        acting.record(event).await?;
        write = way_back.leave(acting);
    }
    Ok(write)
}
