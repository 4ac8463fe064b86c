//! Moving a task's rows into `deleted_task_rows` and back. The database's catalogue says which tables those are, so a
//! new table that refers to tasks needs no line here. No row passes through the server's memory.

use muster_model::Result;
use muster_model::ids::{Id, TaskId};

use super::catalogue::{Column, Reference, quoted};
use super::value::ToValue;
use super::{Connection, MIGRATIONS, Query, Table, Transaction, tables_of};

const TASKS: &str = "tasks";

/// `tasks`, and every table whose rows go when a task does, each after those that it refers to.
pub(crate) struct TaskTables {
    tables: Vec<Table>,
    is_postgres: bool,
}

impl TaskTables {
    pub async fn describe(db: &mut Connection) -> Result<Self> {
        let mut tables: Vec<Table> = Vec::new();
        for table in Table::describe_parents_first(db, &tables_of(MIGRATIONS)).await? {
            if table.name == TASKS || tables.iter().any(|parent| table.is_child_of(parent)) {
                tables.push(table);
            }
        }
        Ok(Self { tables, is_postgres: db.is_postgres() })
    }

    /// The task must have its row in `deleted_tasks`.
    pub async fn set_aside(&self, tx: &mut Transaction, id: &TaskId) -> Result<()> {
        let deletion = uuid::Uuid::now_v7().simple().to_string();
        let object = if self.is_postgres { "json_build_object" } else { "json_object" };
        for table in &self.tables {
            let cell = |column: &Column| format!("'{}', {}", column.name, encoded(column));
            let cells = table.stored_columns().into_iter().map(cell).collect::<Vec<_>>().join(", ");
            let (name, source, of_the_task) = (table.name, quoted(table.name), self.of_the_task(table));
            let copy = format!(
                "INSERT INTO deleted_task_rows (id, task_id, table_name, cells)
                 SELECT $2 || ' {name} ' || CAST(row_number() OVER () AS TEXT), $1, '{name}', CAST({object}({cells}) AS TEXT)
                 FROM {source} WHERE {of_the_task}"
            );
            about(id, copy).bind(&deletion).execute(tx).await?;
        }
        sql!("DELETE FROM tasks WHERE id = $1", id).execute(tx).await.map(drop)
    }

    /// A row whose label or other parent has gone meanwhile is left out. One that also refers to another deleted task
    /// passes to that task, and returns with it.
    pub async fn bring_back(&self, tx: &mut Transaction, id: &TaskId) -> Result<()> {
        for table in &self.tables {
            let its_rows = format!("task_id = $1 AND table_name = '{}'", table.name);
            let to_tasks: Vec<_> = table.references.iter().filter(|reference| reference.parent == TASKS).collect();
            for column in to_tasks.iter().filter(|_| to_tasks.len() > 1).flat_map(|reference| &reference.own_columns) {
                let other = self.cell(column);
                let pass_on = format!(
                    "UPDATE deleted_task_rows SET task_id = {other}
                     WHERE {its_rows} AND {other} <> $1 AND {other} IN (SELECT id FROM deleted_tasks)"
                );
                about(id, pass_on).execute(tx).await?;
            }
            about(id, self.insert_again(table, its_rows)).execute(tx).await?;
        }
        sql!("DELETE FROM deleted_tasks WHERE id = $1", id).execute(tx).await.map(drop)
    }

    fn insert_again(&self, table: &Table, mut wanted: String) -> String {
        let columns = table.stored_columns();
        let mut values: Vec<_> = columns.iter().map(|column| self.decoded(column)).collect();
        for reference in table.references.iter().filter(|reference| reference.parent != table.name) {
            let place = |name: &String| columns.iter().position(|column| column.name == *name);
            let places: Vec<_> = reference.own_columns.iter().filter_map(place).collect();
            let Some(&first) = places.first() else { continue };
            let own: Vec<_> = places.iter().map(|at| self.decoded(columns[*at])).collect();
            let (theirs, parent) = (listed(&reference.parent_columns), quoted(&reference.parent));
            let has_its_parent = format!("EXISTS (SELECT 1 FROM {parent} WHERE ({theirs}) = ({}))", own.join(", "));
            if table.name == TASKS {
                // A task outlives its goal.
                values[first] = format!("CASE WHEN {has_its_parent} THEN {} END", own[0]);
            } else {
                wanted = format!("{wanted} AND ({} IS NULL OR {has_its_parent})", own[0]);
            }
        }
        let (names, values) = (listed(columns.iter().map(|column| &column.name)), values.join(", "));
        // A trigger on an earlier table may have made the row again already.
        format!(
            "INSERT INTO {} ({names}) SELECT {values} FROM deleted_task_rows WHERE {wanted} ON CONFLICT DO NOTHING",
            quoted(table.name)
        )
    }

    /// The condition that picks the rows of `table` which go with the task `$1`.
    fn of_the_task(&self, table: &Table) -> String {
        if table.name == TASKS {
            return "id = $1".to_owned();
        }
        let through = |reference: &Reference| {
            let mut earlier = self.tables.iter().take_while(|other| other.name != table.name);
            let parent = earlier.find(|other| other.name == reference.parent)?;
            let (own, theirs) = (listed(&reference.own_columns), listed(&reference.parent_columns));
            Some(match parent.name {
                TASKS => format!("{own} = $1"),
                name => {
                    format!("({own}) IN (SELECT {theirs} FROM {} WHERE {})", quoted(name), self.of_the_task(parent))
                }
            })
        };
        table.references.iter().filter_map(through).collect::<Vec<_>>().join(" OR ")
    }

    /// A backup may carry the JSON to the other database, so each reads what the other writes.
    fn decoded(&self, column: &Column) -> String {
        let cell = self.cell(&column.name);
        match column.type_name.as_str() {
            "bytea" => format!("decode({cell}, 'hex')"),
            "blob" => format!("unhex({cell})"),
            type_name if self.is_postgres => format!("CAST({cell} AS {type_name})"),
            _ => cell,
        }
    }

    fn cell(&self, column: &str) -> String {
        let cells = if self.is_postgres { "CAST(deleted_task_rows.cells AS json)" } else { "deleted_task_rows.cells" };
        format!("({cells} ->> '{column}')")
    }
}

fn encoded(column: &Column) -> String {
    let name = quoted(&column.name);
    match column.type_name.as_str() {
        "bytea" => format!("encode({name}, 'hex')"),
        "blob" => format!("CASE WHEN {name} IS NOT NULL THEN hex({name}) END"),
        _ => name,
    }
}

fn about(id: &TaskId, statement: String) -> Query {
    Query::composed(statement, vec![id.as_str().to_value()])
}

fn listed<'a>(columns: impl IntoIterator<Item = &'a String>) -> String {
    columns.into_iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}
