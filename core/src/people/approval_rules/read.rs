//! Reading rules.

use muster_model::approval_rules::{ApprovalRule, ApprovalRuleFilter};
use muster_model::ids::{ApprovalRuleId, MemberId, ProjectId};
use muster_model::members::{Member, MemberKind};
use muster_model::policy::approval_rules::may_delete;
use muster_model::{Error, ErrorCode, Keyed, Page, Paging, Permission, Permissions, Result};

use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    /// Oldest first.
    pub async fn approval_rules(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: &ApprovalRuleFilter,
        paging: &Paging,
    ) -> Result<Page<ApprovalRule>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        actor.require_person()?;
        let mut form = Form::default();
        form.id_or_slug("member", given(&filter.member));
        form.id_or_slug("project", given(&filter.project));
        form.finish()?;
        let window = Window::<ApprovalRuleId>::new(paging)?;
        let query = visible(&mut db, &actor)
            .await?
            .with_some("AND (r.member_id IS NULL OR r.member_id = ?)", given(&filter.member))
            .with_some("AND (r.project_id IS NULL OR r.project_id = ?)", given(&filter.project))
            .with_some("AND r.id > ?", window.after.as_ref())
            .with("ORDER BY r.id LIMIT ?", window.rows());
        Ok(window.page(load(&mut db, &actor, query).await?, |last| last.id.clone()))
    }
}

/// A rule that the actor may not see is `not_found`.
pub(super) async fn find(db: &mut Connection, actor: &Actor, rule: &str) -> Result<ApprovalRule> {
    let query = visible(db, actor).await?.with("AND r.id = ?", rule);
    load(db, actor, query).await?.pop().ok_or_else(Error::not_found)
}

/// The permissions that rules name for `member`, in this project or without one, in all. A person has none.
pub(crate) async fn ruled_for(
    db: &mut Connection,
    actor: &Actor,
    member: &Member,
    project_id: Option<&ProjectId>,
) -> Result<Permissions> {
    if member.kind != MemberKind::Agent {
        return Ok(Permissions::NONE);
    }
    let keys: Vec<String> = sql!(
        "SELECT DISTINCT permission FROM approval_rules
         WHERE workspace_id = $1 AND (member_id IS NULL OR member_id = $2) AND (project_id IS NULL OR project_id = $3)",
        actor.workspace.id,
        member.id,
        project_id,
    )
    .all(db)
    .await?;
    Ok(keys.iter().filter_map(|key| Permission::from_key(key)).collect())
}

fn sees_all_agents(actor: &Actor) -> bool {
    actor.allows(Permission::MemberRead) || actor.allows(Permission::AgentManage)
}

/// A project's rules exist only for its readers. Someone who may not read the member list learns of a rule for one
/// agent only if they set it, sponsor that agent, or own the rule's project.
async fn visible(db: &mut Connection, actor: &Actor) -> Result<Query> {
    let projects = actor.readable_projects(db).await?;
    let readable: Vec<_> = projects.iter().map(|project| &project.id).collect();
    let query = sql!(
        "SELECT r.id, r.permission, r.member_id, r.project_id, r.set_by, r.created_at
         FROM approval_rules r LEFT JOIN members agent ON agent.id = r.member_id WHERE r.workspace_id = $1",
        actor.workspace.id,
    )
    .with_list("AND (r.project_id IS NULL OR r.project_id IN", readable)
    .then(")");
    if sees_all_agents(actor) {
        return Ok(query);
    }
    let owned = projects.iter().filter(|project| project.permissions.contains(Permission::ProjectUpdate));
    Ok(query
        .with("AND (r.member_id IS NULL OR r.set_by = ? OR agent.sponsor_id = ?", &actor.member.id)
        .with_list("OR r.project_id IN", owned.map(|project| &project.id).collect::<Vec<_>>())
        .then(")"))
}

async fn load(db: &mut Connection, actor: &Actor, query: Query) -> Result<Vec<ApprovalRule>> {
    let rows = query.rows(db).await?;
    let agents = Names::for_rows(db, &rows, "member_id").await?;
    let setters = Names::for_rows(db, &rows, "set_by").await?;
    let describe = |row: &Row| -> Result<ApprovalRule> {
        let member_id: Option<MemberId> = row.get("member_id")?;
        let project_id: Option<ProjectId> = row.get("project_id")?;
        let setter: Option<MemberId> = row.get("set_by")?;
        let has_set_it = setter.as_ref() == Some(&actor.member.id);
        // Whoever acts in a project is named to its readers, as beside any other work there.
        let is_named = has_set_it || project_id.is_some() || sees_all_agents(actor);
        Ok(ApprovalRule {
            id: row.get("id")?,
            permission: Permission::from_key(&row.get::<String>("permission")?).ok_or(ErrorCode::Internal)?,
            member: agents.optional(member_id.as_ref()),
            member_id,
            project_id,
            set_by: setters.optional(setter.as_ref()).filter(|_| is_named),
            can_delete: may_delete(&actor.facts, has_set_it).is_ok(),
            created_at: row.get("created_at")?,
        })
    };
    rows.iter().map(describe).collect()
}
