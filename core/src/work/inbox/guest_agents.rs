//! Telling a project's owners that a guest's agent can read it. Very many changes can bring that about, so it is looked
//! for when any change of rights is committed.

use std::collections::{BTreeMap, BTreeSet};

use muster_model::audit::{Action, AuditEntry};
use muster_model::ids::{MemberId, ProjectId, WorkspaceId};
use muster_model::inbox::InboxKind;
use muster_model::projects::Project;
use muster_model::{Keyed, Permission, Result, Timestamp};

use super::notify::notify;
use crate::Caller;
use crate::access::Unaudited;
use crate::access::rights::{Grants, MemberInProject, MemberRecord, member_rows, project_rows};
use crate::store::{Connection, Query, Transaction};

const AGENTS_AT_ONCE: usize = 200;
/// One change names no more agents to a project's owners. Each item leads to the list that has them all.
const MOST_NAMED: usize = 5;
const MOST_OWNERS: i64 = 50;
/// With more changed members than this, looking at the whole workspace is the shorter statement.
const MOST_LISTED: usize = 200;

/// A project, and an agent that can read it.
type Pairs = BTreeSet<(ProjectId, MemberId)>;

/// `changed` are the members whose rights may differ, or `None` for anyone. `seq` is the change's last audit entry.
pub(crate) async fn tell_of_guests_agents(
    mut write: Unaudited,
    (workspace_id, seq): (&WorkspaceId, i64),
    changed: Option<Vec<MemberId>>,
    now: Timestamp,
) -> Result<Unaudited> {
    let agent_ids = candidates(&mut write.tx, workspace_id, changed.filter(|ids| ids.len() <= MOST_LISTED)).await?;
    if agent_ids.is_empty() {
        return Ok(write);
    }
    let projects = project_rows::all(&mut write.tx, workspace_id).await?;
    let mut newcomers = BTreeMap::<ProjectId, Vec<MemberId>>::new();
    for some in agent_ids.chunks(AGENTS_AT_ONCE) {
        let reading = readers(&mut write.tx, workspace_id, some, &projects, now).await?;
        for (project_id, agent_id) in note(&mut write.tx, seq, some, reading).await? {
            newcomers.entry(project_id).or_default().push(agent_id);
        }
    }
    for project in &projects {
        let Some(agent_ids) = newcomers.get(&project.id) else { continue };
        for agent_id in agent_ids.iter().take(MOST_NAMED) {
            write = tell(write, project, agent_id, now).await?;
        }
    }
    Ok(write)
}

/// The agents that are a guest's now, and those that are noted as one's. Mostly there are none, and this is all it costs.
async fn candidates(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    changed: Option<Vec<MemberId>>,
) -> Result<Vec<MemberId>> {
    let narrow = |query: Query| match &changed {
        Some(ids) => query.with_list("AND (m.id IN", ids).with_list("OR m.sponsor_id IN", ids).then(")"),
        None => query,
    };
    let of_guests = "SELECT m.id FROM members s JOIN members m ON m.sponsor_id = s.id
        WHERE s.workspace_id = $1 AND s.role = 'guest' AND m.status <> 'inactive'";
    let noted =
        "UNION SELECT m.id FROM guest_agent_reads r JOIN members m ON m.id = r.agent_id WHERE r.workspace_id = $1";
    narrow(narrow(sql!(of_guests, workspace_id)).then(noted)).then("ORDER BY 1").all(db).await
}

/// What those of the agents that are a guest's can read.
async fn readers(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    agent_ids: &[MemberId],
    projects: &[Project],
    now: Timestamp,
) -> Result<Pairs> {
    let agents: Vec<MemberRecord> =
        MemberRecord::select(workspace_id).with_list("AND s.role = 'guest' AND m.id IN", agent_ids).all(db).await?;
    let bindings = sql!("SELECT member_id, project_id FROM agents").with_list("WHERE member_id IN", agent_ids);
    let bindings = BTreeMap::from_iter(bindings.all::<(MemberId, Option<ProjectId>)>(db).await?);
    let members: Vec<_> = agents.iter().map(|agent| &agent.view).collect();
    let grants = Grants::load(db, &members, None).await?;
    let mut reading = Pairs::new();
    for agent in &agents {
        let mut facts = agent.facts(now);
        facts.token.project = bindings.get(&agent.view.id).cloned().flatten();
        let can_read = |project: &&Project| grants.apply(&facts, &agent.view, project).allows(Permission::ProjectRead);
        reading.extend(projects.iter().filter(can_read).map(|project| (project.id.clone(), agent.view.id.clone())));
    }
    Ok(reading)
}

/// Makes `reading` all that is noted of these agents, and returns the pairs that are new.
async fn note(tx: &mut Transaction, seq: i64, agent_ids: &[MemberId], reading: Pairs) -> Result<Pairs> {
    let noted = sql!("SELECT project_id, agent_id FROM guest_agent_reads").with_list("WHERE agent_id IN", agent_ids);
    let noted = Pairs::from_iter(noted.all::<(ProjectId, MemberId)>(tx).await?);
    for (project_id, gone) in by_project(&(&noted - &reading)) {
        let forget = sql!("DELETE FROM guest_agent_reads WHERE project_id = $1", project_id);
        forget.with_list("AND agent_id IN", gone).execute(tx).await?;
    }
    let new = &reading - &noted;
    for (project_id, come) in by_project(&new) {
        let insert = "INSERT INTO guest_agent_reads (agent_id, project_id, workspace_id, seq)
            SELECT id, $1, workspace_id, $2 FROM members";
        sql!(insert, project_id, seq).with_list("WHERE id IN", come).execute(tx).await?;
    }
    Ok(new)
}

fn by_project(pairs: &Pairs) -> BTreeMap<ProjectId, Vec<MemberId>> {
    let mut agents = BTreeMap::<_, Vec<_>>::new();
    for (project_id, agent_id) in pairs {
        agents.entry(project_id.clone()).or_default().push(agent_id.clone());
    }
    agents
}

async fn tell(write: Unaudited, project: &Project, agent_id: &MemberId, now: Timestamp) -> Result<Unaudited> {
    let (mut write, way_back) = write.on_behalf_of(&Caller::default(), &project.workspace_id, agent_id).await?;
    write.enter(&project.id).await?;
    let owners = owners(&mut write.tx, project, write.actor.member.sponsor_id.as_ref(), now).await?;
    // The new item replaces an earlier one, so that suspending and restoring an agent cannot fill an inbox.
    let earlier = "DELETE FROM inbox WHERE kind = $1 AND actor_id = $2
        AND id IN (SELECT item_id FROM inbox_subjects WHERE subject_id = $3)";
    sql!(earlier, InboxKind::GuestAgent, agent_id, project.id).execute(&mut write.tx).await?;
    notify(&mut write, project, InboxKind::GuestAgent, &owners).await?;
    Ok(way_back.leave(write))
}

/// The people who own the project, but for the guest. If there are none, the workspace's owners stand in.
async fn owners(
    db: &mut Connection,
    project: &Project,
    guest_id: Option<&MemberId>,
    now: Timestamp,
) -> Result<Vec<MemberId>> {
    let people = || {
        MemberInProject::select(project)
            .with(member_rows::IS_PRESENT, now)
            .with("AND m.kind = 'human' AND m.status = 'active' AND m.id <> ?", guest_id)
    };
    let of_the_project = people().with(
        "AND m.id IN (SELECT member_id FROM project_roles WHERE project_id = ? AND role = 'owner' UNION ALL
                      SELECT t.member_id FROM team_roles r JOIN team_members t ON t.team_id = r.team_id
                      WHERE r.project_id = ? AND r.role = 'owner')",
        &project.id,
    );
    for query in [of_the_project, people().then("AND m.role = 'owner'")] {
        let query = query.with("ORDER BY m.id LIMIT ?", MOST_OWNERS);
        let mut found = MemberInProject::load(db, query, project, now).await?;
        found.retain(|owner| owner.facts.allows(Permission::ProjectMembers));
        if !found.is_empty() {
            return Ok(found.iter().map(|owner| owner.id().clone()).collect());
        }
    }
    Ok(Vec::new())
}

/// The owners who were told because of `entries`, each with the entry's number.
pub(crate) async fn told_of_guests_agents(
    db: &mut Connection,
    workspace_id: &WorkspaceId,
    entries: &[AuditEntry],
) -> Result<Vec<(MemberId, i64)>> {
    let changes_access = |entry: &&AuditEntry| Action::from_key(&entry.action).is_some_and(Action::may_change_access);
    let Some(first) = entries.iter().find(changes_access) else { return Ok(Vec::new()) };
    let told = "SELECT DISTINCT i.member_id, r.seq FROM guest_agent_reads r
        JOIN inbox_subjects s ON s.subject_id = r.project_id JOIN inbox i ON i.id = s.item_id
        WHERE r.workspace_id = $1 AND r.seq >= $2 AND i.kind = $3 AND i.actor_id = r.agent_id";
    sql!(told, workspace_id, first.seq, InboxKind::GuestAgent).all(db).await
}
