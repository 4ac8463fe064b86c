//! The whole workspace's access as CSV: a row for each member, and one for each project in which they can do anything.

use std::collections::BTreeSet;

use futures::{StreamExt, stream};
use muster_model::ids::MemberId;
use muster_model::policy::{Facts, project_membership};
use muster_model::spreadsheet::{BYTE_ORDER_MARK, line};
use muster_model::{Keyed, Permission, Result};

use crate::access::rights::{Grants, MemberRecord, member_rows, visibility};
use crate::access::{Place, Read};
use crate::{Caller, Export, Muster};

const BATCH: i64 = 100;
const HEADINGS: [&str; 13] = [
    "member_id",
    "name",
    "kind",
    "email",
    "sponsor",
    "status",
    "expires_at",
    "workspace_role",
    "teams",
    "project",
    "project_role",
    "because",
    "permissions",
];

impl Muster {
    /// The export covers the projects that the caller may read. A suspended member is shown with what restoring them would give.
    pub async fn export_access(&self, caller: &Caller, workspace: &str) -> Result<Export> {
        let Read { db, actor } = self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?;
        drop(db);
        actor.require(Permission::MemberRead)?;
        let (muster, caller, workspace) = (self.clone(), caller.clone(), actor.workspace.id.to_string());
        let batches = stream::try_unfold(Default::default(), move |after| {
            let (muster, caller, workspace) = (muster.clone(), caller.clone(), workspace.clone());
            async move { muster.access_after(&caller, &workspace, after).await }
        });
        Ok(Export {
            file_name: format!("{}-access.csv", actor.workspace.slug),
            text: stream::iter([Ok(BYTE_ORDER_MARK.to_owned() + &line(&HEADINGS))]).chain(batches).boxed(),
        })
    }

    async fn access_after(
        &self,
        caller: &Caller,
        workspace: &str,
        (name, id): (String, String),
    ) -> Result<Option<(String, (String, String))>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?;
        let records: Vec<MemberRecord> = MemberRecord::select(&actor.workspace.id)
            .with(member_rows::IS_PRESENT, self.now())
            .with("AND (m.folded_name, m.id) > (?,", name)
            .with("?)", id)
            .with("ORDER BY m.folded_name, m.id LIMIT ?", BATCH)
            .all(&mut db)
            .await?;
        let Some(last) = records.last().map(|last| (last.folded_name.clone(), last.view.id.to_string())) else {
            return Ok(None);
        };
        let members: Vec<_> = records.iter().map(|record| &record.view).collect();
        let (grants, projects) =
            (Grants::load(&mut db, &members, None).await?, actor.readable_projects(&mut db).await?);
        let places: Vec<(MemberId, String)> =
            sql!("SELECT p.member_id, t.name FROM team_members p JOIN teams t ON t.id = p.team_id")
                .with_list("WHERE p.member_id IN", members.iter().map(|member| member.id.clone()).collect::<Vec<_>>())
                .then("ORDER BY t.folded_name")
                .all(&mut db)
                .await?;

        let mut text = String::new();
        for record in &records {
            let (member, facts) =
                (visibility::shown_to(&actor, record.view.clone()), record.facts(self.now()).unsuspended());
            let teams: Vec<_> =
                places.iter().filter(|(id, _)| *id == member.id).map(|(_, team)| team.as_str()).collect();
            let (id, teams, expiry) =
                (member.id.to_string(), teams.join(", "), member.expires_at.map(|at| at.to_string()));
            let [email, sponsor, expiry] =
                [&member.email, &member.sponsor_name, &expiry].map(|cell| cell.as_deref().unwrap_or_default());
            let who = [
                &id,
                &member.display_name,
                member.kind.key(),
                email,
                sponsor,
                member.status.key(),
                expiry,
                &member.role,
                &teams,
            ];
            let in_workspace = facts.permissions().without(facts.project_permissions()).to_string();
            text += &line(&[&who[..], &["", "", "", &in_workspace]].concat());
            for project in &projects {
                let facts = grants.apply(&facts, &member, project);
                let (held, (role, _)) = (facts.project_permissions(), project_membership::summarize(&facts));
                if !held.is_empty() {
                    text +=
                        &line(&[&who[..], &[&project.name, role.key(), &reasons(&facts), &held.to_string()]].concat());
                }
            }
        }
        Ok(Some((text, last)))
    }
}

/// Each reason that gives anything, once.
fn reasons(facts: &Facts) -> String {
    let all = facts.project_permissions().iter().map(|permission| facts.decide(permission).explain());
    all.collect::<BTreeSet<_>>().into_iter().collect::<Vec<_>>().join(" ")
}
