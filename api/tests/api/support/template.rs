//! Copying a database, which is far quicker than migrating a new one or setting a scene again.

use std::sync::atomic::{AtomicUsize, Ordering};

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tokio::sync::OnceCell;
use url::Url;

use super::database::{Database, Place, new_folder, postgres_server};

/// The schema that holds the tables, in a PostgreSQL database that a test has to itself.
const SCHEMA: &str = "muster";

/// A database that nothing changes any more.
pub enum Template {
    SqliteFile(Vec<u8>),
    PostgresDatabase(String),
}

impl Database {
    /// Unlike [`Self::create`], this gives PostgreSQL a whole database, because it cannot copy a schema.
    pub(super) async fn for_a_template() -> Self {
        let Some(server) = postgres_server() else { return Self::sqlite().await };
        let database = Self::on_postgres(&server, "").await;
        database.run(&format!("CREATE SCHEMA {SCHEMA}")).await;
        database
    }

    /// The database must be one of [`Self::for_a_template`] or a copy, and cannot be used afterwards.
    pub(super) async fn freeze(&self) -> Template {
        let template = match (&self.place, postgres_server()) {
            (Place::Database(name), Some(server)) => {
                // PostgreSQL copies only a database to which nobody is connected.
                let disconnect =
                    format!("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'");
                run_on(&server, disconnect).await.expect("the connections end");
                Template::PostgresDatabase(name.clone())
            }
            _ => {
                assert_eq!(self.run("PRAGMA wal_checkpoint(TRUNCATE)").await, ["0"], "the file holds every write");
                Template::SqliteFile(std::fs::read(self.file()).expect("the database's file"))
            }
        };
        // Whoever holds a template keeps the original until the process ends, so nothing would drop the folder.
        std::fs::remove_dir_all(self.folder.path()).expect("the folder is removed");
        template
    }

    pub(super) async fn copy_of(template: &Template) -> Self {
        match template {
            Template::SqliteFile(bytes) => {
                let folder = new_folder();
                std::fs::write(folder.path().join("muster.db"), bytes).expect("the database is copied");
                Self::in_folder(folder).await
            }
            Template::PostgresDatabase(name) => {
                let server = postgres_server().expect("PostgreSQL's address");
                Self::on_postgres(&server, &format!("TEMPLATE {name} STRATEGY file_copy")).await
            }
        }
    }

    async fn on_postgres(server: &str, source: &str) -> Self {
        static PREFIX: OnceCell<String> = OnceCell::const_new();
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let prefix = PREFIX.get_or_init(|| claim_prefix(server)).await;
        let name = format!("{prefix}_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        run_on(server, format!("CREATE DATABASE {name} {source}")).await.expect("a database is created");
        let mut url = Url::parse(server).expect("PostgreSQL's address");
        url.set_path(&name);
        Self::in_schema(url.as_str(), SCHEMA, Place::Database(name), new_folder()).await
    }
}

/// Templates outlive their process, so the next one drops them. Each process names its databases after a connection that
/// it keeps open, by which the others can tell whether it still runs.
async fn claim_prefix(server: &str) -> String {
    let abandoned = "SELECT datname::text FROM pg_database WHERE datname ~ '^muster_test_of_[0-9]+_[0-9]+$'
        AND split_part(datname, '_', 4) NOT IN (SELECT pid::text FROM pg_stat_activity WHERE pid <> pg_backend_pid())";
    let mut connection = PgConnection::connect(server).await.expect("PostgreSQL answers");
    let abandoned: Vec<String> = sqlx::query_scalar(abandoned).fetch_all(&mut connection).await.expect("a list");
    for name in abandoned {
        // Another process may be dropping it too.
        let _ = run_on(server, format!("DROP DATABASE {name}")).await;
    }
    let id: i32 = sqlx::query_scalar("SELECT pg_backend_pid()").fetch_one(&mut connection).await.expect("an id");
    std::mem::forget(connection);
    format!("muster_test_of_{id}")
}

async fn run_on(server: &str, sql: String) -> sqlx::Result<()> {
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut PgConnection::connect(server).await?).await.map(drop)
}
