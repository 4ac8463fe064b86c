//! The imports that a change of rights would stop.

use muster_model::ids::{ImportId, MemberId, ProjectId};
use muster_model::impact::Named;
use muster_model::import_files::ImportSource;
use muster_model::projects::Project;
use muster_model::{Keyed, Permission, Result, Timestamp};

use crate::access::PlannedRights;
use crate::store::Connection;

/// What an importer must hold until the last task has arrived.
pub(super) const NEEDS: [Permission; 2] = [Permission::ProjectUpdate, Permission::TaskCreate];

/// Each is named by its source, as in the log, since its file's name is not for every reader of the project.
pub(crate) async fn stopped_by(
    db: &mut Connection,
    planned: &PlannedRights,
    readable: &[Project],
    now: Timestamp,
) -> Result<Vec<Named>> {
    let running = sql!(
        "SELECT i.id, i.project_id, i.importer_id, i.source FROM imports i JOIN members m ON m.id = i.importer_id
         WHERE i.status = 'running'"
    );
    let mut stopped = Vec::new();
    for row in planned.affected().narrow(running).then("ORDER BY i.id").rows(db).await? {
        let (id, project_id, importer, source): (ImportId, ProjectId, MemberId, ImportSource) =
            (row.get("id")?, row.get("project_id")?, row.get("importer_id")?, row.get("source")?);
        let Some(project) = readable.iter().find(|project| project.id == project_id) else { continue };
        for permission in NEEDS {
            if !planned.leaves(db, now, &importer, project, permission).await? {
                stopped.push(Named::new(&id, format!("{}: {} import", project.name, source.label())));
                break;
            }
        }
    }
    Ok(stopped)
}
