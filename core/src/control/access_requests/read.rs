//! Reading requests. One is for its requester, their sponsor, and whoever manages the project's members.

use std::collections::BTreeMap;

use muster_model::access_requests::{AccessAnswer, AccessRequest, AccessRequestKind};
use muster_model::agents::Waiting;
use muster_model::decisions::{DecisionFilter, DecisionStatus};
use muster_model::ids::{DecisionId, Id, MemberId, ProjectId};
use muster_model::live::Frame;
use muster_model::policy::{Facts, access_requests};
use muster_model::projects::Project;
use muster_model::roles::ProjectRole;
use muster_model::{Error, Keyed, Page, Paging, Permission, Result};

use crate::access::rights::{Grants, MemberInProject, Names, project_rows};
use crate::access::{Actor, Need, Place, Read};
use crate::people::project_members;
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

const SELECT: &str = "SELECT q.id, q.project_id, q.member_id, q.role, q.hours, q.reason, q.status, q.answer, q.answered_by,
    q.granted_until, q.created_at, q.ended_at, m.sponsor_id, m.email FROM access_requests q JOIN members m ON m.id = q.member_id";

/// A request, with whether it is the reader's own or their agent's.
pub(super) struct Seen {
    pub view: AccessRequest,
    pub is_own: bool,
}

/// The projects that the reader sees, each with their facts there.
type Places = BTreeMap<ProjectId, (Project, Facts)>;

impl Muster {
    /// With `wait`, it answers as soon as the request is no longer pending.
    pub async fn access_request(&self, caller: &Caller, id: &str, waiting: Waiting) -> Result<AccessRequest> {
        let actor = self.read(caller, Place::Decision(id), Need::Membership).await?.actor;
        let mut wait = self.begin_waiting(caller, &actor, waiting).await?;
        loop {
            let Read { mut db, actor } = self.read(caller, Place::Decision(id), Need::Membership).await?;
            let Seen { view, is_own } = load(&mut db, &actor, id).await?;
            if !is_own {
                actor.require(Permission::ProjectMembers)?;
            }
            let is_about_it = |frame: &Frame| frame.data.get("decision_id").is_some_and(|named| named == id);
            if view.status != DecisionStatus::Pending || !wait.for_news(is_about_it).await {
                return Ok(view);
            }
        }
    }

    /// Newest first.
    pub async fn access_requests(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &DecisionFilter,
        paging: &Paging,
    ) -> Result<Page<AccessRequest>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        listed(&mut db, &actor, filter, paging).await
    }
}

pub(crate) async fn is_one(db: &mut Connection, id: &str) -> Result<bool> {
    sql!("SELECT 1 FROM access_requests WHERE id = $1", id).exists(db).await
}

async fn listed(
    db: &mut Connection,
    actor: &Actor,
    filter: &DecisionFilter,
    paging: &Paging,
) -> Result<Page<AccessRequest>> {
    let mut form = Form::default();
    let status: Option<DecisionStatus> = form.choice("status", given(&filter.status));
    form.finish()?;
    let (window, only_answerable) = (Window::<DecisionId>::new(paging)?, filter.answerable == Some(true));
    if given(&filter.run).is_some() {
        return Ok(Page::whole(Vec::new()));
    }
    let grants = Grants::load(db, &[&actor.member], None).await?;
    let mut places = Places::new();
    for project in project_rows::all(db, &actor.workspace.id).await? {
        let facts = grants.apply(&actor.facts, &actor.member, &project);
        places.extend(facts.sees_project().then(|| (project.id.clone(), (project, facts))));
    }
    let managed = places.iter().filter(|(_, (_, facts))| facts.allows(Permission::ProjectMembers));
    let query = sql!(SELECT)
        .with("WHERE q.workspace_id = ?", &actor.workspace.id)
        .with_list("AND q.project_id IN", places.keys())
        .with_list("AND (q.project_id IN", managed.map(|(id, _)| id).collect::<Vec<_>>())
        .with("OR m.id = ? OR m.sponsor_id = ?)", &actor.member.id)
        .then(if only_answerable { "AND q.status = 'pending'" } else { "" })
        .with_some("AND q.status = ?", status)
        .with_some("AND q.project_id = ?", given(&filter.project))
        .with_some("AND q.id < ?", window.after.as_ref())
        .with("ORDER BY q.id DESC LIMIT ?", window.rows());
    let mut page =
        window.page(see(db, actor, &places, query).await?, |last| last.view.id.clone()).map(|seen| seen.view);
    page.items.retain(|request| request.can_answer || !only_answerable);
    Ok(page)
}

/// A request in the project that the actor was let into. It checks no right.
pub(super) async fn load(db: &mut Connection, actor: &Actor, id: &str) -> Result<Seen> {
    let project = actor.project()?;
    let query = sql!(SELECT).with("WHERE q.id = ?", id).with("AND q.project_id = ?", &project.id);
    let places = Places::from([(project.id.clone(), (project, actor.facts.clone()))]);
    see(db, actor, &places, query).await?.pop().ok_or_else(Error::not_found)
}

async fn see(db: &mut Connection, actor: &Actor, places: &Places, query: Query) -> Result<Vec<Seen>> {
    let rows = query.rows(db).await?;
    let named = rows.iter().flat_map(|row| ["member_id", "answered_by"].map(|column| row.get(column).transpose()));
    let names = Names::load(db, named.flatten().collect::<Result<_>>()?).await?;
    let (mut managers, mut all) = (BTreeMap::new(), Vec::new());
    for row in &rows {
        let (project, facts) = places.get(&row.get("project_id")?).ok_or_else(Error::not_found)?;
        let mut view = view_of(row, project, &names)?;
        let asking = [Some(view.requester.id.clone()), row.get::<Option<MemberId>>("sponsor_id")?];
        let is_own = |id: &MemberId| asking.iter().flatten().any(|asker| asker == id);
        if actor.allows(Permission::MemberRead) || view.requester.id == actor.member.id {
            view.requester_email = row.get("email")?;
        }
        if view.status == DecisionStatus::Pending {
            let requester = MemberInProject::find(db, project, view.requester.id.as_str(), actor.facts.now).await?;
            view.effect = requester.map(|requester| access_requests::effect(&requester.facts, &view));
            if !managers.contains_key(&project.id) {
                managers.insert(&project.id, project_members::managers(db, project, actor.facts.now).await?);
            }
            let may_answer = |facts, id| access_requests::may_answer(facts, view.role, is_own(id)).is_ok();
            let able = managers.get(&project.id).into_iter().flatten().filter(|one| may_answer(&one.facts, one.id()));
            (view.waits_for, view.can_answer) =
                (able.map(|one| one.named()).collect(), may_answer(facts, &actor.member.id));
        }
        all.push(Seen { view, is_own: is_own(&actor.member.id) });
    }
    Ok(all)
}

fn view_of(row: &Row, project: &Project, names: &Names) -> Result<AccessRequest> {
    let (requester, role) = (names.get(&row.get("member_id")?)?, row.get::<ProjectRole>("role")?);
    let (hours, reason) = (row.get::<Option<i64>>("hours")?, row.get::<Option<String>>("reason")?);
    let duration = hours.map(|hours| format!(", for {hours} {}", if hours == 1 { "hour" } else { "hours" }));
    let asked = format!(
        "{} asks to be {} in {}{}.",
        requester.display_name,
        role.label(),
        project.name,
        duration.unwrap_or_default()
    );
    Ok(AccessRequest {
        id: row.get("id")?,
        kind: AccessRequestKind::Access,
        status: row.get("status")?,
        project_id: project.id.clone(),
        project_name: project.name.clone(),
        requester,
        requester_email: None,
        role,
        effect: None,
        hours,
        text: [Some(asked), reason.clone()].into_iter().flatten().collect::<Vec<_>>().join("\n"),
        reason,
        options: AccessAnswer::ALL.to_vec(),
        answer: row.get("answer")?,
        answered_by: names.optional(row.get::<Option<MemberId>>("answered_by")?.as_ref()),
        expires_at: row.get("granted_until")?,
        waits_for: Vec::new(),
        can_answer: false,
        created_at: row.get("created_at")?,
        ended_at: row.get("ended_at")?,
    })
}
