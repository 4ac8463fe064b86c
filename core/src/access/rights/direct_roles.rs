//! The row of a member's own role in a project. `role` is the one that applies first, so a server of 0.1.0 reads it too.

use muster_model::ids::{MemberId, ProjectId};
use muster_model::policy::terms::{self, Term};
use muster_model::projects::Project;
use muster_model::{ErrorCode, Result};

use crate::access::audit;
use crate::store::{Connection, Row, Transaction};

/// From the columns `role`, `expires_at` and `earlier`.
pub(crate) fn terms_in(row: &Row) -> Result<Vec<Term>> {
    let mut terms = vec![Term { role: row.get("role")?, until: row.get("expires_at")? }];
    if let Some(earlier) = row.get::<Option<String>>("earlier")? {
        terms.extend(serde_json::from_str::<Vec<Term>>(&earlier).map_err(|_| ErrorCode::Internal)?);
    }
    Ok(terms)
}

/// As they are stored, with any that have ended.
pub(crate) async fn load(db: &mut Connection, project_id: &ProjectId, member_id: &MemberId) -> Result<Vec<Term>> {
    let select = "SELECT role, expires_at, earlier FROM project_roles WHERE project_id = $1 AND member_id = $2";
    sql!(select, project_id, member_id).rows(db).await?.first().map_or(Ok(Vec::new()), terms_in)
}

/// Puts `term` before what the member holds. Checks nothing.
pub(crate) async fn grant(tx: &mut Transaction, project: &Project, member_id: &MemberId, term: Term) -> Result<()> {
    let before = if term.until.is_some() { load(tx, &project.id, member_id).await? } else { Vec::new() };
    save(tx, project, member_id, &terms::stacked(&before, term)).await
}

/// Writes the terms, or deletes the row if there are none. Checks nothing.
pub(crate) async fn save(tx: &mut Transaction, project: &Project, member_id: &MemberId, terms: &[Term]) -> Result<()> {
    let Some((first, earlier)) = terms.split_first() else {
        let delete = "DELETE FROM project_roles WHERE project_id = $1 AND member_id = $2";
        return sql!(delete, project.id, member_id).execute(tx).await.map(drop);
    };
    let earlier = (!earlier.is_empty()).then(|| serde_json::to_string(earlier)).transpose();
    sql!(
        "INSERT INTO project_roles (project_id, member_id, role, set_at_seq, expires_at, earlier)
         VALUES ($1, $2, $3, $4, $5, $6)
         ON CONFLICT (project_id, member_id) DO UPDATE SET role = $3, set_at_seq = $4, expires_at = $5, earlier = $6",
        project.id,
        member_id,
        first.role,
        audit::head_seq(tx, &project.workspace_id).await?,
        first.until,
        earlier.map_err(|_| ErrorCode::Internal)?,
    )
    .execute(tx)
    .await
    .map(drop)
}
