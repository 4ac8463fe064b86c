//! Inserting many rows with one statement. They travel as one JSON value, so the statement is the same for any number of
//! rows, and is prepared only once on each connection.

use muster_model::{ErrorCode, Result};
use serde_json::Value as Json;

use super::value::{ToValue, Value};
use super::{Query, Transaction};

/// `start` is `INSERT INTO table (columns)`. Each of `rows` is `sql!("", …)` with the values of those columns.
pub(crate) async fn insert_rows(tx: &mut Transaction, start: &'static str, rows: Vec<Query>) -> Result<()> {
    let Some(first) = rows.first() else { return Ok(()) };
    let is_postgres = tx.is_postgres();
    let cell = |(place, value): (usize, &Value)| match value {
        Value::Integer(_) if is_postgres => format!("CAST(value ->> {place} AS BIGINT)"),
        Value::Boolean(_) if is_postgres => format!("CAST(value ->> {place} AS BOOLEAN)"),
        _ => format!("value ->> {place}"),
    };
    let cells = first.values.iter().enumerate().map(cell).collect::<Vec<_>>().join(", ");
    let source = if is_postgres { "jsonb_array_elements(CAST(CAST($1 AS TEXT) AS jsonb))" } else { "json_each($1)" };
    let row = |row: Query| row.values.into_iter().map(as_json).collect::<Result<Vec<_>>>().map(Json::Array);
    let json = Json::Array(rows.into_iter().map(row).collect::<Result<_>>()?).to_string();
    Query::composed(format!("{start} SELECT {cells} FROM {source}"), vec![json.to_value()]).execute(tx).await.map(drop)
}

/// For a transaction among many that fill tables quickly. PostgreSQL would plan to scan a table while it is still small,
/// and keep that plan until its statistics catch up. Compiling is off, since a scan that remains would now look costly.
pub(crate) async fn expect_tables_to_grow(tx: &mut Transaction) -> Result<()> {
    if tx.is_postgres() {
        sql!("SELECT set_config('enable_seqscan', 'off', TRUE), set_config('jit', 'off', TRUE)").execute(tx).await?;
    }
    Ok(())
}

fn as_json(value: Value) -> Result<Json> {
    match value {
        Value::Text(text) => Ok(text.into()),
        Value::Integer(integer) => Ok(integer.into()),
        Value::Boolean(boolean) => Ok(boolean.into()),
        Value::Bytes(_) => Err(ErrorCode::Internal.into()),
    }
}
