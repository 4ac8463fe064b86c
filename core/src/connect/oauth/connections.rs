//! Listing and ending connections, for whoever oversees their agent.

use muster_model::ids::{MemberId, TokenId};
use muster_model::oauth::McpConnection;
use muster_model::{Page, Permissions, Result, Timestamp};

use crate::access::holding::Stored;
use crate::access::rights::oversight;
use crate::access::{Need, Place, Read};
use crate::people::agents;
use crate::store::{FromRow, Query, Row};
use crate::{Caller, Muster};

impl FromRow for McpConnection {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            client_id: row.get("client_id")?,
            client_name: row.get("client_name")?,
            redirect_uri: row.get("redirect_uri")?,
            project_id: row.get("project_id")?,
            read_only: row.get::<Option<Permissions>>("permissions")?.is_some(),
            created_at: row.get("created_at")?,
            last_used_at: row.get("last_used_at")?,
            expires_at: row.get("expires_at")?,
        })
    }
}

impl Muster {
    /// Newest first. One whose code is still on its way is among them, so that it can be ended too.
    pub async fn mcp_connections(&self, caller: &Caller, workspace: &str, agent: &str) -> Result<Page<McpConnection>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut db, &actor, agent).await?.view;
        Ok(Page::whole(select(&agent.id, self.now()).then("ORDER BY t.id DESC").all(&mut db).await?))
    }

    pub async fn end_mcp_connection(&self, caller: &Caller, workspace: &str, agent: &str, id: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::EndConnection { agent: agent.into(), id: id.into() });
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let agent = oversight::find_overseen(&mut write.tx, &write.actor, agent).await?.view;
        let id: TokenId = select(&agent.id, self.now()).with("AND t.id = ?", id).one(&mut write.tx).await?;
        let event = agents::revoke(&mut write, &agent, &id).await?;
        write.commit(event.set("reason", "its connection was ended")).await
    }
}

fn select(agent_id: &MemberId, now: Timestamp) -> Query {
    sql!(
        "SELECT t.id, t.project_id, t.permissions, t.created_at, t.last_used_at, t.expires_at,
                c.client_id, c.client_name, c.redirect_uri
         FROM tokens t JOIN oauth_connections c ON c.token_id = t.id WHERE t.member_id = $1 AND t.expires_at > $2",
        agent_id,
        now,
    )
}
