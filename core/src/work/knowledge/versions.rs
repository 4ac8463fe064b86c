//! The earlier versions of an entry. A write sets the present one aside, so an entry that was stored before versions
//! were kept has its present text as the first.

use muster_model::knowledge::{
    KnowledgeComparison, KnowledgeDiff, KnowledgeEntry, KnowledgeInput, KnowledgeRestoration,
};
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result};

use super::{SELECT, diff, find, load};
use crate::access::{Actor, Place, Read, Write};
use crate::store::paging::Window;
use crate::store::versions::check_version;
use crate::store::{Connection, Query};
use crate::{Caller, Muster};

impl Muster {
    /// Newest first, beginning with the present one, and without their content.
    pub async fn knowledge_versions(
        &self,
        caller: &Caller,
        project: &str,
        key: &str,
        paging: &Paging,
    ) -> Result<Page<KnowledgeEntry>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let window = Window::<i64>::new(paging)?;
        let query =
            every_version(&actor, key, "CAST(NULL AS TEXT) AS content").with_some("AND version < ?", window.after);
        let versions = load(&mut db, query.with("ORDER BY version DESC LIMIT ?", window.rows())).await?;
        if versions.is_empty() && window.after.is_none() {
            return Err(Error::not_found());
        }
        Ok(window.page(versions, |last| last.version))
    }

    /// The entry as it was at `version`, or without one as it is.
    pub async fn knowledge_entry_at(
        &self,
        caller: &Caller,
        project: &str,
        key: &str,
        version: Option<i64>,
    ) -> Result<KnowledgeEntry> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        at(&mut db, &actor, key, version).await
    }

    pub async fn knowledge_diff(
        &self,
        caller: &Caller,
        project: &str,
        key: &str,
        compared: &KnowledgeComparison,
    ) -> Result<KnowledgeDiff> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let to = at(&mut db, &actor, key, compared.to).await?;
        let mut from = match compared.from {
            Some(version) => Some(at(&mut db, &actor, key, Some(version)).await?),
            None => {
                let earlier = every_version(&actor, key, "content");
                load(&mut db, earlier.with("AND version < ? ORDER BY version DESC LIMIT 1", to.version)).await?.pop()
            }
        };
        let old = from.as_mut().and_then(|from| from.content.take()).unwrap_or_default();
        let new = to.content.clone().unwrap_or_default();
        let bytes = old.len() + new.len();
        let (hunks, is_cut) = self.in_turn(&actor.share(), bytes, move || diff::between(&old, &new)).await?;
        Ok(KnowledgeDiff { from, to, hunks, is_cut })
    }

    /// This is an ordinary write of the old text, so an approval rule holds it and shows it like any other. Whether the
    /// entry is public stays as it is.
    pub async fn restore_knowledge(
        &self,
        caller: &Caller,
        project: &str,
        key: &str,
        input: KnowledgeRestoration,
    ) -> Result<KnowledgeEntry> {
        self.admit_to_write(caller, Place::Project(project), Permission::KnowledgeWrite).await?;
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let present = at(&mut db, &actor, key, None).await?;
        check_version(Some(input.version), present.version)?;
        let old = every_version(&actor, key, "content").with("AND version = ?", input.restore);
        let not_kept = || Error::invalid("restore", "That version is not kept. Choose one from the entry's history.");
        let old = load(&mut db, old).await?.pop().ok_or_else(not_kept)?;
        let restored = KnowledgeInput {
            title: old.title,
            content: old.content.unwrap_or_default(),
            tags: Some(old.tags),
            public: Some(present.public),
            version: Some(present.version),
        };
        self.write_knowledge(caller, project, key, restored).await
    }
}

/// Keeps the present version, which is about to be replaced, and drops the oldest beyond the limit.
pub(super) async fn set_aside(write: &mut Write, key: &str) -> Result<()> {
    let project_id = write.actor.project_id();
    let keep = "INSERT INTO knowledge_versions (project_id, key, version, title, tags, updated_by, updated_at, content)
                SELECT project_id, key, version, title, tags, updated_by, updated_at, content FROM knowledge
                WHERE project_id = $1 AND key = $2";
    sql!(keep, project_id, key).execute(&mut write.tx).await?;
    let prune = "DELETE FROM knowledge_versions WHERE project_id = $1 AND key = $2 AND version <=
                 (SELECT version FROM knowledge_versions WHERE project_id = $1 AND key = $2
                  ORDER BY version DESC LIMIT 1 OFFSET $3)";
    sql!(prune, project_id, key, write.muster.quota(Quota::KnowledgeVersions)).execute(&mut write.tx).await.map(drop)
}

async fn at(db: &mut Connection, actor: &Actor, key: &str, version: Option<i64>) -> Result<KnowledgeEntry> {
    let found = match version {
        Some(version) => load(db, every_version(actor, key, "content").with("AND version = ?", version)).await?.pop(),
        None => find(db, actor, key).await?,
    };
    match found {
        None if version.is_some() && find(db, actor, key).await?.is_some() => {
            Err(ErrorCode::NotFound.saying("This entry has no such version, or keeps it no longer."))
        }
        found => found.ok_or_else(Error::not_found),
    }
}

/// The start of a query on the present version and the earlier ones, none of which is public.
fn every_version(actor: &Actor, key: &str, content: &'static str) -> Query {
    sql!(SELECT)
        .then(content)
        .then(
            "FROM (SELECT project_id, key, title, tags, is_public, version, updated_by, updated_at, content FROM knowledge
                   UNION ALL
                   SELECT project_id, key, title, tags, FALSE, version, updated_by, updated_at, content
                   FROM knowledge_versions) kept",
        )
        .with("WHERE project_id = ?", actor.project_id())
        .with("AND key = ?", key)
}
