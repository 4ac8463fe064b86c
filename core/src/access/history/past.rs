//! One moment in the past. Its members are read as they are needed, so a page of them costs the same in any workspace.

use std::collections::BTreeSet;

use muster_model::ids::{Id, MemberId, ProjectId, WorkspaceId};
use muster_model::members::{Member, MemberStatus};
use muster_model::{Error, Result, Timestamp};

use super::fact::{Fact, kind};
use super::ledger::Ledger;
use super::rows::{HistoryRow, holding_at};
use super::span::{Span, in_a_gap};
use crate::access::rights::MemberRecord;
use crate::access::{Actor, audit};
use crate::store::{Connection, Query};

pub(crate) struct Past {
    pub at: Timestamp,
    pub ledger: Ledger,
    workspace_id: WorkspaceId,
    /// The only project whose facts are read, if there is one.
    project_id: Option<ProjectId>,
    /// The last row that had been written.
    n: i64,
}

impl Past {
    /// Reads all but the members, for the moment that the field `at` names. It checks no right.
    pub async fn open(db: &mut Connection, actor: &Actor, at: &str, project_id: Option<&ProjectId>) -> Result<Self> {
        let workspace_id = &actor.workspace.id;
        let span = Span::load(db, workspace_id, "at").await?;
        let at = span.time("at", at)?;
        if at > actor.facts.now {
            return Err(Error::invalid("at", "Give a time in the past, or leave this out."));
        }
        if let Some(from) = span.unknown_from.filter(|from| *from <= at) {
            return Err(in_a_gap(from, None));
        }
        let last = "SELECT n FROM access_history WHERE workspace_id = $1 AND at <= $2 ORDER BY at DESC, n DESC LIMIT 1";
        let n = sql!(last, workspace_id, at).optional(db).await?.unwrap_or_default();
        let mut past = Self {
            at,
            ledger: Ledger::hiding(audit::deleted_users(db, workspace_id).await?),
            workspace_id: workspace_id.clone(),
            project_id: project_id.cloned(),
            n,
        };

        for gap in past.of_kind(kind::GAP).all::<HistoryRow>(db).await? {
            if let Some(Fact::Gap { from }) = gap.fact()?
                && (from..gap.at).contains(&at)
            {
                return Err(in_a_gap(from, Some(gap.at)));
            }
        }
        let settings = HistoryRow::select(workspace_id).with_list("AND h.kind IN", [kind::WORKSPACE, kind::ROLE]);
        past.read_facts(db, settings).await?;
        past.read_facts(db, past.of_kind(kind::PROJECT).with_some("AND h.subject = ?", project_id)).await?;
        past.read_facts(db, past.of_kind(kind::TEAM_ROLE).with_some("AND h.object = ?", project_id)).await?;
        let teams: Vec<_> = past.ledger.team_roles.keys().cloned().collect();
        match project_id {
            Some(_) if teams.is_empty() => {}
            Some(_) => past.read_facts(db, past.of_kind(kind::TEAM).with_list("AND h.subject IN", teams)).await?,
            None => past.read_facts(db, past.of_kind(kind::TEAM)).await?,
        }
        Ok(past)
    }

    /// The start of a query for `m.id` and `m.folded_name` of those who were members, to be continued with `AND`.
    pub fn select_members(&self) -> Query {
        let members = sql!(
            "SELECT m.id, m.folded_name FROM (SELECT h.subject AS id, h.folded_name, h.role FROM access_history h
             WHERE h.workspace_id = $1 AND h.kind = 'member' AND h.role IS NOT NULL",
            self.workspace_id
        );
        holding_at(members, self.n).then(") AS m WHERE TRUE")
    }

    /// The same for those who held one of these workspace roles, or ever had a role in the project or on its teams.
    pub fn select_in_project(&self, project_id: &ProjectId, roles: Vec<&String>) -> Query {
        self.select_members()
            .with_list("AND (m.role IN", roles)
            .with(
                "OR m.id IN (SELECT subject FROM access_history WHERE workspace_id = $1 AND kind = 'direct_role' AND object = ?)",
                project_id,
            )
            .with_list(
                "OR m.id IN (SELECT subject FROM access_history WHERE workspace_id = $1 AND kind = 'place' AND object IN",
                self.ledger.team_roles.keys(),
            )
            .then("))")
    }

    /// Adds the facts of these members and of their sponsors to the ledger, and returns the members as they were, in
    /// the same order. Their addresses are today's, since history keeps none.
    pub async fn read_members(&mut self, db: &mut Connection, ids: &[MemberId]) -> Result<Vec<Member>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        self.read_facts(db, self.of_members(ids.iter().map(Id::as_str).collect())).await?;
        let sponsors = ids.iter().filter_map(|id| self.ledger.sponsor_of(id.as_str()));
        let unread: BTreeSet<_> = sponsors.filter(|sponsor| !self.ledger.members.contains_key(*sponsor)).collect();
        if !unread.is_empty() {
            let sponsors = self.of_members(unread);
            self.read_facts(db, sponsors).await?;
        }
        let today: Vec<MemberRecord> =
            MemberRecord::select(&self.workspace_id).with_list("AND m.id IN", ids).all(db).await?;
        let as_then = |id: &MemberId| {
            let today = today.iter().find(|record| record.view.id == *id).ok_or_else(Error::not_found)?;
            Ok(self.as_then(today.view.clone()))
        };
        ids.iter().map(as_then).collect()
    }

    fn as_then(&self, today: Member) -> Member {
        let Some(then) = self.ledger.members.get(today.id.as_str()).cloned() else {
            return Member { status: MemberStatus::Inactive, ..today };
        };
        let sponsor = then.sponsor_id.as_ref().and_then(|sponsor| self.ledger.members.get(sponsor.as_str()));
        Member {
            display_name: then.name,
            role: then.role,
            status: then.status,
            sponsor_name: sponsor.map(|sponsor| sponsor.name.clone()),
            sponsor_status: sponsor.map(|sponsor| sponsor.status),
            sponsor_id: then.sponsor_id,
            expires_at: then.expires_at,
            ..today
        }
    }

    fn of_kind(&self, kind: &str) -> Query {
        HistoryRow::select(&self.workspace_id).with("AND h.kind = ?", kind)
    }

    fn of_members(&self, ids: BTreeSet<&str>) -> Query {
        HistoryRow::select(&self.workspace_id)
            .with_list("AND h.kind IN", [kind::MEMBER, kind::PLACE, kind::DIRECT_ROLE])
            .with_list("AND h.subject IN", ids)
            .with_some("AND (h.kind <> 'direct_role' OR h.object = ?)", self.project_id.as_ref())
    }

    async fn read_facts(&mut self, db: &mut Connection, rows: Query) -> Result<()> {
        for row in holding_at(rows, self.n).all::<HistoryRow>(db).await? {
            self.ledger.absorb_row(&row, row.fact()?);
        }
        Ok(())
    }
}
