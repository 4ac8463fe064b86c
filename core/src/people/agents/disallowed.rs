//! The agents that exist although the workspace's setting would not let their sponsors make them.

use muster_model::ids::MemberId;
use muster_model::members::Member;
use muster_model::workspaces::{AgentCreation, AgentCreationQuery};
use muster_model::{Page, Paging, Permission, Result};

use crate::access::rights::{MemberRecord, member_rows, role_rows, visibility};
use crate::access::{Place, Read};
use crate::store::paging::Window;
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Muster {
    /// By name. Someone who may not read the member list gets their own.
    pub async fn disallowed_agents(
        &self,
        caller: &Caller,
        workspace: &str,
        asked: &AgentCreationQuery,
        paging: &Paging,
    ) -> Result<Page<Member>> {
        let Read { mut db, actor } =
            self.read(caller, Place::Workspace(workspace), Permission::WorkspaceUpdate).await?;
        let mut form = Form::default();
        let setting = form.choice::<AgentCreation>("agent_creation", given(&asked.agent_creation));
        form.finish()?;
        let (setting, window) =
            (setting.unwrap_or(actor.workspace.agent_creation), Window::<(String, MemberId)>::new(paging)?);

        let roles = role_rows::all(&mut db, &actor.workspace.id).await?;
        let refused: Vec<_> = roles.into_iter().filter(|role| !setting.allows(role)).map(|role| role.key).collect();
        let mut query = MemberRecord::select(&actor.workspace.id)
            .with(member_rows::IS_PRESENT, actor.facts.now)
            .with_list("AND m.kind = 'agent' AND s.role IN", refused)
            .with_some("AND m.sponsor_id = ?", (!actor.allows(Permission::MemberRead)).then_some(&actor.member.id));
        if let Some((name, id)) = &window.after {
            query = query.with("AND (m.folded_name, m.id) > (?,", name).with("?)", id);
        }
        let records: Vec<MemberRecord> =
            query.with("ORDER BY m.folded_name, m.id LIMIT ?", window.rows()).all(&mut db).await?;
        let page = window.page(records, |last| (last.folded_name.clone(), last.view.id.clone()));
        Ok(page.map(|record| visibility::shown_to(&actor, record.view)))
    }
}
