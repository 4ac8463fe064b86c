//! Reading one kind of thing as lines of JSON, a batch at a time.

use muster_model::{Result, Timestamp};
use serde_json::Value;

use crate::store::{Connection, Query, Row};

/// One `.jsonl` file.
pub(super) struct Kind {
    pub name: &'static str,
    pub parent: Parent,
    /// The query from `FROM` to the end of its conditions, in which `$1` is the parent's id.
    pub source: &'static str,
    /// What an index has the rows by. Together these are unique, and none is ever null.
    pub order: &'static [Key],
    pub fields: &'static [Field],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Parent {
    Workspace,
    Project,
}

#[derive(Clone, Copy)]
pub(super) enum Key {
    Id(&'static str),
    Count(&'static str),
}

/// Its name in the file, its SQL, and how it is written.
pub(super) struct Field(pub &'static str, pub &'static str, pub Shape);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Text,
    /// Text of which a row may hold so much that fewer rows are read at once.
    Long,
    Number,
    /// A number that is stored in thousandths.
    Thousandths,
    Flag,
    Time,
    /// Text that holds JSON.
    Json,
    /// Text that holds a list, with this between its items.
    List(char),
    /// An attachment's id, a slash and its name.
    Path,
}

/// The values of a kind's `order` in the last row that was read.
pub(super) type Position = Vec<Value>;

/// File systems take 255.
const NAME_BYTES: usize = 200;
const ROWS: i64 = 1000;
const LONG_ROWS: i64 = 100;

impl Key {
    fn column(self) -> &'static str {
        let (Self::Id(column) | Self::Count(column)) = self;
        column
    }
}

impl Kind {
    /// The rows after `after`, and the position to go on from if there may be more.
    pub async fn batch(
        &self,
        db: &mut Connection,
        parent_id: &str,
        after: Option<Position>,
    ) -> Result<(Vec<Row>, Option<Position>)> {
        let is_long = self.fields.iter().any(|field| matches!(field.2, Shape::Long | Shape::Json));
        let most = if is_long { LONG_ROWS } else { ROWS };
        let rows = self.select_after(parent_id, after).with("LIMIT ?", most).rows(db).await?;
        let next = rows.last().filter(|_| rows.len() as i64 == most).map(|last| self.position_of(last)).transpose()?;
        Ok((rows, next))
    }

    fn select_after(&self, parent_id: &str, after: Option<Position>) -> Query {
        let keys = || self.order.iter().map(|key| key.column());
        let columns = self.fields.iter().map(|field| field.1).chain(keys());
        let mut query = listing(sql!("SELECT", parent_id), columns).then(self.source);
        if let Some(after) = &after {
            // The first key stands alone too, because no index serves a comparison that spans two tables.
            for (key, value) in keys().zip(after).take(1) {
                query = with_value(query.then("AND").then(key), ">= ?", value);
            }
            query = listing(query.then("AND ("), keys()).then(") > (");
            for (index, value) in after.iter().enumerate() {
                query = with_value(query, if index == 0 { "?" } else { ", ?" }, value);
            }
            query = query.then(")");
        }
        listing(query.then("ORDER BY"), keys())
    }

    fn position_of(&self, row: &Row) -> Result<Position> {
        let value = |(key, at): (&Key, usize)| match key {
            Key::Id(_) => row.get::<String>(at).map(Value::from),
            Key::Count(_) => row.get::<i64>(at).map(Value::from),
        };
        self.order.iter().zip(self.fields.len()..).map(value).collect()
    }

    /// The fields keep their order, which a map would lose.
    pub fn line_of(&self, row: &Row) -> Result<String> {
        let field = |(at, Field(name, _, shape)): (usize, &Field)| Ok(format!("\"{name}\":{}", cell(row, at, *shape)?));
        Ok(format!("{{{}}}\n", self.fields.iter().enumerate().map(field).collect::<Result<Vec<_>>>()?.join(",")))
    }
}

fn listing(query: Query, columns: impl Iterator<Item = &'static str>) -> Query {
    columns.enumerate().fold(query, |query, (index, column)| query.then(if index == 0 { "" } else { "," }).then(column))
}

fn with_value(query: Query, sql: &'static str, value: &Value) -> Query {
    match value.as_i64() {
        Some(number) => query.with(sql, number),
        None => query.with(sql, value.as_str()),
    }
}

fn cell(row: &Row, at: usize, shape: Shape) -> Result<Value> {
    let text = || row.get::<Option<String>>(at);
    Ok(match shape {
        Shape::Text | Shape::Long => text()?.into(),
        Shape::Number => row.get::<Option<i64>>(at)?.into(),
        Shape::Thousandths => match row.get::<Option<i64>>(at)? {
            Some(thousandths) if thousandths % 1000 != 0 => (thousandths as f64 / 1000.0).into(),
            whole => whole.map(|thousandths| thousandths / 1000).into(),
        },
        Shape::Path => text()?.as_deref().map(path_in_the_zip).into(),
        Shape::Flag => row.get::<Option<bool>>(at)?.into(),
        Shape::Time => row.get::<Option<Timestamp>>(at)?.map(|time| time.to_string()).into(),
        Shape::Json => text()?.map(|text| serde_json::from_str(&text).unwrap_or(Value::String(text))).into(),
        Shape::List(between) => {
            text()?.map(|text| text.split(between).filter(|item| !item.is_empty()).collect::<Value>()).into()
        }
    })
}

/// Each file has a folder of its own, which no name leads out of. A long name keeps its end, where its type is.
pub(super) fn path_in_the_zip(id_and_name: &str) -> String {
    let (id, name) = id_and_name.split_once('/').unwrap_or((id_and_name, ""));
    let name = name.replace(|one: char| one.is_control() || "/\\:*?\"<>|".contains(one), "_");
    let start = (name.len().saturating_sub(NAME_BYTES)..name.len()).find(|at| name.is_char_boundary(*at));
    let name = name[start.unwrap_or(0)..].trim_end_matches(['.', ' ']);
    format!("files/{id}/{}", if name.is_empty() { "file" } else { name })
}
