//! What a caller is told when a database call fails. It names the kind of trouble, and nothing of the inside.

use muster_model::{Error, ErrorCode};

use super::health;

/// PostgreSQL's classes for: connection, resources, operator intervention, system error, read-only, idle for too long.
const POSTGRES_OUTAGES: [&str; 6] = ["08", "53", "57", "58", "25006", "25P03"];
const POSTGRES_DISK_FULL: &str = "53100";
const POSTGRES_CANCELLED: &str = "57014";
/// SQLite's codes for: busy, locked, read-only, I/O, full, cannot open.
const SQLITE_OUTAGES: [u32; 6] = [5, 6, 8, 10, 13, 14];
const SQLITE_DISK_FULL: u32 = 13;
const SQLITE_WRITE_FAILED: u32 = 10;

/// Logs the cause.
pub(super) fn failure(error: sqlx::Error) -> Error {
    tracing::error!(%error, "a database call failed");
    let told = match &error {
        sqlx::Error::PoolTimedOut => ErrorCode::Unavailable
            .saying("Muster's database is too busy or cannot be reached, so nothing was changed. Try again shortly."),
        sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::PoolClosed => ErrorCode::Unavailable.into(),
        sqlx::Error::Database(cause) => of_code(&cause.code().unwrap_or_default()),
        _ => ErrorCode::Internal.into(),
    };
    if told.code == ErrorCode::Unavailable {
        health::note_outage();
    }
    told
}

pub(super) fn too_slow() -> Error {
    ErrorCode::Unavailable.saying("This took too long, so nothing was changed. Ask for less, or try again shortly.")
}

fn of_code(code: &str) -> Error {
    let is_postgres = code.len() == 5;
    // The low byte of an extended code is the primary one.
    let sqlite = code.parse::<u32>().ok().filter(|_| !is_postgres).map(|extended| extended & 0xff);
    if code == POSTGRES_DISK_FULL || matches!(sqlite, Some(SQLITE_DISK_FULL | SQLITE_WRITE_FAILED)) {
        ErrorCode::Unavailable
            .saying("The database's disk is full or failing, so nothing was changed. Tell whoever hosts Muster.")
    } else if code == POSTGRES_CANCELLED {
        too_slow()
    } else if sqlite.is_some_and(|code| SQLITE_OUTAGES.contains(&code))
        || (is_postgres && POSTGRES_OUTAGES.iter().any(|class| code.starts_with(class)))
    {
        ErrorCode::Unavailable.into()
    } else {
        ErrorCode::Internal.into()
    }
}
