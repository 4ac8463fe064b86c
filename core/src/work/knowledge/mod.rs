//! A project's knowledge entries.

mod diff;
mod versions;

use muster_model::audit::Action;
use muster_model::knowledge::{KnowledgeEntry, KnowledgeFilter, KnowledgeInput};
use muster_model::quotas::Quota;
use muster_model::{Error, ErrorCode, Page, Paging, Permission, Result, limits};

use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Actor, Place, Read};
use crate::store::paging::Window;
use crate::store::{Connection, Query, Row};
use crate::text::fold::fold;
use crate::text::input::{Form, given, like_literal};
use crate::work::search::with_every_word;
use crate::{Caller, Muster};

const SELECT: &str = "SELECT key, title, tags, is_public, version, updated_by, updated_at,";

impl Subject for KnowledgeEntry {
    const KIND: &'static str = "knowledge";

    fn id_and_name(&self) -> (String, String) {
        (self.key.clone(), self.key.clone())
    }
}

impl Muster {
    /// Ordered by key.
    pub async fn knowledge(
        &self,
        caller: &Caller,
        project: &str,
        filter: &KnowledgeFilter,
        paging: &Paging,
    ) -> Result<Page<KnowledgeEntry>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut form = Form::default();
        let pattern = form.search("q", given(&filter.q));
        form.finish()?;
        let window = Window::<String>::new(paging)?;
        let query =
            sql!(SELECT).with("CAST(NULL AS TEXT) AS content FROM knowledge WHERE project_id = ?", actor.project_id());
        let query = with_every_word(query, pattern.as_deref().unwrap_or_default())
            .with_some(
                r"AND tags LIKE ? ESCAPE '\'",
                given(&filter.tag).map(|tag| format!("%\n{}\n%", like_literal(&tag.to_lowercase()))),
            )
            .with_some("AND key > ?", window.after.as_ref())
            .with("ORDER BY key LIMIT ?", window.rows());
        Ok(window.page(load(&mut db, query).await?, |last| last.key.clone()))
    }

    pub async fn knowledge_entry(&self, caller: &Caller, project: &str, key: &str) -> Result<KnowledgeEntry> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        find(&mut db, &actor, key).await?.ok_or_else(Error::not_found)
    }

    pub async fn write_knowledge(
        &self,
        caller: &Caller,
        project: &str,
        key: &str,
        input: KnowledgeInput,
    ) -> Result<KnowledgeEntry> {
        let caller = &caller.asking(|| Stored::WriteKnowledge { key: key.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::KnowledgeWrite).await?;
        let mut form = Form::default();
        check_key(&mut form, key);
        let title = form.line("title", &input.title, limits::TITLE);
        let content = form.text("content", &input.content);
        let tags = form.names("tags", &input.tags.unwrap_or_default()).join("\n").to_lowercase();
        form.finish()?;
        let before = find(&mut write.tx, &write.actor, key).await?;
        if before.is_none() {
            let existing = sql!("SELECT 1 FROM knowledge WHERE project_id = $1", write.actor.project_id());
            write.check_room(Quota::Knowledge, "key", existing).await?;
        }
        let version = before.as_ref().map_or(0, |entry| entry.version);
        match input.version {
            Some(0) if version > 0 => {
                return Err(ErrorCode::StaleVersion.saying("An entry has this key. Choose another.").beside("key"));
            }
            Some(expected) if expected != version => return Err(ErrorCode::StaleVersion.into()),
            _ => {}
        }
        if before.is_some() {
            versions::set_aside(&mut write, key).await?;
        }

        sql!(
            "INSERT INTO knowledge (project_id, key, title, tags, is_public, version, updated_by, updated_at, search_text, content)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
             ON CONFLICT (project_id, key) DO UPDATE SET title = $3, tags = $4, is_public = $5, version = $6,
               updated_by = $7, updated_at = $8, search_text = $9, content = $10",
            write.actor.project_id(),
            key,
            title,
            format!("\n{tags}\n"),
            input.public.unwrap_or(false),
            version + 1,
            write.actor.member.id,
            self.now(),
            fold(&[key, &title, &tags, &content].join("\n")),
            content,
        )
        .execute(&mut write.tx)
        .await?;
        let entry = find(&mut write.tx, &write.actor, key).await?.ok_or_else(Error::not_found)?;
        let was_public = before.is_some_and(|entry| entry.public);
        write.commit(Event::about(Action::KnowledgeWritten, &entry).change("public", was_public, entry.public)).await?;
        Ok(entry)
    }

    pub async fn delete_knowledge(&self, caller: &Caller, project: &str, key: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteKnowledge { key: key.into() });
        let mut write = self.write(caller, Place::Project(project), Permission::KnowledgeDelete).await?;
        let entry = find(&mut write.tx, &write.actor, key).await?.ok_or_else(Error::not_found)?;
        sql!("DELETE FROM knowledge WHERE project_id = $1 AND key = $2", write.actor.project_id(), key)
            .execute(&mut write.tx)
            .await?;
        write.commit(Event::about(Action::KnowledgeDeleted, &entry)).await
    }
}

/// A key is the end of an address, so it holds nothing that an address would rewrite or need to escape.
fn check_key(form: &mut Form, key: &str) {
    let is_part = |part: &str| {
        part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:".contains(&byte))
            && !matches!(part, "" | "." | "..")
    };
    if key.len() > limits::NAME || !key.split('/').all(is_part) {
        form.reject("key", format!("Use up to {} letters, digits and - _ . : in parts split by /.", limits::NAME));
    }
}

pub(crate) fn tags_of(row: &Row) -> Result<Vec<String>> {
    Ok(row.get::<String>("tags")?.lines().filter(|tag| !tag.is_empty()).map(str::to_owned).collect())
}

async fn find(db: &mut Connection, actor: &Actor, key: &str) -> Result<Option<KnowledgeEntry>> {
    let query =
        sql!(SELECT).with("content FROM knowledge WHERE project_id = ?", actor.project_id()).with("AND key = ?", key);
    Ok(load(db, query).await?.pop())
}

async fn load(db: &mut Connection, query: Query) -> Result<Vec<KnowledgeEntry>> {
    let rows = query.rows(db).await?;
    let names = Names::for_rows(db, &rows, "updated_by").await?;
    let entry = |row: &Row| {
        Ok(KnowledgeEntry {
            key: row.get("key")?,
            title: row.get("title")?,
            content: row.get("content")?,
            tags: tags_of(row)?,
            public: row.get("is_public")?,
            version: row.get("version")?,
            updated_by: names.get(&row.get("updated_by")?)?,
            updated_at: row.get("updated_at")?,
        })
    };
    rows.iter().map(entry).collect()
}
