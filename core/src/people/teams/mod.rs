//! Teams: reading, making, changing and deleting one.

mod by_hand;
mod members;
mod project_roles;

use std::collections::BTreeMap;

pub(crate) use members::{drop_places_of, latest_place_end, note_roles_of, put_on_team};
use muster_model::audit::Action;
use muster_model::ids::{Id, TeamId};
use muster_model::members::MemberStatus;
use muster_model::quotas::Quota;
use muster_model::teams::{Team, TeamInput, TeamRole};
use muster_model::{Error, Page, Paging, Permission, Result};

use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::rights::{MemberRecord, Names};
use crate::access::{Actor, Loss, Need, Place, PlannedRights, Read, Write};
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::versions::{Versioned, check_version};
use crate::store::{Connection, Query, Row};
use crate::text::fold::name_key;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Subject for Team {
    const KIND: &'static str = "team";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

impl Muster {
    /// By name. With `member`, only the teams that they are on.
    pub async fn teams(
        &self,
        caller: &Caller,
        workspace: &str,
        member: Option<&str>,
        paging: &Paging,
    ) -> Result<Page<Team>> {
        let Read { mut db, actor } = self.read_to_manage(caller, workspace, Permission::TeamManage).await?;
        let window = Window::<String>::new(paging)?;
        let query = select(&actor)
            .with_some("AND t.id IN (SELECT team_id FROM team_members WHERE member_id = ?)", member)
            .with_some("AND t.folded_name > ?", window.after.as_ref())
            .with("ORDER BY t.folded_name LIMIT ?", window.rows());
        Ok(window.page(load(&mut db, &actor, query).await?, |last| name_key(&last.name)))
    }

    /// The teams to choose from, by name. The list is empty for whoever may not see teams.
    pub async fn team_names(&self, caller: &Caller, workspace: &str) -> Result<Vec<(TeamId, String)>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        if !actor.allows(Permission::MemberRead) && !actor.allows(Permission::TeamManage) {
            return Ok(Vec::new());
        }
        Ok(self.directory(&mut db, &actor).await?.teams.clone())
    }

    pub async fn team(&self, caller: &Caller, workspace: &str, team: &str) -> Result<Team> {
        let Read { mut db, actor } = self.read_to_manage(caller, workspace, Permission::TeamManage).await?;
        find(&mut db, &actor, team).await
    }

    pub async fn create_team(&self, caller: &Caller, workspace: &str, input: TeamInput) -> Result<Team> {
        let caller = &caller.asking(|| Stored::CreateTeam { input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let (team, event) = form(&mut write, input).await?;
        write.commit(event).await?;
        Ok(team)
    }

    pub async fn update_team(&self, caller: &Caller, workspace: &str, team: &str, input: TeamInput) -> Result<Team> {
        let caller = &caller.asking(|| Stored::UpdateTeam { team: team.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Workspace(workspace), Permission::TeamManage).await?;
        let (team, event) = revise(&mut write, team, input).await?;
        if let Some(event) = event {
            write.commit(event).await?;
        }
        Ok(team)
    }

    pub async fn delete_team(&self, caller: &Caller, workspace: &str, team: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteTeam { team: team.into() });
        let (mut write, team, _) = self.take_up_team(caller, workspace, team).await?;
        dissolve(&mut write, &team.id, &team.name).await?;
        write.commit(Event::about(Action::TeamDeleted, &team)).await
    }
}

/// Like [`revise`] and [`dissolve`], this checks no right.
pub(crate) async fn form(write: &mut Write, input: TeamInput) -> Result<(Team, Event)> {
    let existing = sql!("SELECT 1 FROM teams WHERE workspace_id = $1", write.actor.workspace.id);
    write.check_room(Quota::Teams, "name", existing).await?;
    let blank = Team {
        id: new_id::<TeamId>(),
        name: String::new(),
        lead_id: None,
        lead: None,
        member_count: 0,
        places_ending: Default::default(),
        version: 1,
        projects: Vec::new(),
    };
    let team = save(write, blank, input).await?;
    let event =
        Event::about(Action::TeamCreated, &team).change_optional("lead_id", None::<&str>, team.lead_id.as_ref());
    Ok((team, event))
}

pub(crate) async fn revise(write: &mut Write, team: &str, input: TeamInput) -> Result<(Team, Option<Event>)> {
    let before = find(&mut write.tx, &write.actor, team).await?;
    check_version(input.version, before.version)?;
    let mut after = save(write, before.clone(), input).await?;
    let event = Event::about(Action::TeamUpdated, &after).change("name", before.name, &after.name).change_optional(
        "lead_id",
        before.lead_id,
        after.lead_id.as_ref(),
    );
    if event.has_changes() {
        after.version = Versioned::Team.advance(&mut write.tx, after.id.as_str()).await?;
    }
    Ok((after, Some(event).filter(Event::has_changes)))
}

pub(crate) async fn dissolve(write: &mut Write, id: &TeamId, name: &str) -> Result<()> {
    let planned = PlannedRights::TeamDeleted(write.actor.workspace.id.clone(), name.to_owned());
    write.settle(Loss::Foreseen { planned: &planned, team_id: Some(id) }).await?;
    sql!("DELETE FROM teams WHERE id = $1", id).execute(&mut write.tx).await?;
    write.settle(Loss::InWorkspace).await
}

fn select(actor: &Actor) -> Query {
    sql!("SELECT t.id, t.name, t.lead_id, (SELECT COUNT(*) FROM team_members WHERE team_id = t.id")
        .with("AND (expires_at IS NULL OR expires_at > ?)) AS member_count,", actor.facts.now)
        .then(Versioned::Team.column())
        .with("FROM teams t WHERE t.workspace_id = ?", &actor.workspace.id)
}

async fn find(db: &mut Connection, actor: &Actor, team: &str) -> Result<Team> {
    load(db, actor, select(actor).with("AND t.id = ?", team)).await?.pop().ok_or_else(Error::not_found)
}

/// The id and name of the team that a field `team_id` names.
pub(crate) async fn chosen(db: &mut Connection, actor: &Actor, team: &str) -> Result<(TeamId, String)> {
    let known = sql!("SELECT id, name FROM teams WHERE id = $1 AND workspace_id = $2", team, actor.workspace.id);
    known.optional(db).await?.ok_or_else(|| Error::invalid("team_id", "Choose a team of this workspace."))
}

async fn load(db: &mut Connection, actor: &Actor, query: Query) -> Result<Vec<Team>> {
    let rows = query.rows(db).await?;
    let names = Names::for_rows(db, &rows, "lead_id").await?;
    let ids = rows.iter().map(|row| row.get("id")).collect::<Result<Vec<TeamId>>>()?;
    let readable: Vec<_> = actor.readable_projects(db).await?.into_iter().map(|project| project.id).collect();
    let roles: Vec<TeamRole> =
        project_roles::select().with_list("WHERE r.team_id IN", &ids).then("ORDER BY r.project_id").all(db).await?;
    let ending = sql!("SELECT team_id, member_id, expires_at FROM team_members WHERE expires_at > $1", actor.facts.now);
    let mut places_ending: BTreeMap<TeamId, BTreeMap<_, _>> = BTreeMap::new();
    for place in ending.with_list("AND team_id IN", &ids).rows(db).await? {
        places_ending
            .entry(place.get("team_id")?)
            .or_default()
            .insert(place.get("member_id")?, place.get("expires_at")?);
    }
    let team = |(row, id): (&Row, TeamId)| {
        let lead_id = row.get::<Option<_>>("lead_id")?;
        Ok(Team {
            name: row.get("name")?,
            lead: names.optional(lead_id.as_ref()),
            version: row.get("version")?,
            member_count: row.get("member_count")?,
            places_ending: places_ending.remove(&id).unwrap_or_default(),
            projects: roles
                .iter()
                .filter(|held| held.team_id == id && readable.contains(&held.project_id))
                .cloned()
                .collect(),
            lead_id,
            id,
        })
    };
    rows.iter().zip(ids).map(team).collect()
}

async fn save(Write { tx, actor, .. }: &mut Write, kept: Team, input: TeamInput) -> Result<Team> {
    let mut form = Form::default();
    let name = form.name("name", &input.name.unwrap_or(kept.name));
    if select(actor).with("AND t.folded_name = ?", name_key(&name)).with("AND t.id <> ?", &kept.id).exists(tx).await? {
        form.reject("name", "A team has this name already. Choose another.");
    }
    let lead_id = input.lead_id.as_ref().map_or(kept.lead_id.clone(), |lead| given(lead).map(|lead| actor.id_of(lead)));
    if let Some(lead_id) = lead_id.as_ref().filter(|_| lead_id != kept.lead_id) {
        let lead = MemberRecord::select(&actor.workspace.id).with("AND m.id = ?", lead_id);
        if !lead.with("AND m.status = ?", MemberStatus::Active).exists(tx).await? {
            form.reject("lead_id", "Choose an active member of this workspace.");
        }
    }
    form.finish()?;
    sql!(
        "INSERT INTO teams (id, workspace_id, name, folded_name, lead_id) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (id) DO UPDATE SET name = $3, folded_name = $4, lead_id = $5",
        kept.id,
        actor.workspace.id,
        name,
        name_key(&name),
        lead_id,
    )
    .execute(tx)
    .await?;
    find(tx, actor, &kept.id.to_string()).await
}
