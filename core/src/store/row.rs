//! Reading a row of either database.

use muster_model::Result;
use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{ColumnIndex, Row as _};

use super::failure;
use super::value::{FromValue, Value};

pub(crate) enum Row {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

pub(crate) trait FromRow: Sized {
    fn from_row(row: &Row) -> Result<Self>;
}

macro_rules! read {
    ($row:expr, $column:expr, $read_as:expr) => {
        match $read_as {
            Value::Text(_) => $row.try_get($column).map(Value::Text),
            Value::Integer(_) => $row.try_get($column).map(Value::Integer),
            Value::Boolean(_) => $row.try_get($column).map(Value::Boolean),
            Value::Bytes(_) => $row.try_get($column).map(Value::Bytes),
        }
    };
}

impl Row {
    /// `column` is a name or a position.
    pub fn get<T: FromValue>(&self, column: impl ColumnIndex<SqliteRow> + ColumnIndex<PgRow> + Copy) -> Result<T> {
        let value = match self {
            Self::Sqlite(row) => read!(row, column, T::READ_AS),
            Self::Postgres(row) => read!(row, column, T::READ_AS),
        };
        T::from_value(value.map_err(failure)?)
            .ok_or_else(|| failure(sqlx::Error::Decode(format!("column {column:?} holds an unknown value").into())))
    }
}

impl<T: FromValue> FromRow for T {
    fn from_row(row: &Row) -> Result<Self> {
        row.get(0)
    }
}

impl<A: FromValue, B: FromValue> FromRow for (A, B) {
    fn from_row(row: &Row) -> Result<Self> {
        Ok((row.get(0)?, row.get(1)?))
    }
}
