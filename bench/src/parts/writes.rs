//! Creating tasks, against the bare commit of one row.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use futures::future::join_all;
use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{PgPool, SqlitePool};
use uuid::Uuid;

use crate::fill::Size;
use crate::installation::{Installation, Scene};
use crate::report::{Findings, Row, Sample};
use crate::settings::{Database, Settings};

const CLIENTS: usize = 32;
const WARM_UP: Duration = Duration::from_millis(300);
const TABLE: &str = "CREATE TABLE notes (id TEXT PRIMARY KEY, title TEXT NOT NULL)";
const INSERT: &str = "INSERT INTO notes (id, title) VALUES ($1, 'Polish the lens')";

pub async fn run(settings: &Settings, database: Database) -> Result<Findings> {
    let scene = Arc::new(Scene::new(settings, database, Size::TEAM).await?);
    let server = scene.serve().await?;
    let empty = Installation::new(settings, database).await?;
    let pool = BarePool::open(database, &empty.database_url).await?;
    let commit = move || pool.clone().commit();
    let create = {
        let (scene, owner) = (scene.clone(), server.owner.clone());
        move || {
            let (scene, owner) = (scene.clone(), owner.clone());
            async move { scene.create_task(&owner).await }
        }
    };

    let mut row = Row::new(format!("Creating tasks, {CLIENTS} clients"), "/s").at_least(0.25);
    let (mut created, time) = (0, settings.load_time());
    row.failures += repeat(&commit, WARM_UP, &mut 0).await?.failures;
    row.failures += repeat(&create, WARM_UP, &mut created).await?.failures;
    for _ in 0..settings.runs() {
        let baseline = repeat(&commit, time, &mut 0).await?;
        row.compare(repeat(&create, time, &mut created).await?, baseline);
    }
    server.process.stop().await?;

    let stored = scene.installation.store().await?.count("tasks").await? - Size::TEAM.tasks;
    ensure!(
        stored == created,
        "{created} requests got 201 and {} failed, but {stored} tasks were stored",
        row.failures
    );
    scene.installation.verify_audit_log(Size::TEAM.events + created).await?;
    Ok(Findings {
        method: format!(
            "{CLIENTS} clients in one project, for {time:?} a run. The baseline is as many writers that each commit \
             one row at a time through sqlx, with the server's settings. Each of the {created} answers of 201 has its \
             task and its entry in a log that verifies."
        ),
        rows: vec![row],
    })
}

/// Has each client do the work again and again, and waits for the last of it. Returns the successes a second.
async fn repeat<Work, Done>(work: &Work, time: Duration, all_successes: &mut u64) -> Result<Sample>
where
    Work: Fn() -> Done + Clone + Send + 'static,
    Done: Future<Output = Result<()>> + Send,
{
    let began = Instant::now();
    let client = |work: Work| async move {
        let (mut successes, mut failures) = (0, 0);
        while began.elapsed() < time {
            match work().await {
                Ok(()) => successes += 1,
                Err(error) => {
                    if failures == 0 {
                        eprintln!("A write failed: {error:#}");
                    }
                    failures += 1;
                }
            }
        }
        (successes, failures)
    };
    let (mut successes, mut failures) = (0, 0);
    for counts in join_all((0..CLIENTS).map(|_| tokio::spawn(client(work.clone())))).await {
        let (succeeded, failed): (u64, u64) = counts?;
        (successes, failures) = (successes + succeeded, failures + failed);
    }
    *all_successes += successes;
    Ok(Sample { value: successes as f64 / began.elapsed().as_secs_f64(), failures })
}

/// With the server's settings. On PostgreSQL all ten connections write, though the server keeps half of its own for reading.
#[derive(Clone)]
enum BarePool {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl BarePool {
    async fn open(database: Database, url: &str) -> Result<Self> {
        match database {
            Database::Sqlite => {
                let options = url.parse::<SqliteConnectOptions>()?.create_if_missing(true);
                let options = options.journal_mode(SqliteJournalMode::Wal).synchronous(SqliteSynchronous::Full);
                let pool = SqlitePoolOptions::new().max_connections(1).test_before_acquire(false);
                let pool = pool.connect_with(options).await?;
                sqlx::query(TABLE).execute(&pool).await?;
                Ok(Self::Sqlite(pool))
            }
            Database::Postgres => {
                // The server does not test a connection that was just used, and under this load each one was.
                let pool = PgPoolOptions::new().max_connections(10).test_before_acquire(false).connect(url).await?;
                sqlx::query(TABLE).execute(&pool).await?;
                Ok(Self::Postgres(pool))
            }
        }
    }

    async fn commit(self) -> Result<()> {
        let id = Uuid::now_v7().to_string();
        match self {
            Self::Sqlite(pool) => {
                let mut transaction = pool.begin_with("BEGIN IMMEDIATE").await?;
                sqlx::query(INSERT).bind(id).execute(&mut *transaction).await?;
                Ok(transaction.commit().await?)
            }
            Self::Postgres(pool) => {
                let mut transaction = pool.begin().await?;
                sqlx::query(INSERT).bind(id).execute(&mut *transaction).await?;
                Ok(transaction.commit().await?)
            }
        }
    }
}
