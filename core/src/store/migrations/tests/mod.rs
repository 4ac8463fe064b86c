mod budgets;
mod guards;
mod rolling;
mod steps;

use super::{Migration, Step};
use crate::store::testing::{FIRST, TestDatabase};

const NOTES: Migration =
    Migration::new("notes", &[Step::Sql("CREATE TABLE notes (id SORT_TEXT PRIMARY KEY)")]).creating(&["notes"]);

/// Runs the migrations after the first, expects a refusal that changes nothing, and returns its message.
async fn refusal_of(db: &TestDatabase, later: &[Migration]) -> String {
    let before = db.contents().await;
    let error = db.migrate(&[&[FIRST], later].concat()).await.expect_err("the migration is refused");
    assert_eq!(db.contents().await, before);
    error.to_string()
}
