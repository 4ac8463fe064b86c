//! Filling the zip. It holds no connection between two batches, and reads the owner's rights again for each.

use std::collections::{BTreeMap, HashSet};

use bytes::Bytes;
use futures::TryStreamExt;
use muster_model::audit::{AuditFilter, ExportOptions};
use muster_model::ids::BlobId;
use muster_model::workspaces::Workspace;
use muster_model::{ErrorCode, Result, Timestamp};
use serde_json::json;
use tokio::sync::mpsc::Sender;

use super::archive::Archive;
use super::kinds::{FILES, every_kind};
use super::lines::{Kind, Parent, path_in_the_zip};
use super::require_an_owner;
use crate::access::{Need, Place, Read};
use crate::store::Row;
use crate::store::turns::Share;
use crate::{Caller, Muster};

/// It moves only if a file or a field changes its meaning.
const FORMAT: u32 = 1;
/// So much is gathered before it goes to the client.
const PART_BYTES: usize = 256 * 1024;

pub(super) struct Packing {
    muster: Muster,
    caller: Caller,
    workspace: Workspace,
    started_at: Timestamp,
    archive: Archive,
    outlet: Sender<Bytes>,
}

impl Packing {
    pub fn new(muster: &Muster, caller: &Caller, workspace: &Workspace, outlet: Sender<Bytes>) -> Self {
        let (muster, caller, workspace, started_at) = (muster.clone(), caller.clone(), workspace.clone(), muster.now());
        Self { muster, caller, workspace, started_at, archive: Archive::new(started_at), outlet }
    }

    /// The manifest and the zip's directory come last, so whatever ends early has neither. `first_seq` is the number of
    /// the download's own audit entry.
    pub async fn pack_all(self, first_seq: i64) -> Result<()> {
        let projects = sql!("SELECT id FROM projects WHERE workspace_id = $1 AND NOT is_deleted", self.workspace.id);
        let projects: Vec<String> = projects.then("ORDER BY id").all(&mut self.read_as_owner().await?.db).await?;
        let mut lines = BTreeMap::new();
        for kind in every_kind() {
            let name = format!("{}.jsonl", kind.name);
            self.archive.begin_text(&name)?;
            lines.insert(name, self.pack_lines(kind, &projects).await?);
        }
        let (files, missing_files) = self.pack_files(&projects).await?;
        let last_seq = self.read_as_owner().await?.actor.seq;
        lines.insert("audit.jsonl".to_owned(), self.pack_audit_log().await?);

        let manifest = json!({
            "format": FORMAT,
            "muster_version": env!("CARGO_PKG_VERSION"),
            "workspace_id": self.workspace.id,
            "started_at": self.started_at,
            "ended_at": self.muster.now(),
            "first_seq": first_seq,
            "last_seq": last_seq,
            "lines": lines,
            "files": files,
            "missing_files": missing_files,
        });
        self.archive.begin_text("manifest.json")?;
        self.archive.append(format!("{manifest:#}\n").as_bytes())?;
        self.archive.end()?;
        self.hand_on(1).await
    }

    async fn read_as_owner(&self) -> Result<Read> {
        let id = self.workspace.id.to_string();
        let read = self.muster.read(&self.caller, Place::Workspace(&id), Need::Membership).await?;
        require_an_owner(&read.actor).map(|()| read)
    }

    /// Returns how many there were.
    async fn pack_lines(&self, kind: &Kind, projects: &[String]) -> Result<usize> {
        let (workspace, mut count) = ([self.workspace.id.to_string()], 0);
        for parent_id in if kind.parent == Parent::Project { projects } else { &workspace[..] } {
            let mut after = None;
            loop {
                let (rows, next) = kind.batch(&mut self.read_as_owner().await?.db, parent_id, after).await?;
                count += rows.len();
                let text = rows.into_iter().map(|row| kind.line_of(&row)).collect::<Result<String>>()?;
                self.pack_text(text).await?;
                after = next;
                if after.is_none() {
                    break;
                }
            }
        }
        Ok(count)
    }

    async fn pack_audit_log(&self) -> Result<usize> {
        let (id, options, mut count) = (self.workspace.id.to_string(), ExportOptions::default(), 0);
        let mut log = self.muster.export_audit_log(&self.caller, &id, AuditFilter::default(), &options).await?.text;
        self.archive.begin_text("audit.jsonl")?;
        while let Some(text) = log.try_next().await? {
            count += text.lines().count();
            self.pack_text(text).await?;
        }
        Ok(count)
    }

    async fn pack_text(&self, text: String) -> Result<()> {
        // The turn is not the workspace's own, for which its pages wait to have their Markdown rendered.
        let (archive, share) = (self.archive.clone(), Share::of_workspace(&"exports".to_owned().into()));
        self.muster.in_turn(&share, text.len(), move || archive.append(text.as_bytes())).await??;
        self.hand_on(PART_BYTES).await
    }

    /// Returns how many were packed, and the paths of those that were gone. A lost file must not keep a team from
    /// leaving with the rest.
    async fn pack_files(&self, projects: &[String]) -> Result<(usize, Vec<String>)> {
        let (mut seen, mut missing) = (HashSet::new(), Vec::new());
        for project_id in projects {
            let mut after = None;
            loop {
                let (rows, next) = FILES.batch(&mut self.read_as_owner().await?.db, project_id, after).await?;
                let files = rows.iter().map(file_of).collect::<Result<Vec<_>>>()?;
                for (id_and_name, blob_id, size) in files {
                    // A task that moves meanwhile can be met twice, and a zip takes each name once.
                    let path = path_in_the_zip(&id_and_name);
                    if seen.insert(blob_id.clone()) && !self.pack_file(&path, &blob_id, size).await? {
                        missing.push(path);
                    }
                }
                after = next;
                if after.is_none() {
                    break;
                }
            }
        }
        Ok((seen.len() - missing.len(), missing))
    }

    /// Returns false for a file that was deleted since it was listed, or that the store has lost.
    async fn pack_file(&self, path: &str, blob_id: &BlobId, size: i64) -> Result<bool> {
        let mut bytes = match self.muster.open_blob(blob_id, 0).await {
            Err(error) if error.code == ErrorCode::NotFound => return Ok(false),
            opened => opened?.bytes,
        };
        self.archive.begin_attachment(path, size.unsigned_abs())?;
        let mut written = 0;
        while let Some(chunk) = bytes.try_next().await? {
            written += chunk.len() as i64;
            self.archive.append(&chunk)?;
            self.hand_on(PART_BYTES).await?;
        }
        if written != size {
            tracing::error!(%blob_id, size, written, "a stored file does not have the size that it was given");
            return Err(ErrorCode::Internal.into());
        }
        Ok(true)
    }

    /// The rights are read once the client has room, since it may have kept this waiting for long.
    async fn hand_on(&self, least_bytes: usize) -> Result<()> {
        let hung_up = || ErrorCode::TooSlow.saying("The client has hung up.");
        if self.outlet.is_closed() {
            return Err(hung_up());
        }
        let Some(part) = self.archive.take_unsent(least_bytes) else { return Ok(()) };
        let room = self.outlet.reserve().await.map_err(|_| hung_up())?;
        self.read_as_owner().await?;
        room.send(part);
        Ok(())
    }
}

/// The fields of [`FILES`].
fn file_of(row: &Row) -> Result<(String, BlobId, i64)> {
    Ok((row.get(0)?, row.get(1)?, row.get(2)?))
}
