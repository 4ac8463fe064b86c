//! Every row of a database, read with plain SQL, so that a fault in the product's own backup code cannot hide a loss.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::Database;

/// A migration may add a setting. A new row in any other released table would be data that nobody entered.
const MAY_GAIN_ROWS: [&str; 1] = ["settings"];

/// What a release left in its database.
pub struct ReleasedRows(BTreeMap<String, Table>);

#[derive(Clone)]
struct Table {
    primary_key: Vec<String>,
    /// An object for each row.
    rows: Vec<Value>,
}

impl ReleasedRows {
    pub async fn read(sqlite: &Database) -> Self {
        let mut tables = BTreeMap::new();
        for name in tables_of(sqlite).await {
            let primary_key = sqlite.run(&format!("SELECT name FROM pragma_table_info('{name}') WHERE pk > 0")).await;
            let rows = rows_of(sqlite, &name).await;
            tables.insert(name, Table { primary_key, rows });
        }
        Self(tables)
    }

    /// The rows as they must be after an upgrade. Two things change. The migration "fold every script" straightens the
    /// apostrophes in the keys for searching, and roles and tokens gain each newer key whose parent they list.
    pub fn upgraded(&self) -> Self {
        let mut tables = self.0.clone();
        for key in tables.values_mut().flat_map(|table| &mut table.rows).filter_map(|row| row.get_mut("search_text")) {
            *key = key.as_str().map(|text| text.replace('’', "'")).into();
        }
        // Migration 21 spreads out the ranks of unfinished tasks, in the order that they had.
        for task in tables.get_mut("tasks").into_iter().flat_map(|table| &mut table.rows) {
            if let (Some(priority @ 0..=3), Some(number)) = (task["rank"].as_i64(), task["number"].as_i64()) {
                task["rank"] = ((priority << 60) + (1 << 59) + (number << 28)).into();
            }
        }
        // A version that had the table had the key too, so whoever left it out of a list meant to.
        let newer = [
            ("runs", "task:cancel", "run:read"),
            ("budgets", "workspace:update", "budget:manage"),
            ("webhooks", "workspace:update", "webhook:manage"),
        ];
        for (_, parent, newer) in newer.into_iter().filter(|(table, ..)| !self.0.contains_key(*table)) {
            let with_lists = tables.iter_mut().filter(|(name, _)| ["roles", "tokens"].contains(&name.as_str()));
            for list in with_lists.flat_map(|(_, table)| &mut table.rows).map(|row| &mut row["permissions"]) {
                let Some(mut keys) = list.as_str().map(|keys| keys.split(' ').collect::<Vec<_>>()) else { continue };
                if let Some(place) = keys.iter().position(|key| *key == parent) {
                    keys.insert(place + 1, newer);
                    *list = keys.join(" ").into();
                }
            }
        }
        Self(tables)
    }

    pub fn of(&self, table: &str) -> &[Value] {
        self.0.get(table).map_or(&[], |table| &table.rows)
    }

    /// The tables without a row and the columns without a value, whose loss no comparison could notice.
    pub fn gaps(&self) -> Vec<String> {
        let mut gaps = Vec::new();
        for (name, Table { rows, .. }) in &self.0 {
            gaps.extend(rows.is_empty().then(|| name.clone()));
            let columns = rows.iter().take(1).flat_map(cells).map(|(column, _)| column);
            let empty = columns.filter(|column| rows.iter().all(|row| row[column].is_null()));
            gaps.extend(empty.map(|column| format!("{name}.{column}")));
        }
        gaps
    }

    /// In one statement, because PostgreSQL checks references at a statement's end, and then no order matters.
    pub async fn insert_into(&self, postgres: &Database) {
        let insert = |(name, table): (&String, &Table)| {
            let rows = Value::from(table.rows.clone()).to_string().replace('\'', "''");
            format!(
                "into_{name} AS (INSERT INTO {name} SELECT * FROM jsonb_populate_recordset(NULL::{name}, '{rows}'))"
            )
        };
        postgres.run(&format!("WITH {} SELECT 1", self.0.iter().map(insert).collect::<Vec<_>>().join(", "))).await;
    }

    /// Each released table, row or cell that `database` lacks or holds otherwise. It may have more tables and columns.
    pub async fn differences(&self, database: &Database) -> Vec<String> {
        let (present, mut differences) = (tables_of(database).await, Vec::new());
        for (name, table) in &self.0 {
            match present.contains(name) {
                true => differences.extend(table.differences(name, rows_of(database, name).await)),
                false => differences.push(format!("{name} is gone")),
            }
        }
        differences
    }
}

impl Table {
    fn differences(&self, name: &str, mut found: Vec<Value>) -> Vec<String> {
        let label = |row: &Value| {
            let key: Vec<_> = self.primary_key.iter().map(|column| row[column].to_string()).collect();
            format!("{name}[{}]", key.join(", "))
        };
        let mut differences = Vec::new();
        for row in &self.rows {
            let Some(place) = found.iter().position(|other| label(other) == label(row)) else {
                differences.push(format!("{} is gone", label(row)));
                continue;
            };
            let other = found.swap_remove(place);
            for (column, was) in cells(row).filter(|(column, was)| other.get(column) != Some(*was)) {
                let now = other.get(column).map_or_else(|| "gone".to_owned(), Value::to_string);
                differences.push(format!("{}.{column} was {was}, and is {now}", label(row)));
            }
        }
        if !MAY_GAIN_ROWS.contains(&name) {
            differences.extend(found.iter().map(|row| format!("{} is new", label(row))));
        }
        differences
    }
}

fn cells(row: &Value) -> impl Iterator<Item = (&String, &Value)> {
    row.as_object().into_iter().flatten()
}

async fn tables_of(database: &Database) -> Vec<String> {
    let list = match database.is_sqlite() {
        true => "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
        false => "SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()",
    };
    // What triggers derive differs between the databases, and is numbered anew in a copy.
    let is_stored = |table: &String| table != "_sqlx_migrations" && !table.starts_with("derived_");
    database.run(list).await.into_iter().filter(is_stored).collect()
}

/// As JSON, which keeps null, text and numbers apart. Booleans are numbers as in SQLite, and bytes as in PostgreSQL.
async fn rows_of(database: &Database, table: &str) -> Vec<Value> {
    let row = if database.is_sqlite() {
        let cell = |column: &String| {
            format!(r#"'{column}', iif(typeof("{column}") = 'blob', '\x' || lower(hex("{column}")), "{column}")"#)
        };
        let columns = database.run(&format!("SELECT name FROM pragma_table_info('{table}')")).await;
        format!("json_object({})", columns.iter().map(cell).collect::<Vec<_>>().join(", "))
    } else {
        format!("to_jsonb({table}.*)::text")
    };
    let read = |json: &String| {
        let row: BTreeMap<String, Value> = serde_json::from_str(json).expect("a row as JSON");
        let as_number = |cell: Value| cell.as_bool().map_or(cell, |truth| u8::from(truth).into());
        row.into_iter().map(|(column, cell)| (column, as_number(cell))).collect()
    };
    database.run(&format!("SELECT {row} FROM {table}")).await.iter().map(read).collect()
}
