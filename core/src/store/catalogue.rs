//! What a database says of its own tables, in a form that is the same for both.

use std::collections::BTreeSet;

use muster_model::{ErrorCode, Result};

use super::{Connection, Query};

/// SQLite lists an FTS5 index, and the tables behind it, under other types.
const SQLITE_TABLES: &str =
    "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT GLOB 'sqlite_*'";
const POSTGRES_TABLES: &str = "SELECT c.relname::text FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname = current_schema() AND c.relkind IN ('r', 'p')";

const SQLITE_COLUMNS: &str =
    "SELECT name, lower(type) AS type, hidden <> 0 AS is_derived FROM pragma_table_xinfo($1) ORDER BY cid";
const POSTGRES_COLUMNS: &str = "SELECT attname::text AS name, format_type(atttypid, NULL) AS type,
        attgenerated <> '' OR atttypid = 'tsvector'::regtype AS is_derived
    FROM pg_attribute WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum";

/// A reference that names no column is to the primary key.
const SQLITE_REFERENCES: &str = r#"SELECT f.seq AS place, f."table" AS parent, f."from" AS own_column,
        COALESCE(f."to", (SELECT name FROM pragma_table_info(f."table") WHERE pk = f.seq + 1)) AS parent_column
    FROM pragma_foreign_key_list($1) f ORDER BY f.id, f.seq"#;
const POSTGRES_REFERENCES: &str = "SELECT k.place - 1 AS place, p.relname::text AS parent,
        own.attname::text AS own_column, other.attname::text AS parent_column
    FROM pg_constraint c JOIN pg_class p ON p.oid = c.confrelid
    CROSS JOIN unnest(c.conkey, c.confkey) WITH ORDINALITY AS k (own_number, other_number, place)
    JOIN pg_attribute own ON own.attrelid = c.conrelid AND own.attnum = k.own_number
    JOIN pg_attribute other ON other.attrelid = c.confrelid AND other.attnum = k.other_number
    WHERE c.contype = 'f' AND c.conrelid = to_regclass(quote_ident($1)) ORDER BY c.oid, k.place";

pub(crate) struct Table {
    pub name: &'static str,
    pub columns: Vec<Column>,
    pub references: Vec<Reference>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Column {
    pub name: String,
    /// In lower case, as the database spells it.
    pub type_name: String,
    /// The database works it out from other columns, so it is neither backed up nor restored.
    pub is_derived: bool,
}

/// A foreign key.
pub(crate) struct Reference {
    pub parent: String,
    pub own_columns: Vec<String>,
    pub parent_columns: Vec<String>,
}

impl Table {
    pub async fn describe(db: &mut Connection, name: &'static str) -> Result<Self> {
        let (list_columns, list_references) = if db.is_postgres() {
            (POSTGRES_COLUMNS, POSTGRES_REFERENCES)
        } else {
            (SQLITE_COLUMNS, SQLITE_REFERENCES)
        };
        let mut table = Self { name, columns: Vec::new(), references: Vec::new() };
        for row in sql!(list_columns, name).rows(db).await? {
            let (name, type_name, is_derived) = (row.get("name")?, row.get("type")?, row.get("is_derived")?);
            table.columns.push(Column { name, type_name, is_derived });
        }
        if table.columns.is_empty() {
            return Err(ErrorCode::Internal.saying(format!("the table {name} is missing")));
        }
        for row in sql!(list_references, name).rows(db).await? {
            if row.get::<i64>("place")? == 0 {
                let parent = row.get("parent")?;
                table.references.push(Reference { parent, own_columns: Vec::new(), parent_columns: Vec::new() });
            }
            if let Some(reference) = table.references.last_mut() {
                reference.own_columns.push(row.get("own_column")?);
                reference.parent_columns.push(row.get("parent_column")?);
            }
        }
        Ok(table)
    }

    /// Describes these tables, each after those that it refers to, and otherwise in the given order.
    pub async fn describe_parents_first(db: &mut Connection, names: &[&'static str]) -> Result<Vec<Self>> {
        let (mut waiting, mut ordered) = (Vec::new(), Vec::new());
        for name in names {
            waiting.push(Self::describe(db, name).await?);
        }
        while !waiting.is_empty() {
            let is_ready = |table: &Self| !waiting.iter().any(|other| table.is_child_of(other));
            let next = waiting.iter().position(is_ready).unwrap_or(0);
            ordered.push(waiting.remove(next));
        }
        Ok(ordered)
    }

    pub fn is_child_of(&self, other: &Self) -> bool {
        self.name != other.name && self.references.iter().any(|reference| reference.parent == other.name)
    }
}

/// Every ordinary table, whether Muster made it or not, apart from those that triggers derive from the others.
pub(crate) async fn table_names(db: &mut Connection) -> Result<BTreeSet<String>> {
    let list = if db.is_postgres() { POSTGRES_TABLES } else { SQLITE_TABLES };
    Ok(sql!(list).all::<String>(db).await?.into_iter().filter(|name| !name.starts_with("derived_")).collect())
}

pub(crate) async fn count_rows(db: &mut Connection, table: &'static str) -> Result<u64> {
    let count = Query::composed(format!("SELECT COUNT(*) FROM {}", quoted(table)), Vec::new());
    Ok(count.one::<i64>(db).await?.unsigned_abs())
}

/// A name as a statement takes it.
pub(super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
