//! A rule's row, for a domain and a group alike.

use muster_model::audit::Action;
use muster_model::ids::{AdmissionRuleId, MemberId, TeamId, WorkspaceId};
use muster_model::quotas::Quota;
use muster_model::{Permission, Result};

use crate::access::Write;
use crate::access::audit::Event;
use crate::store::keys::new_id;
use crate::store::{FromRow, Query, Row};

#[derive(Clone, PartialEq)]
pub(super) struct Rule {
    pub id: AdmissionRuleId,
    pub workspace_id: WorkspaceId,
    /// The domain or the group.
    pub name: String,
    pub role: Option<String>,
    /// For a group: the team's id and name.
    pub team: Option<(TeamId, String)>,
    pub granter_id: MemberId,
    pub is_ended: bool,
    pub version: i64,
}

impl FromRow for Rule {
    fn from_row(row: &Row) -> Result<Self> {
        let (team_id, team_name): (Option<TeamId>, Option<String>) = (row.get("team_id")?, row.get("team_name")?);
        Ok(Self {
            id: row.get("id")?,
            workspace_id: row.get("workspace_id")?,
            name: row.get("name")?,
            role: row.get("role")?,
            team: team_id.zip(team_name),
            granter_id: row.get("granter_id")?,
            is_ended: row.get("is_ended")?,
            version: row.get("version")?,
        })
    }
}

impl Rule {
    /// The start of a query on rules `r` and their granters `m`, to be continued with `AND`.
    pub fn select() -> Query {
        sql!(
            "SELECT r.id, r.workspace_id, r.name, r.role, r.team_id, t.name AS team_name, r.granter_id, r.is_ended, r.version
             FROM admission_rules r JOIN members m ON m.id = r.granter_id LEFT JOIN teams t ON t.id = r.team_id WHERE TRUE"
        )
    }

    pub fn select_domains(workspace_id: &WorkspaceId) -> Query {
        Self::select().with("AND r.workspace_id = ? AND r.team_id IS NULL", workspace_id)
    }

    pub fn select_mappings(workspace_id: &WorkspaceId) -> Query {
        Self::select().with("AND r.workspace_id = ? AND r.team_id IS NOT NULL", workspace_id)
    }

    /// A rule that is not stored yet. If the workspace has no room for it, the refusal stands beside `field`.
    pub async fn drafted(write: &mut Write, field: &str, name: String) -> Result<Self> {
        let (workspace_id, granter_id) = (write.actor.workspace.id.clone(), write.actor.member.id.clone());
        let existing = sql!("SELECT 1 FROM admission_rules WHERE workspace_id = $1", workspace_id);
        write.check_room(Quota::AdmissionRules, field, existing).await?;
        Ok(Self { id: new_id(), workspace_id, name, role: None, team: None, granter_id, is_ended: false, version: 0 })
    }

    /// Whether saving it would make it the actor's, or start it again.
    pub fn would_change_hands(&self, write: &Write) -> bool {
        self.is_ended || self.granter_id != write.actor.member.id
    }

    /// Stores it as the actor's grant. Checks nothing.
    pub async fn store_as_granted(&mut self, write: &mut Write) -> Result<()> {
        (self.granter_id, self.is_ended, self.version) = (write.actor.member.id.clone(), false, self.version + 1);
        let store = sql!(
            "INSERT INTO admission_rules (id, workspace_id, name, role, team_id, granter_id, version)
             VALUES ($1, $2, $3, $4, $5, $6, $7)
             ON CONFLICT (id) DO UPDATE SET role = $4, granter_id = $6, version = $7, is_ended = FALSE",
            self.id,
            self.workspace_id,
            self.name,
            self.role,
            self.on_team(),
            self.granter_id,
            self.version,
        );
        store.execute(&mut write.tx).await.map(drop)
    }

    pub async fn erase(&self, write: &mut Write) -> Result<()> {
        sql!("DELETE FROM admission_rules WHERE id = $1", self.id).execute(&mut write.tx).await.map(drop)
    }

    pub fn on_team(&self) -> Option<&TeamId> {
        self.team.as_ref().map(|(id, _)| id)
    }

    /// What it takes to see and to change a rule of this kind.
    pub fn managed_with(&self) -> Permission {
        if self.team.is_some() { Permission::TeamManage } else { Permission::MemberInvite }
    }

    pub fn entry_for(&self, action: Action) -> Event {
        let event = Event::new(action, "admission_rule", &self.id.to_string(), &self.name);
        match &self.team {
            Some((id, name)) => event.set("team_id", id).set("team", name),
            None => event,
        }
    }
}
