//! A log in which people join, and then change roles, teams and projects, with the history that those changes leave.

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use super::bulk::{self, cell, insert};
use super::events::{self, Entry};
use super::history::{self, Record};
use super::{Plan, now, people, pick, scatter};
use crate::installation::{Scene, Store};

#[derive(Clone, Copy)]
enum Change {
    Joining,
    WorkspaceRole,
    Place,
    ProjectRole,
}

const LATER_CHANGES: [(Change, u64); 3] = [(Change::WorkspaceRole, 20), (Change::Place, 50), (Change::ProjectRole, 30)];

/// A project, and the team that edits it. Each person belongs to one.
pub struct Department {
    pub project_id: String,
    pub team_id: String,
}

pub struct Span {
    pub events: u64,
    /// How many of the events change access. They are spread evenly.
    pub changes: u64,
    /// False for a version from before history, whose database has no place for it.
    pub has_history: bool,
}

struct Person {
    role: &'static str,
    is_on_the_team: bool,
    has_a_project_role: bool,
}

/// Continues a scene whose people are there already, but in neither the log nor history.
pub async fn add(scene: &Scene, departments: &[Department], span: Span) -> Result<()> {
    let mut store = scene.installation.store().await?;
    let people = store.count("members WHERE display_name LIKE '% Sample %'").await?;
    let plan = Plan { scene, people, tasks: store.count("tasks").await?, now: now()? };
    let newcomer = |number| Person { role: people::role(number), is_on_the_team: false, has_a_project_role: false };
    let (mut everyone, mut records): (Vec<_>, Vec<_>) = ((0..people).map(newcomer).collect(), Vec::new());
    let department_of = |number: u64| &departments[number as usize % departments.len()];
    let first_seq = store.count("events").await? + 1;

    let entry = |seq: u64| {
        // History cannot begin before the workspace did, so the entries are a microsecond apart.
        let (at, made) = (plan.now + seq as i64, records.len() as u64);
        if made * (span.events - first_seq + 1) >= (seq - first_seq + 1) * span.changes {
            return Entry { at, ..events::about_a_task(&plan, seq, span.events) };
        }
        let (change, number) = match made < people {
            true => (Change::Joining, made),
            false => (pick(LATER_CHANGES, scatter(made, 8)), scatter(made, 9) % people),
        };
        let (entry, record) = make(change, number, &mut everyone[number as usize], department_of(number), (seq, at));
        records.push(record);
        entry
    };
    let indexes = bulk::begin(&mut store).await?;
    events::append(&mut store, scene, span.events, entry).await?;
    ensure!(records.len() as u64 == span.changes, "{} changes were made, not {}", records.len(), span.changes);
    if span.has_history {
        history::append(&mut store, &scene.workspace_id, records, span.events).await?;
    }
    store_the_present(&mut store, &everyone, department_of).await?;
    bulk::end(&mut store, &indexes).await?;
    store.close().await
}

fn make<'a>(
    change: Change,
    number: u64,
    person: &mut Person,
    department: &'a Department,
    (seq, at): (u64, i64),
) -> (Entry<'a>, Record) {
    let (id, name) = (people::member_id(number), people::name(number));
    let (action, kind, object, value): (_, _, &str, Option<Value>) = match change {
        Change::Joining => ("membership.accepted", "member", "", Some(member(&name, person.role))),
        Change::WorkspaceRole => {
            person.role = if person.role == "member" { "viewer" } else { "member" };
            ("membership.role_changed", "member", "", Some(member(&name, person.role)))
        }
        Change::Place => {
            person.is_on_the_team ^= true;
            let action = if person.is_on_the_team { "team.member_added" } else { "team.member_removed" };
            (action, "place", &department.team_id, person.is_on_the_team.then(|| json!({ "place": { "until": null } })))
        }
        Change::ProjectRole => {
            person.has_a_project_role ^= true;
            let action = if person.has_a_project_role { "project_role.granted" } else { "project_role.cleared" };
            let terms = json!({ "direct_role": [{ "role": "maintainer", "until": null }] });
            (action, "direct_role", &department.project_id, person.has_a_project_role.then_some(terms))
        }
    };
    let by = json!({ "id": people::member_id(0), "kind": "human", "display_name": people::name(0) });
    let record = Record {
        at,
        kind,
        subject: id.clone(),
        object: object.to_owned(),
        listed_as: (kind == "member").then(|| (name.to_lowercase(), person.role)),
        value,
        cause: json!({ "seq": seq, "action": action, "by": by, "target_type": "member", "target_name": name }),
    };
    let project_id = (kind == "direct_role").then_some(department.project_id.as_str());
    // The space marks an entry that was written together with history.
    (Entry { at, action, actor: 0, project_id, target: ("member", id, name), changes: "{} ".to_owned() }, record)
}

fn member(name: &str, role: &str) -> Value {
    json!({ "member": { "kind": "human", "name": name, "role": role, "status": "active" } })
}

async fn store_the_present<'a>(
    store: &mut Store,
    everyone: &[Person],
    department_of: impl Fn(u64) -> &'a Department,
) -> Result<()> {
    let numbered = || (0..).zip(everyone);
    for (role, _) in people::ROLES {
        let holders = numbered().filter(|(_, person)| person.role == role);
        let ids = holders.map(|(number, _)| people::member_id(number)).collect::<Vec<_>>().join("', '");
        store.execute(&format!("UPDATE members SET role = '{role}' WHERE id IN ('{ids}')")).await?;
    }
    let place = |(number, _)| {
        [("team_id", cell(&department_of(number).team_id)), ("member_id", cell(people::member_id(number)))]
    };
    insert(store, "team_members", numbered().filter(|(_, person)| person.is_on_the_team).map(place)).await?;
    let role = |(number, _)| {
        [
            ("project_id", cell(&department_of(number).project_id)),
            ("member_id", cell(people::member_id(number))),
            ("role", cell("maintainer")),
            ("set_at_seq", cell(1)),
        ]
    };
    insert(store, "project_roles", numbered().filter(|(_, person)| person.has_a_project_role).map(role)).await
}
