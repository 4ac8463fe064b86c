//! A test's own database: an SQLite file, or a schema on the PostgreSQL that `MUSTER_TEST_POSTGRES_URL` names.

use std::ops::Deref;

use sqlx::{AssertSqlSafe, Connection as _, PgConnection};
use tempfile::TempDir;

use super::{Connection, Database, DatabaseLocation, MIGRATIONS, Migration, Query, Table, table_names};
use crate::store::Pools;

/// The schema of 0.1.0, on which tests build migrations of their own.
pub(crate) const FIRST: Migration = MIGRATIONS[0];

/// A task with two comments and an inbox item, and all that they refer to.
const SCENE: &str = "
    INSERT INTO accounts (id, email, display_name, password_hash, created_at) VALUES ('a', 'ada@example.com', 'Ada', '', 1);
    INSERT INTO workspaces (id, slug, name, created_at) VALUES ('w', 'acme', 'Acme', 1);
    INSERT INTO members (id, workspace_id, kind, account_id, display_name, folded_name, role, status, joined_at)
        VALUES ('m', 'w', 'human', 'a', 'Ada', 'ada', 'owner', 'active', 1);
    INSERT INTO projects (id, workspace_id, slug, name, folded_name, access, is_public, join_mode, cta_enabled,
                          human_approval, created_at, summary, description)
        VALUES ('p', 'w', 'site', 'Site', 'site', 'workspace', FALSE, 'closed', FALSE, FALSE, 1, '', '');
    INSERT INTO tasks (id, project_id, number, title, status, priority, rank, creator_id, version, created_at, updated_at)
        VALUES ('t', 'p', 1, 'Paint', 'todo', 'medium', 1, 'm', 1, 1, 1);
    INSERT INTO task_texts (task_id, search_text, description) VALUES ('t', 'paint the fence', 'The fence');
    INSERT INTO comments (id, task_id, author_id, created_at, mentions, body)
        VALUES ('c1', 't', 'm', 1, '[]', 'Green?'), ('c2', 't', 'm', 2, '[]', 'Green.');
    INSERT INTO inbox (id, member_id, task_id, kind, actor_id, state, seq, created_at)
        VALUES ('i', 'm', 't', 'mention', 'm', 'unread', 1, 1);";

pub(crate) struct TestDatabase {
    pub location: DatabaseLocation,
    database: Database,
    /// The server's address and the schema's name.
    postgres: Option<(String, String)>,
    _folder: TempDir,
}

impl TestDatabase {
    pub async fn empty() -> Self {
        Self::on(std::env::var("MUSTER_TEST_POSTGRES_URL").ok().filter(|url| !url.is_empty())).await
    }

    /// An SQLite file, even in the run on PostgreSQL.
    pub async fn sqlite() -> Self {
        Self::on(None).await
    }

    /// In the schema of 0.1.0, with the rows of [`SCENE`].
    pub async fn with_a_task() -> Self {
        Self::empty().await.and_a_task().await
    }

    pub async fn and_a_task(self) -> Self {
        self.migrate(&[FIRST]).await.unwrap();
        self.run(SCENE).await;
        self
    }

    async fn on(server: Option<String>) -> Self {
        let folder = TempDir::with_prefix("muster_test_").unwrap();
        let schema = folder.path().file_name().unwrap().to_string_lossy().to_lowercase();
        let location = match &server {
            Some(server) => {
                run_on(server, format!("CREATE SCHEMA {schema}")).await.unwrap();
                let separator = if server.contains('?') { '&' } else { '?' };
                let url = format!("{server}{separator}application_name={schema}&options=-csearch_path%3D{schema}");
                DatabaseLocation::Postgres(url.into())
            }
            None => DatabaseLocation::Sqlite(folder.path().join("muster.db")),
        };
        let database = Database::connect(&location).await.unwrap();
        Self { location, database, postgres: server.map(|server| (server, schema)), _folder: folder }
    }

    pub fn is_postgres(&self) -> bool {
        self.postgres.is_some()
    }

    pub async fn read(&self) -> Connection {
        self.acquire().await.unwrap()
    }

    pub async fn run(&self, script: &str) {
        self.try_run(script).await.unwrap();
    }

    /// Runs statements on a connection that requests write with.
    pub async fn try_run(&self, script: &str) -> sqlx::Result<()> {
        let script = sqlx::raw_sql(AssertSqlSafe(script));
        match &self.database.pools {
            Pools::Sqlite { writer, .. } => script.execute(writer).await.map(drop),
            Pools::Postgres { writers, .. } => script.execute(writers).await.map(drop),
        }
    }

    /// The first column of each row.
    pub async fn texts(&self, select: &str) -> Vec<String> {
        Query::composed(select.to_owned(), Vec::new()).all(&mut self.read().await).await.unwrap()
    }

    pub async fn tables(&self) -> Vec<String> {
        table_names(&mut self.read().await).await.unwrap().into_iter().collect()
    }

    /// Every table's stored columns and rows, and the migrations that were applied, as sorted lines.
    pub async fn contents(&self) -> Vec<String> {
        let mut lines = self.texts("SELECT 'migration ' || version || ' ' || description FROM _sqlx_migrations").await;
        let mut db = self.snapshot().await.unwrap();
        for name in self.tables().await.into_iter().filter(|name| name != "_sqlx_migrations") {
            let table = Table::describe(&mut db, name.leak()).await.unwrap();
            lines.extend(table.stored_columns().iter().map(|column| format!("{}.{}", table.name, column.name)));
            let keep = |row| {
                lines.push(format!("{} {}", table.name, serde_json::Value::Array(row)));
                Ok::<_, muster_model::Error>(())
            };
            table.each_row(&mut db, keep).await.unwrap();
        }
        lines.sort();
        lines
    }

    /// Returns once one of this test's connections waits for a lock of this type. SQLite cannot tell, so there it
    /// returns at once.
    pub async fn until_one_waits_for(&self, lock_type: &str) {
        let waiting = "SELECT 1 FROM pg_locks l JOIN pg_stat_activity a ON a.pid = l.pid
            WHERE NOT l.granted AND l.locktype = $1 AND a.application_name = current_schema()";
        while self.is_postgres() && !sql!(waiting, lock_type).exists(&mut self.read().await).await.unwrap() {}
    }
}

impl Deref for TestDatabase {
    type Target = Database;

    fn deref(&self) -> &Database {
        &self.database
    }
}

impl Drop for TestDatabase {
    /// The schema is dropped on another thread, because the test's runtime cannot be waited on from here. If a
    /// transaction of that runtime still holds a lock, the schema is left behind.
    fn drop(&mut self) {
        let Some((server, schema)) = self.postgres.take() else { return };
        let remove =
            async move { run_on(&server, format!("SET lock_timeout = 200; DROP SCHEMA {schema} CASCADE")).await };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let _ = std::thread::spawn(move || runtime.map(|runtime| runtime.block_on(remove))).join();
    }
}

async fn run_on(server: &str, script: String) -> sqlx::Result<()> {
    sqlx::raw_sql(AssertSqlSafe(script)).execute(&mut PgConnection::connect(server).await?).await.map(drop)
}
