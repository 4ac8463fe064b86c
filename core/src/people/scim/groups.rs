//! Groups, which are the teams that SCIM made or an owner linked. A Group has only the team's people, never its agents.

use std::collections::BTreeSet;

use muster_model::audit::Action;
use muster_model::ids::{Id, TeamId};
use muster_model::teams::TeamInput;
use muster_model::{Error, ErrorCode, Permission, Result, Timestamp};
use scim_v2::filter::ValFilter;
use serde_json::{Value, json};

use super::failure::{Outcome, ScimFailure, field, items};
use super::operations::{Operation, Verb};
use super::{Found, GROUP_SCHEMA, ScimEdit, ScimQuery, commit_any, filter, location, only, users, within};
use crate::access::audit::{Event, Subject};
use crate::access::rights::MemberRecord;
use crate::access::{Loss, PlannedRights, ScimPass, Write};
use crate::people::teams;
use crate::store::{Connection, FromRow, Query, Row};
use crate::text::fold::name_key;
use crate::{Caller, Muster};

/// A larger change takes several transactions, so that the workspace's other writes get their turns.
const PLACES_AT_ONCE: usize = 200;
/// A page ends early once its Groups have this many members.
const MEMBERS_ON_A_PAGE: usize = 50_000;

#[derive(Clone)]
struct Group {
    id: TeamId,
    name: String,
    external_id: Option<String>,
    created_at: Timestamp,
}

/// The id of a User, and whether they are to be in the Group.
type Move = (String, bool);

impl FromRow for Group {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            external_id: row.get("external_id")?,
            created_at: row.get("created_at")?,
        })
    }
}

impl Subject for Group {
    const KIND: &'static str = "team";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.name.clone())
    }
}

fn select(pass: &ScimPass) -> Query {
    sql!(
        "SELECT t.id, t.name, g.external_id, g.created_at FROM teams t JOIN scim_groups g ON g.team_id = t.id
         WHERE t.workspace_id = $1",
        pass.workspace_id
    )
}

async fn find(db: &mut Connection, pass: &ScimPass, id: &str) -> Result<Group> {
    only(select(pass).with("AND t.id = ?", id).all(db).await?)
}

/// The ids of the Users who have a place, or for whom one waits.
async fn user_ids(db: &mut Connection, team_id: &TeamId, now: Timestamp) -> Result<BTreeSet<String>> {
    let ids = sql!(
        "SELECT COALESCE(u.id, m.id) FROM team_members p JOIN members m ON m.id = p.member_id
         LEFT JOIN scim_users u ON u.member_id = m.id
         WHERE p.team_id = $1 AND m.kind = 'human' AND (p.expires_at IS NULL OR p.expires_at > $2)
         UNION ALL SELECT user_id FROM scim_places WHERE team_id = $1",
        team_id,
        now
    );
    Ok(ids.all::<String>(db).await?.into_iter().collect())
}

async fn resource(muster: &Muster, db: &mut Connection, group: &Group, with_members: bool) -> Result<Value> {
    let at = location(muster, "Groups", group.id.as_str());
    let mut resource = json!({
        "schemas": [GROUP_SCHEMA],
        "id": group.id,
        "displayName": group.name,
        "meta": { "resourceType": "Group", "created": group.created_at, "location": at },
    });
    if let Some(external_id) = &group.external_id {
        resource["externalId"] = json!(external_id);
    }
    if with_members {
        let (ids, users) = (user_ids(db, &group.id, muster.now()).await?, location(muster, "Users", ""));
        resource["members"] =
            ids.iter().map(|id| json!({ "value": id, "type": "User", "$ref": format!("{users}{id}") })).collect();
    }
    Ok(resource)
}

pub(super) async fn read(
    muster: &Muster,
    db: &mut Connection,
    pass: &ScimPass,
    id: &str,
    with_members: bool,
) -> Result<Value> {
    let group = find(db, pass, id).await?;
    resource(muster, db, &group, with_members).await
}

pub(super) async fn search(
    muster: &Muster,
    db: &mut Connection,
    pass: &ScimPass,
    query: &ScimQuery,
    window: (i64, i64),
) -> Result<Found> {
    let test = query.filter.as_ref();
    let candidates: Vec<Group> = select(pass)
        .with_some("AND t.id = ?", test.and_then(|test| filter::demanded(test, "id")))
        .with_some("AND t.folded_name = ?", test.and_then(|test| filter::demanded(test, "displayName")).map(name_key))
        .then("ORDER BY t.id")
        .all(db)
        .await?;
    let mut matching = Vec::new();
    for group in candidates {
        if let Some(test) = test {
            let judged = resource(muster, db, &group, filter::mentions(test, "members")).await?;
            let (bytes, test) = (size_of_val(items(&judged["members"])), test.clone());
            if !muster.in_turn(&pass.share, bytes, move || filter::matches(&test, &judged)).await? {
                continue;
            }
        }
        matching.push(group);
    }
    let (total, mut resources, mut members) = (matching.len() as i64, Vec::new(), 0);
    for group in within(matching, window) {
        let resource = resource(muster, db, &group, query.shows("members")).await?;
        members += items(&resource["members"]).len();
        resources.push(resource);
        if members >= MEMBERS_ON_A_PAGE {
            break;
        }
    }
    Ok(Found { total, resources })
}

/// Everything is checked before the first commit, and places are taken before any is given. If the request breaks off,
/// its repeat does the rest. Returns the Group's id.
pub(super) async fn edit(
    muster: &Muster,
    caller: &Caller,
    pass: &ScimPass,
    edit: ScimEdit<'_>,
    operations: &[Operation],
) -> Outcome<String> {
    let mut write = muster.write_as_scim(caller, pass).await?;
    let (before, present) = match edit {
        ScimEdit::Create => (None, BTreeSet::new()),
        ScimEdit::Replace(id) | ScimEdit::Patch(id) => {
            let group = find(&mut write.tx, pass, id).await?;
            let present = user_ids(&mut write.tx, &group.id, muster.now()).await?;
            (Some(group), present)
        }
    };
    write.actor.require(Permission::TeamManage)?;
    let patched = before.as_ref().filter(|_| matches!(edit, ScimEdit::Patch(_)));
    let (mut name, mut external_id) =
        patched.map_or((None, None), |group| (Some(group.name.clone()), group.external_id.clone()));
    let mut wanted = if patched.is_some() { present.clone() } else { BTreeSet::new() };
    for operation in operations {
        match operation.attribute.as_str() {
            "displayname" => name = operation.required_text("displayName")?,
            "externalid" => external_id = operation.new_text("externalId")?,
            "members" => change_members(&mut wanted, operation)?,
            _ => {}
        }
    }
    let name = name.ok_or_else(|| Error::invalid("displayName", "Fill this in."))?;
    let (group, mut events) = save(&mut write, before, name, external_id).await?;

    let mut moves: Vec<Move> = present.difference(&wanted).map(|id| (id.clone(), false)).collect();
    moves.extend(wanted.difference(&present).map(|id| (id.clone(), true)));
    let mut rest = moves.as_slice();
    loop {
        let (some, later) = rest.split_at(rest.len().min(PLACES_AT_ONCE));
        events.extend(move_places(&mut write, pass, &group, some).await?);
        commit_any(write, std::mem::take(&mut events)).await?;
        if later.is_empty() {
            return Ok(group.id.to_string());
        }
        (write, rest) = (muster.write_as_scim(caller, pass).await?, later);
        find(&mut write.tx, pass, group.id.as_str()).await?;
    }
}

pub(super) async fn delete(mut write: Write, pass: &ScimPass, id: &str) -> Result<()> {
    let group = find(&mut write.tx, pass, id).await?;
    check_ceiling(&mut write, &group).await?;
    teams::dissolve(&mut write, &group.id, &group.name).await?;
    write.commit(Event::about(Action::TeamDeleted, &group)).await
}

fn change_members(members: &mut BTreeSet<String>, operation: &Operation) -> Outcome<()> {
    let mut named = Vec::new();
    for member in items(&operation.value) {
        let id = field(member, "value").unwrap_or(member).as_str();
        named.push(id.ok_or_else(|| Error::invalid("members", "Give each member a value, which is a User's id."))?);
    }
    match &operation.filter {
        Some(test) if operation.verb != Verb::Add => {
            for id in picked_by(test)? {
                members.remove(id);
            }
        }
        // Entra names those to remove in a value, and an empty list names nobody.
        None if operation.verb == Verb::Remove && operation.value.is_null() => members.clear(),
        None if operation.verb == Verb::Replace => members.clear(),
        _ => {}
    }
    for id in named {
        if operation.verb == Verb::Remove {
            members.remove(id);
        } else {
            members.insert(id.to_owned());
        }
    }
    Ok(())
}

fn picked_by(test: &ValFilter) -> Outcome<Vec<&str>> {
    let mut ids = Vec::new();
    if let ValFilter::Or(any) = test {
        for one in any.iter() {
            ids.extend(picked_by(one)?);
        }
    } else if let ValFilter::Attr(test) = test
        && let Some(id) = filter::equated(test, "value")
    {
        ids.push(id);
    } else {
        return Err(ScimFailure::bad("invalidFilter", "Pick members by value eq \"…\"."));
    }
    Ok(ids)
}

async fn save(
    write: &mut Write,
    before: Option<Group>,
    name: String,
    external_id: Option<String>,
) -> Result<(Group, Vec<Event>)> {
    let namesake = sql!("SELECT id FROM teams WHERE workspace_id = $1", write.actor.workspace.id);
    let namesake: Option<TeamId> =
        namesake.with("AND folded_name = ?", name_key(&name)).optional(&mut write.tx).await?;
    if namesake.is_some() && namesake.as_ref() != before.as_ref().map(|group| &group.id) {
        let message = "A team has this name already. An owner can link it to SCIM, in the sign-in settings.";
        return Err(ErrorCode::AlreadyMember.saying(message));
    }
    let (input, now) = (TeamInput { name: Some(name.clone()), ..TeamInput::default() }, write.actor.facts.now);
    let (group, mut events) = match before {
        Some(group) if group.name == name => (group, Vec::new()),
        Some(group) => {
            let (_, event) = teams::revise(write, group.id.as_str(), input).await?;
            (Group { name, ..group }, Vec::from_iter(event))
        }
        None => {
            let (team, event) = teams::form(write, input).await?;
            let link = "INSERT INTO scim_groups (team_id, external_id, created_at) VALUES ($1, $2, $3)";
            sql!(link, team.id, external_id, now).execute(&mut write.tx).await?;
            (Group { id: team.id, name, external_id: external_id.clone(), created_at: now }, vec![event])
        }
    };
    if group.external_id != external_id {
        let update = sql!("UPDATE scim_groups SET external_id = $2 WHERE team_id = $1", group.id, external_id);
        update.execute(&mut write.tx).await?;
        let event = Event::about(Action::ScimGroupUpdated, &group);
        events.push(event.change_optional("external_id", group.external_id.as_ref(), external_id));
    }
    Ok((group, events))
}

/// Returns the latest end that the token may give to a place.
async fn check_ceiling(Write { tx, actor, .. }: &mut Write, group: &Group) -> Result<Option<Timestamp>> {
    actor.require(Permission::TeamManage)?;
    let verdict = teams::latest_place_end(tx, &actor.facts, &actor.member, &group.id, &group.name).await;
    actor.check(verdict)
}

/// An id that is no User's is passed over. It may be of someone who was removed by hand, and refusing it would keep all
/// the provider's other changes to this Group out.
async fn move_places(write: &mut Write, pass: &ScimPass, group: &Group, moves: &[Move]) -> Result<Vec<Event>> {
    let (mut events, mut awaited, mut no_longer_awaited) = (Vec::new(), 0, 0);
    if moves.is_empty() {
        return Ok(events);
    }
    let (end, now) = (check_ceiling(write, group).await?, write.actor.facts.now);
    let ids: Vec<String> = moves.iter().map(|(id, _)| id.clone()).collect();
    for user in users::with_ids(&mut write.tx, pass, &ids, now).await? {
        let is_added = moves.iter().any(|(id, is_added)| *is_added && *id == user.id);
        if is_added && !user.takes_places {
            user.keep(&mut write.tx, pass).await?;
            let wait = "INSERT INTO scim_places (team_id, user_id) VALUES ($1, $2) ON CONFLICT DO NOTHING";
            awaited += sql!(wait, group.id, user.id).execute(&mut write.tx).await?;
            continue;
        }
        if !is_added {
            let stop = sql!("DELETE FROM scim_places WHERE team_id = $1 AND user_id = $2", group.id, user.id);
            no_longer_awaited += stop.execute(&mut write.tx).await?;
        }
        let Some(member_id) = &user.member_id else { continue };
        let member = MemberRecord::by_id(&mut write.tx, &pass.workspace_id, member_id).await?.view;
        let about = |action| Event::about(action, &member).set("team_id", &group.id).set("team", &group.name);
        if is_added {
            teams::put_on_team(&mut write.tx, &group.id, member_id, end).await?;
            events.push(about(Action::TeamMemberAdded).change_optional("expires_at", None::<&str>, end));
            continue;
        }
        let planned = PlannedRights::LeavesTeam(member_id.clone(), group.name.clone());
        write.settle(Loss::Foreseen { planned: &planned, team_id: Some(&group.id) }).await?;
        let delete = sql!("DELETE FROM team_members WHERE team_id = $1 AND member_id = $2", group.id, member_id);
        if delete.execute(&mut write.tx).await? > 0 {
            write.settle(Loss::OfMember(&member)).await?;
            events.push(about(Action::TeamMemberRemoved));
        }
    }
    if awaited + no_longer_awaited > 0 {
        let event = Event::about(Action::ScimGroupUpdated, group)
            .change_optional("places_promised", None::<&str>, (awaited > 0).then_some(awaited))
            .change_optional("promises_withdrawn", None::<&str>, (no_longer_awaited > 0).then_some(no_longer_awaited));
        events.insert(0, event);
    }
    Ok(events)
}
