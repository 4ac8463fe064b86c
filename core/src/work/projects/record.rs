//! Writing a project's row, and reading its whole description.

use muster_model::Result;
use muster_model::ids::ProjectId;
use muster_model::projects::Project;

use crate::store::{Connection, Transaction};
use crate::text::fold::fold;

/// Every request to a project reads its row, so the row holds this much of the description apart from the rest.
const SUMMARY_LENGTH: usize = 200;

pub(crate) async fn description(db: &mut Connection, id: &ProjectId) -> Result<String> {
    sql!("SELECT description FROM projects WHERE id = $1", id).one(db).await
}

/// `project` holds its whole description. Its key is written apart, in `keys`.
pub(super) async fn save(tx: &mut Transaction, project: &Project) -> Result<()> {
    sql!(
        "INSERT INTO projects (id, workspace_id, slug, name, folded_name, access, is_public, join_mode, cta_enabled,
                               human_approval, created_at, summary, description, members_maintain)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)
         ON CONFLICT (id) DO UPDATE SET slug = $3, name = $4, folded_name = $5, access = $6, is_public = $7,
           join_mode = $8, cta_enabled = $9, human_approval = $10, summary = $12, description = $13,
           members_maintain = $14, version = projects.version + 1",
        project.id,
        project.workspace_id,
        project.slug,
        project.name,
        fold(&project.name),
        project.access,
        project.is_public,
        project.join_mode,
        project.cta_enabled,
        project.human_approval,
        project.created_at,
        project.description.chars().take(SUMMARY_LENGTH).collect::<String>(),
        project.description,
        project.members_maintain,
    )
    .execute(tx)
    .await
    .map(drop)
}
