//! The log as a file, the oldest entry first, read a batch at a time.

use futures::{StreamExt, stream};
use muster_model::audit::{AuditEntry, AuditFilter, ExportFormat, ExportOptions};
use muster_model::spreadsheet::{BYTE_ORDER_MARK, line};
use muster_model::{ErrorCode, Keyed, Permission, Result};

use super::head_seq;
use super::list::matching;
use super::record::EntryRecord;
use crate::access::{Place, Read};
use crate::text::input::{Form, given};
use crate::{Caller, Export, Muster};

const BATCH: i64 = 1000;
const HEADINGS: [&str; 16] = [
    "seq",
    "at",
    "action",
    "actor_id",
    "actor_kind",
    "actor",
    "sponsor_id",
    "sponsor",
    "token_id",
    "address",
    "project_id",
    "target_type",
    "target_id",
    "target",
    "changes",
    "hmac",
];

impl Muster {
    /// The export ends with the entry that is the newest when it begins.
    pub async fn export_audit_log(
        &self,
        caller: &Caller,
        workspace: &str,
        filter: AuditFilter,
        options: &ExportOptions,
    ) -> Result<Export> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Permission::AuditRead).await?;
        let mut form = Form::default();
        let format = form.choice("format", given(&options.format)).unwrap_or(ExportFormat::Jsonl);
        form.finish()?;
        drop(matching(&actor, &filter)?);
        let last = head_seq(&mut db, &actor.workspace.id).await?;
        let (muster, caller, workspace) = (self.clone(), caller.clone(), actor.workspace.id.to_string());
        let batches = stream::try_unfold(0, move |after: i64| {
            let (muster, caller, workspace, filter) =
                (muster.clone(), caller.clone(), workspace.clone(), filter.clone());
            async move {
                let Read { mut db, actor } =
                    muster.read(&caller, Place::Workspace(&workspace), Permission::AuditRead).await?;
                let batch = matching(&actor, &filter)?.with("AND seq > ?", after).with("AND seq <= ?", last);
                let batch: Vec<EntryRecord> = batch.with("ORDER BY seq LIMIT ?", BATCH).all(&mut db).await?;
                let Some(reached) = batch.last().map(|entry| entry.seq) else { return Ok(None) };
                let text = batch
                    .into_iter()
                    .map(|entry| if format == ExportFormat::Csv { Ok(csv(&entry)) } else { json(&entry.into_view()) });
                Ok(Some((text.collect::<Result<String>>()?, reached)))
            }
        });
        let heading = (format == ExportFormat::Csv).then(|| Ok(BYTE_ORDER_MARK.to_owned() + &line(&HEADINGS)));
        Ok(Export {
            file_name: format!("{}-audit.{}", actor.workspace.slug, format.key()),
            text: stream::iter(heading).chain(batches).boxed(),
        })
    }
}

fn json(entry: &AuditEntry) -> Result<String> {
    Ok(serde_json::to_string(entry).map_err(|_| ErrorCode::Internal)? + "\n")
}

fn csv(entry: &EntryRecord) -> String {
    let [sponsor_id, sponsor, token_id, address, project_id] =
        [&entry.sponsor_id, &entry.sponsor_name, &entry.token_id, &entry.address, &entry.project_id]
            .map(|cell| cell.as_deref().unwrap_or_default());
    let EntryRecord {
        seq,
        at,
        action,
        actor_id,
        actor_kind,
        actor_name,
        target_type,
        target_id,
        target_name,
        changes,
        hmac,
        ..
    } = entry;
    let who =
        [&seq.to_string(), &at.to_string(), action.as_str(), actor_id, actor_kind, actor_name, sponsor_id, sponsor];
    line(
        &[who, [token_id, address, project_id, target_type, target_id, target_name, changes.trim_end(), hmac]].concat(),
    )
}
