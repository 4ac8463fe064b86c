//! The lists of access that deserves a look: what lies unused, what never ends, guests, and agents that nobody answers for.

use muster_model::agents::Token;
use muster_model::members::{Member, MemberKind, MemberName, MemberStatus};
use muster_model::policy::Standing;
use muster_model::policy::agents::{Relation, may_oversee};
use muster_model::review::{AccessReview, AgentToken, UNUSED_DAYS};
use muster_model::roles::Role;
use muster_model::{Page, Paging, Permission, Result};

use crate::access::rights::{MemberRecord, grants, member_rows, role_rows, visibility};
use crate::access::{Actor, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query, Row};
use crate::{Caller, Muster};

/// A list's name, and an item's folded name and id.
type Key = (String, String, String);

impl Muster {
    pub async fn access_review(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<AccessReview> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::MemberManage).await?;
        let (now, overseen) = (actor.facts.now, select_overseen_tokens(&mut db, &actor).await?);
        let long_ago = now.days_earlier(UNUSED_DAYS);
        let present = || MemberRecord::select(&actor.workspace.id).with(member_rows::IS_PRESENT, now);
        // The reader is here now, though that is written down only after this request.
        let unused = present()
            .with("AND m.kind = 'human' AND m.status = 'active' AND m.id <> ?", &actor.member.id)
            .with("AND COALESCE(m.last_active_at, m.joined_at) <= ?", long_ago);
        let guests = present().then("AND m.kind = 'human' AND m.role = 'guest'");
        let unsponsored = present().with("AND m.kind = 'agent' AND (s.status <> 'active' OR s.expires_at <= ?)", now);
        let unused_tokens = overseen().with("AND COALESCE(t.last_used_at, t.created_at) <= ?", long_ago);
        let endless_tokens = overseen().then("AND t.expires_at IS NULL");

        let mut lists = Lists { db, actor: &actor, window: Window::new(paging)? };
        Ok(AccessReview {
            unused_people: lists.members("unused_people", unused).await?,
            unused_tokens: lists.tokens("unused_tokens", unused_tokens).await?,
            tokens_without_expiry: lists.tokens("tokens_without_expiry", endless_tokens).await?,
            guests: lists.members("guests", guests).await?,
            agents_without_sponsor: lists.members("agents_without_sponsor", unsponsored).await?,
        })
    }
}

/// Gives the start of a query for the working tokens `t` of the agents `m` that the actor both sees and oversees.
async fn select_overseen_tokens(db: &mut Connection, actor: &Actor) -> Result<impl Fn() -> Query + use<>> {
    let is_overseen = |role: &Role| {
        let agent = Standing::new(MemberKind::Agent, MemberStatus::Active, role.clone());
        actor.allows(Permission::MemberRead) && may_oversee(&actor.facts, &agent, Relation::default()).is_ok()
    };
    let roles = role_rows::all(db, &actor.workspace.id).await?.into_iter().filter(is_overseen);
    let roles: Vec<_> = roles.map(|role| role.key).collect();
    let projects = grants::judged(db, &actor.workspace.id, &actor.member, &actor.facts).await?.into_iter();
    let projects = projects.filter(|project| project.permissions.contains(Permission::ProjectAgents));
    let projects: Vec<_> = projects.map(|project| project.id).collect();
    let (workspace_id, own_id, now) = (actor.workspace.id.clone(), actor.member.id.clone(), actor.facts.now);
    Ok(move || {
        sql!(
            "SELECT t.id, t.hint, t.project_id, t.permissions, t.created_at, t.expires_at, t.last_used_at,
                    m.id AS agent_id, m.display_name, m.folded_name, s.display_name AS sponsor_name
             FROM members m JOIN members s ON s.id = m.sponsor_id JOIN tokens t ON t.member_id = m.id
             WHERE m.workspace_id = $1 AND (t.expires_at IS NULL OR t.expires_at > $2)",
            workspace_id,
            now,
        )
        .with(member_rows::IS_PRESENT, now)
        .with("AND (m.sponsor_id = ?", &own_id)
        .with_list("OR m.role IN", &roles)
        .with_list("OR m.id IN (SELECT member_id FROM agents WHERE project_id IN", &projects)
        .then("))")
    })
}

struct Lists<'a> {
    db: Connection,
    actor: &'a Actor,
    window: Window<Key>,
}

impl Lists<'_> {
    /// Empty for a reader who may not see members.
    async fn members(&mut self, list: &str, query: Query) -> Result<Page<Member>> {
        let sees_members = self.actor.allows(Permission::MemberRead);
        let Some(query) = self.narrow(list, query, "m.id").filter(|_| sees_members) else {
            return Ok(Page::whole(Vec::new()));
        };
        let records: Vec<MemberRecord> = query.all(&mut self.db).await?;
        let page =
            self.window.page(records, |last| (list.to_owned(), last.folded_name.clone(), last.view.id.to_string()));
        Ok(page.map(|record| visibility::shown_to(self.actor, record.view)))
    }

    async fn tokens(&mut self, list: &str, query: Query) -> Result<Page<AgentToken>> {
        let Some(query) = self.narrow(list, query, "t.id") else { return Ok(Page::whole(Vec::new())) };
        let found = query.rows(&mut self.db).await?.iter().map(named_token).collect::<Result<Vec<_>>>()?;
        let page = self.window.page(found, |(name, last)| (list.to_owned(), name.clone(), last.token.id.to_string()));
        Ok(page.map(|(_, token)| token))
    }

    /// Cuts a list down to the window. `None` if the cursor continues another list.
    fn narrow(&self, list: &str, mut query: Query, id_column: &'static str) -> Option<Query> {
        if let Some((continued, name, id)) = &self.window.after {
            if continued != list {
                return None;
            }
            query = query.then("AND (m.folded_name,").then(id_column).with(") > (?,", name).with("?)", id);
        }
        Some(query.then("ORDER BY m.folded_name,").then(id_column).with("LIMIT ?", self.window.rows()))
    }
}

/// With its agent's folded name.
fn named_token(row: &Row) -> Result<(String, AgentToken)> {
    let agent = MemberName {
        id: row.get("agent_id")?,
        kind: MemberKind::Agent,
        display_name: row.get("display_name")?,
        sponsor_name: row.get("sponsor_name")?,
    };
    Ok((row.get("folded_name")?, AgentToken { agent, token: Token::from_row(row)? }))
}
