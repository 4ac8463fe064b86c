//! What a migration is made of.

use futures::future::BoxFuture;
use muster_model::Result;
use sha2::{Digest, Sha384};

use crate::store::Transaction;

#[derive(Clone, Copy)]
pub(crate) struct Migration {
    pub(super) name: &'static str,
    pub(super) steps: &'static [Step],
    pub(super) new_tables: &'static [&'static str],
    pub(super) changes_rows_of: &'static [&'static str],
}

#[derive(Clone, Copy)]
#[cfg_attr(not(test), allow(dead_code, reason = "the schema's history need not use every kind of step"))]
pub(crate) enum Step {
    /// Statements for both databases.
    Sql(&'static str),
    Sqlite(&'static str),
    Postgres(&'static str),
    /// Code, under a name that stands for it in the checksum. It must hold its own SQL, because the features' queries
    /// follow the latest schema. It may be rolled back and run again, so it must change nothing but the database.
    Rust(&'static str, fn(&mut Transaction) -> BoxFuture<'_, Result<()>>),
}

impl Migration {
    pub const fn new(name: &'static str, steps: &'static [Step]) -> Self {
        Self { name, steps, new_tables: &[], changes_rows_of: &[] }
    }

    /// Names the tables that it adds, which backups hold from then on. It is refused if it adds any other.
    pub const fn creating(self, new_tables: &'static [&'static str]) -> Self {
        Self { new_tables, ..self }
    }

    /// Names the earlier tables to which it adds rows, or from which it deletes some. It is refused if the number of
    /// rows in any other changes.
    #[cfg_attr(not(test), allow(dead_code, reason = "the schema's history need not add or delete rows"))]
    pub const fn changing_rows_of(self, changes_rows_of: &'static [&'static str]) -> Self {
        Self { changes_rows_of, ..self }
    }

    /// For a single step of SQL this equals sqlx's checksum, which 0.1.0 stored.
    pub(super) fn checksum(&self, is_postgres: bool) -> Vec<u8> {
        let text = |step: &Step| match step {
            Step::Rust(name, _) => Some((*name).to_owned()),
            sql => sql.script(is_postgres),
        };
        Sha384::digest(self.steps.iter().filter_map(text).collect::<Vec<_>>().join("\0")).to_vec()
    }
}

impl Step {
    /// The statements that this step has for one database, in that database's types.
    pub(super) fn script(&self, is_postgres: bool) -> Option<String> {
        let ((Self::Sql(sql), _) | (Self::Sqlite(sql), false) | (Self::Postgres(sql), true)) = (self, is_postgres)
        else {
            return None;
        };
        let (sort_text, bytes) = if is_postgres { ("TEXT COLLATE \"C\"", "BYTEA") } else { ("TEXT", "BLOB") };
        // A checkout with Windows line endings must give the same checksum.
        Some(sql.replace("SORT_TEXT", sort_text).replace("BYTE_STRING", bytes).replace('\r', ""))
    }
}

/// Muster's tables after these migrations. The database may also hold others, such as those of a replication tool.
pub(crate) fn tables_of(migrations: &[Migration]) -> Vec<&'static str> {
    migrations.iter().flat_map(|migration| migration.new_tables).copied().collect()
}
