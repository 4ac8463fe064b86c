//! From a request's file to a dry run, or to an import whose batches are stored.

use std::time::Duration;

use muster_model::audit::Action;
use muster_model::ids::ImportId;
use muster_model::imports::{Import, ImportMapping, ImportOptions, ImportPreview, ImportStatus};
use muster_model::quotas::Quota;
use muster_model::time::MINUTE;
use muster_model::{Error, ErrorCode, Permission, Result, Timestamp, limits};
use tokio::time::timeout;

use super::batch::Batches;
use super::fitting::{Fitted, Terms};
use super::job::{self, ImportJob};
use super::plan::{self, Request};
use super::record::select;
use super::spool;
use crate::access::audit::Event;
use crate::access::{Actor, Place, Read};
use crate::store::Connection;
use crate::store::files::FileStream;
use crate::store::keys::new_id;
use crate::store::many_rows::insert_rows;
use crate::store::turns::{Turn, Turns};
use crate::text::input::{disturbs_a_line, given};
use crate::{Caller, Muster};

/// An import whose batches are not stored by then never starts, so upkeep can delete what a killed server has left.
pub(super) const TIME_TO_STORE: Duration = MINUTE.saturating_mul(5);
const STORED_AT_ONCE: usize = 256 * 1024;
const LONGEST_WAIT: Duration = Duration::from_secs(5);

/// Each file that is being received or read takes room on the disk.
pub(crate) struct ImportTurns(Turns);

impl Default for ImportTurns {
    fn default() -> Self {
        Self(Turns::new(2, 4, 8))
    }
}

impl Muster {
    /// Says what [`Self::start_import`] would do, and writes nothing.
    pub async fn preview_import(
        &self,
        caller: &Caller,
        project: &str,
        file: FileStream,
        options: &ImportOptions,
    ) -> Result<ImportPreview> {
        let actor = self.admit_importer(caller, project).await?.actor;
        let _turn = self.turn_for_a_file(&actor).await?;
        Ok(self.fit_file(caller, &actor, file, options, true).await?.preview)
    }

    /// Once this has answered, the import survives a kill.
    pub async fn start_import(
        &self,
        caller: &Caller,
        project: &str,
        file: FileStream,
        options: &ImportOptions,
    ) -> Result<Import> {
        let Read { mut db, actor } = self.admit_importer(caller, project).await?;
        self.check_room_for_an_import(&mut db, &actor).await?;
        let turn = self.turn_for_a_file(&actor).await?;
        let fitted = self.fit_file(caller, &actor, file, options, false).await?;
        if fitted.preview.totals.rows == 0 {
            return Err(Error::invalid("file", "It holds no tasks."));
        }
        if !fitted.has_room {
            return Err(self.0.quotas.refusal(Quota::Tasks, "file"));
        }
        let name: Option<String> =
            given(&options.name).map(|name| name.replace(disturbs_a_line, "").chars().take(limits::NAME).collect());
        let (muster, caller) = (self.clone(), caller.clone());
        // A client that hangs up now must leave no half of an import, which would count against the limit.
        let store = async move {
            let _turn = turn;
            muster.store_import(&caller, &actor, name, fitted).await
        };
        tokio::spawn(store).await.map_err(|_| ErrorCode::Internal)?
    }

    async fn admit_importer(&self, caller: &Caller, project: &str) -> Result<Read> {
        self.screen_write(caller, Some(project), None).await?;
        let read = self.read(caller, Place::Project(project), Permission::ProjectUpdate).await?;
        read.actor.require(Permission::TaskCreate)?;
        read.actor.require_person()?;
        Ok(read)
    }

    async fn turn_for_a_file(&self, actor: &Actor) -> Result<Turn> {
        let busy = || too_many("Too many files are being read for imports. Try again shortly.".to_owned());
        timeout(LONGEST_WAIT, self.0.import_turns.0.take(&actor.share())).await.ok().flatten().ok_or_else(busy)
    }

    async fn fit_file(
        &self,
        caller: &Caller,
        actor: &Actor,
        file: FileStream,
        options: &ImportOptions,
        is_dry_run: bool,
    ) -> Result<Fitted> {
        let mapping: ImportMapping =
            serde_json::from_str(given(&options.mapping).unwrap_or("{}")).map_err(|error| {
                Error::invalid("mapping", format!("Give JSON with columns, statuses or people: {error}."))
            })?;
        let most = self.quota(Quota::ImportMegabytes).unsigned_abs() << 20;
        let (file, size) = spool::receive(file, most).await?;
        let (share, project_id) = (actor.share(), actor.project()?.id);
        let request = Request {
            project_id: project_id.clone(),
            mapping: mapping.clone(),
            day_order: options.day_order,
            timezone: actor.workspace.timezone.clone(),
            most_rows: self.quota(Quota::ImportRows),
            most_comments: self.quota(Quota::Comments),
            now: self.now(),
        };
        // A small file may unpack to a large one, so none is read in place.
        let bytes = size.max(limits::REQUEST_BODY_BYTES);
        let mut plan = self.in_turn(&share, bytes, move || plan::make(file, &request)).await??;
        if let Some(question) = plan.reading.question.take_if(|_| !is_dry_run) {
            return Err(question);
        }
        // The upload may have taken long, so the rights are read again.
        let Read { mut db, actor } = self.admit_importer(caller, &project_id.to_string()).await?;
        let terms = Terms::load(self, (&mut db, &actor), &mut plan, &mapping).await?;
        self.in_turn(&share, bytes, move || terms.fit(plan, is_dry_run)).await?
    }

    /// Nobody sees the import until its last transaction, which is the one that is logged.
    async fn store_import(
        &self,
        caller: &Caller,
        actor: &Actor,
        name: Option<String>,
        fitted: Fitted,
    ) -> Result<Import> {
        let Fitted { preview: ImportPreview { source, totals, .. }, lasting_notes, batches, .. } = fitted;
        let (id, project_id, began): (ImportId, _, _) = (new_id(), actor.project()?.id, self.now());
        let mut write = self.write_as_importer(actor).await?;
        write.lock_workspace(&actor.workspace.id).await?;
        self.check_room_for_an_import(&mut write.tx, actor).await?;
        let insert = sql!(
            "INSERT INTO imports (id, project_id, importer_id, name, source, row_count, created_count,
                                  already_imported_count, left_out_count, logged_count, agents_allowed, created_at, notes)
             VALUES ($1, $2, $3, $4, $5, $6, 0, $7, $8, 0, FALSE, $9, $10)",
            id,
            project_id,
            actor.member.id,
            name,
            source,
            totals.rows,
            totals.already_imported,
            totals.left_out,
            began,
            serde_json::Value::from(lasting_notes).to_string(),
        );
        insert.execute(&mut write.tx).await?;
        write.commit().await?;
        self.store_batches(actor, &id, batches).await?;

        let mut write = self.write(caller, Place::Project(&project_id.to_string()), Permission::ProjectUpdate).await?;
        write.actor.require(Permission::TaskCreate)?;
        if self.now() >= began + TIME_TO_STORE {
            return Err(ErrorCode::Unavailable.saying("Storing the file took too long. Send it again."));
        }
        sql!("UPDATE imports SET status = $2 WHERE id = $1", id, ImportStatus::Running).execute(&mut write.tx).await?;
        let import: Import = select().with("AND i.id = ?", &id).one(&mut write.tx).await?;
        job::go_on(&mut write, &ImportJob { workspace_id: actor.workspace.id.clone(), import_id: id }).await?;
        write.commit(Event::about(Action::ImportStarted, &import).set("rows", totals.rows)).await?;
        Ok(import)
    }

    async fn store_batches(
        &self,
        actor: &Actor,
        id: &ImportId,
        Batches { mut spool, extents, .. }: Batches,
    ) -> Result<()> {
        let (mut rows, mut bytes, last) = (Vec::new(), 0, extents.len() as i64);
        for (extent, n) in extents.into_iter().zip(1_i64..) {
            // The file was written a moment ago, so reading it does not wait for the disk.
            rows.push(sql!("", id, n, spool.json_at(extent)?));
            bytes += extent.bytes;
            if bytes >= STORED_AT_ONCE || n == last {
                let mut write = self.write_as_importer(actor).await?;
                let start = "INSERT INTO import_batches (import_id, n, content)";
                insert_rows(&mut write.tx, start, std::mem::take(&mut rows)).await?;
                write.commit().await?;
                bytes = 0;
            }
        }
        Ok(())
    }

    async fn check_room_for_an_import(&self, db: &mut Connection, actor: &Actor) -> Result<()> {
        let running = "SELECT COUNT(*) FROM projects p JOIN imports i ON i.project_id = p.id
            WHERE p.workspace_id = $1 AND NOT p.is_deleted AND (i.status = 'running' OR (i.status IS NULL AND i.created_at > $2))";
        let (since, most): (Timestamp, _) = (self.now() - TIME_TO_STORE, self.quota(Quota::Imports));
        if sql!(running, actor.workspace.id, since).one::<i64>(db).await? >= most {
            return Err(too_many(format!(
                "A workspace runs at most {most} imports at once. Try again when one has ended."
            )));
        }
        Ok(())
    }
}

fn too_many(message: String) -> Error {
    let mut error = ErrorCode::RateLimited.saying(message);
    error.details.retry_after = Some(10);
    error
}
