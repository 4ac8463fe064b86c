//! What anyone may read of a public project. Each query names its columns, and fills a type that has no others.

use muster_model::projects::Project;
use muster_model::public::{PublicKnowledge, PublicProject, PublicTask};
use muster_model::{Error, Page, Paging, Result};

use crate::store::paging::Window;
use crate::store::{Connection, FromRow, Query, Row};
use crate::work::{knowledge, projects};
use crate::{Caller, Muster};

impl FromRow for PublicKnowledge {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            key: row.get("key")?,
            title: row.get("title")?,
            content: row.get("content")?,
            tags: knowledge::tags_of(row)?,
        })
    }
}

impl Muster {
    pub async fn public_project(&self, caller: &Caller, project: &str) -> Result<PublicProject> {
        let (mut db, project) = self.visit(caller, project).await?;
        let description = projects::description(&mut db, &project.id).await?;
        Ok(PublicProject {
            name: project.name,
            description,
            join_mode: project.join_mode,
            cta_enabled: project.cta_enabled,
        })
    }

    /// Newest first.
    pub async fn public_tasks(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<PublicTask>> {
        let (mut db, project) = self.visit(caller, project).await?;
        let window = Window::<i64>::new(paging)?;
        let rows = sql!("SELECT number, title, status, priority FROM tasks WHERE project_id = $1", project.id)
            .with_some("AND number < ?", window.after)
            .with("ORDER BY number DESC LIMIT ?", window.rows())
            .rows(&mut db)
            .await?;
        let numbered = |row: &Row| {
            let task =
                PublicTask { title: row.get("title")?, status: row.get("status")?, priority: row.get("priority")? };
            Ok((row.get("number")?, task))
        };
        let tasks: Vec<(i64, PublicTask)> = rows.iter().map(numbered).collect::<Result<_>>()?;
        Ok(window.page(tasks, |(number, _)| *number).map(|(_, task)| task))
    }

    /// Ordered by key.
    pub async fn public_knowledge(
        &self,
        caller: &Caller,
        project: &str,
        paging: &Paging,
    ) -> Result<Page<PublicKnowledge>> {
        let (mut db, project) = self.visit(caller, project).await?;
        let mut window = Window::<String>::new(paging)?;
        let sizes = sql!(
            "SELECT CAST(octet_length(content) AS BIGINT) FROM knowledge WHERE project_id = $1 AND is_public",
            project.id
        );
        window.fit(&mut db, sizes.with_some("AND key > ?", window.after.as_ref()).then("ORDER BY key")).await?;
        let query = published(&project)
            .with_some("AND key > ?", window.after.as_ref())
            .with("ORDER BY key LIMIT ?", window.rows());
        Ok(window.page(query.all::<PublicKnowledge>(&mut db).await?, |last| last.key.clone()))
    }

    pub async fn public_knowledge_entry(&self, caller: &Caller, project: &str, key: &str) -> Result<PublicKnowledge> {
        let (mut db, project) = self.visit(caller, project).await?;
        published(&project).with("AND key = ?", key).one(&mut db).await
    }

    async fn visit(&self, caller: &Caller, project: &str) -> Result<(Connection, Project)> {
        let (db, project, _) = self.read_as_visitor(caller, project).await?;
        if project.is_public { Ok((db, project)) } else { Err(Error::not_found()) }
    }
}

fn published(project: &Project) -> Query {
    sql!("SELECT key, title, content, tags FROM knowledge WHERE project_id = $1 AND is_public", project.id)
}
