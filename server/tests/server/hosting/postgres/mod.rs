//! What needs PostgreSQL. `bin/test sqlite` leaves this module out by its name; without PostgreSQL, its tests fail.

mod moving;
mod outage;
mod overtaken;
mod pooler;
mod two_servers;

use crate::support::Database;

async fn postgres() -> Database {
    let database = Database::create().await;
    assert!(
        !database.is_sqlite(),
        "this needs PostgreSQL: run `bin/test postgres`, or pass `--skip hosting::postgres::`"
    );
    database
}
