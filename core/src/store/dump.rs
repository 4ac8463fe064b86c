//! Whole tables in and out, as rows of JSON that are the same for both databases. Bytes are written in Base64.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::{StreamExt, TryStreamExt};
use muster_model::{ErrorCode, Result};
use serde_json::Value as Json;
use sqlx::AssertSqlSafe;

use super::catalogue::{Column, quoted};
use super::parents_first::{ParentsFirst, SelfReference};
use super::value::Value;
use super::{Connection, Database, Link, Query, Row, Table, Transaction, failure};
use crate::store::Pools;

impl Database {
    /// A connection that sees the database as it is now, whatever is written meanwhile.
    pub async fn snapshot(&self) -> Result<Connection> {
        match &self.pools {
            Pools::Sqlite { snapshots, .. } => snapshots.begin().await.map(Link::SqliteTransaction),
            Pools::Postgres { writers, .. } => {
                // The lock keeps migrations out. PostgreSQL fixes the moment only at the first query after it.
                let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
                    SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL statement_timeout = 0;
                    LOCK TABLE _sqlx_migrations IN ACCESS SHARE MODE";
                writers.begin_with(begin).await.map(Link::PostgresTransaction)
            }
        }
        .map(Connection::from)
        .map_err(failure)
    }
}

impl Table {
    /// The columns that a row of [`Self::each_row`] holds.
    pub fn stored_columns(&self) -> Vec<&Column> {
        self.columns.iter().filter(|column| !column.is_derived).collect()
    }

    /// Hands over one row at a time, each after those of this table that it refers to. `db` must be a snapshot.
    pub async fn each_row<E: From<muster_model::Error>>(
        &self,
        db: &mut Connection,
        mut take: impl FnMut(Vec<Json>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (columns, references) = (self.stored_columns(), self.self_references(db).await?);
        let mut select = format!("SELECT {} FROM {}", list(&columns), quoted(self.name));
        // Ids sort by age, so in this order few rows have to wait in memory for their parent.
        if let Some(reference) = references.first() {
            let key: Vec<_> = reference.parent_cells.iter().map(|at| columns[*at]).collect();
            select = format!("{select} ORDER BY {}", list(&key));
        }
        let mut order = ParentsFirst::new(references);
        let select = AssertSqlSafe(select);
        let mut rows = match &mut db.link {
            Link::SqliteTransaction(on) => sqlx::query(select).fetch(&mut **on).map_ok(Row::Sqlite).boxed(),
            Link::PostgresTransaction(on) => sqlx::query(select).fetch(&mut **on).map_ok(Row::Postgres).boxed(),
            _ => return Err(failure(sqlx::Error::BeginFailed).into()),
        };
        while let Some(row) = rows.try_next().await.map_err(failure)? {
            order.offer(cells(&row, &columns)?, &mut take)?;
        }
        order.into_rest().try_for_each(take)
    }

    async fn self_references(&self, db: &mut Connection) -> Result<Vec<SelfReference>> {
        let (columns, mut found) = (self.stored_columns(), Vec::new());
        let places = |names: &[String]| -> Option<Vec<usize>> {
            names.iter().map(|name| columns.iter().position(|column| column.name == *name)).collect()
        };
        for reference in self.references.iter().filter(|reference| reference.parent == self.name) {
            let (own_cells, parent_cells) =
                places(&reference.own_columns).zip(places(&reference.parent_columns)).ok_or_else(|| {
                    ErrorCode::Internal.saying(format!("the table {} refers to itself by a derived column", self.name))
                })?;
            let own: Vec<_> = own_cells.iter().map(|at| columns[*at]).collect();
            let select = format!("SELECT DISTINCT {} FROM {}", list(&own), quoted(self.name));
            let parents = Query::composed(select, Vec::new()).rows(db).await?;
            let parents = parents.iter().map(|row| cells(row, &own)).collect::<Result<_>>()?;
            found.push(SelfReference::new(own_cells, parent_cells, parents));
        }
        Ok(found)
    }

    pub async fn delete_rows(&self, tx: &mut Transaction) -> Result<()> {
        Query::composed(format!("DELETE FROM {}", quoted(self.name)), Vec::new()).execute(tx).await.map(drop)
    }

    /// The columns of these names, in their order, or `None` if one is missing.
    pub fn columns_named(&self, names: &[String]) -> Option<Vec<&Column>> {
        names.iter().map(|name| self.columns.iter().find(|column| column.name == *name)).collect()
    }

    /// Each row holds a cell for each of `columns`. Those that this database derives are left to it.
    pub async fn insert(&self, tx: &mut Transaction, columns: &[&Column], rows: Vec<Vec<Json>>) -> Result<()> {
        let misfit = || ErrorCode::Malformed.saying(format!("a row does not fit the table {}", self.name));
        let stored: Vec<_> = columns.iter().copied().filter(|column| !column.is_derived).collect();
        let start = format!("INSERT INTO {} ({}) VALUES", quoted(self.name), list(&stored));
        let mut insert = Query::composed(start, Vec::new());
        for (index, row) in rows.into_iter().enumerate() {
            if row.len() != columns.len() {
                return Err(misfit());
            }
            let cells = columns.iter().zip(row).filter(|(column, _)| !column.is_derived);
            let values = cells.map(|(column, cell)| value(column, cell)).collect::<Option<_>>().ok_or_else(misfit)?;
            insert = insert.then(if index == 0 { "" } else { "," }).with_row(values);
        }
        insert.execute(tx).await.map(drop)
    }
}

fn list(columns: &[&Column]) -> String {
    columns.iter().map(|column| quoted(&column.name)).collect::<Vec<_>>().join(", ")
}

/// The null of the column's type.
fn null_of(column: &Column) -> Value {
    match column.type_name.as_str() {
        "bigint" => Value::Integer(None),
        "boolean" => Value::Boolean(None),
        "blob" | "bytea" => Value::Bytes(None),
        _ => Value::Text(None),
    }
}

fn cells(row: &Row, columns: &[&Column]) -> Result<Vec<Json>> {
    let cell = |(at, column): (usize, &&Column)| match null_of(column) {
        Value::Integer(_) => row.get::<Option<i64>>(at).map(Json::from),
        Value::Boolean(_) => row.get::<Option<bool>>(at).map(Json::from),
        Value::Text(_) => row.get::<Option<String>>(at).map(Json::from),
        Value::Bytes(_) => Ok(row.get::<Option<Vec<u8>>>(at)?.map(|bytes| BASE64_STANDARD.encode(bytes)).into()),
    };
    columns.iter().enumerate().map(cell).collect()
}

/// `None` if the cell is not of the column's type.
fn value(column: &Column, cell: Json) -> Option<Value> {
    Some(match (null_of(column), cell) {
        (null, Json::Null) => null,
        (Value::Integer(_), Json::Number(number)) => Value::Integer(Some(number.as_i64()?)),
        (Value::Boolean(_), Json::Bool(boolean)) => Value::Boolean(Some(boolean)),
        (Value::Text(_), Json::String(text)) => Value::Text(Some(text)),
        (Value::Bytes(_), Json::String(text)) => Value::Bytes(Some(BASE64_STANDARD.decode(text).ok()?)),
        _ => return None,
    })
}
