//! An import's row, and reading it.

use muster_model::ids::ImportId;
use muster_model::imports::{Import, ImportTotals};
use muster_model::members::MemberName;
use muster_model::quotas::Quota;
use muster_model::{Keyed, Page, Paging, Permission, Result};

use crate::access::audit::Subject;
use crate::access::{Place, Read};
use crate::store::paging::Window;
use crate::store::{FromRow, Query, Row};
use crate::{Caller, Muster};

impl FromRow for Import {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("import_id")?,
            project_id: row.get("project_id")?,
            name: row.get("name")?,
            source: row.get("source")?,
            status: row.get("status")?,
            importer: MemberName::from_row(row)?,
            totals: ImportTotals {
                rows: row.get("row_count")?,
                created: row.get("created_count")?,
                already_imported: row.get("already_imported_count")?,
                left_out: row.get("left_out_count")?,
            },
            notes: serde_json::from_str(&row.get::<String>("notes")?).unwrap_or_default(),
            error: row.get("error")?,
            agents_allowed: row.get("agents_allowed")?,
            created_at: row.get("created_at")?,
            ended_at: row.get("ended_at")?,
        })
    }
}

/// The log names an import by its source, never by its file.
impl Subject for Import {
    const KIND: &'static str = "import";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.source.label().to_owned())
    }
}

/// The start of a query on `imports i`, to be continued with `AND`.
pub(super) fn select() -> Query {
    sql!(
        "SELECT i.id AS import_id, i.project_id, i.name, i.source, i.status, i.row_count, i.created_count,
           i.already_imported_count, i.left_out_count, i.notes, i.error, i.agents_allowed, i.created_at, i.ended_at,
           m.id, m.kind, m.display_name, CAST(NULL AS TEXT) AS sponsor_name
         FROM imports i JOIN members m ON m.id = i.importer_id WHERE i.status IS NOT NULL"
    )
}

impl Muster {
    /// The most megabytes, and the most rows, that a file may have.
    pub fn import_limits(&self) -> (i64, i64) {
        (self.quota(Quota::ImportMegabytes), self.quota(Quota::ImportRows))
    }

    /// Newest first.
    pub async fn imports(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Import>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectUpdate).await?;
        let window = Window::<ImportId>::new(paging)?;
        let query =
            select().with("AND i.project_id = ?", actor.project_id()).with_some("AND i.id < ?", window.after.as_ref());
        let imports: Vec<Import> = query.with("ORDER BY i.id DESC LIMIT ?", window.rows()).all(&mut db).await?;
        Ok(window.page(imports, |last| last.id.clone()))
    }

    pub async fn import(&self, caller: &Caller, import: &str) -> Result<Import> {
        let Read { mut db, .. } = self.read(caller, Place::Import(import), Permission::ProjectUpdate).await?;
        select().with("AND i.id = ?", import).one(&mut db).await
    }
}
