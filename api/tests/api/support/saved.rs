//! Saving a database's rows, and going back to them. Triggers note each row that is touched afterwards, whoever writes
//! it, so that only those rows are compared and put back.

use std::collections::BTreeSet;

use super::database::{Database, Table};

impl Database {
    /// Remembers every row for [`Self::restore`], which is far quicker than setting a scene again.
    pub async fn save(&self) {
        // The list of tables is made first, so that it lacks the one for the notes.
        let tables = self.described_tables().await;
        self.run("CREATE TABLE touched_rows (of_table TEXT, row_key TEXT)").await;
        for table in tables {
            let (name, triggers) = (&table.name, table.triggers(self.is_sqlite()));
            self.run(&format!("CREATE TEMP TABLE saved_{name} AS SELECT * FROM {name}; {triggers}")).await;
        }
        let may_skip = self.is_sqlite() || self.run("SELECT current_setting('is_superuser')").await == ["on"];
        self.may_skip_foreign_keys.set(may_skip).expect("a database is saved once");
    }

    pub async fn restore(&self) {
        // With foreign keys on, a row cannot be taken out from under those that refer to it, so all are replaced.
        let may_skip = *self.may_skip_foreign_keys.get().expect("the database was saved");
        let tables =
            if may_skip { self.touched_tables().await } else { self.described_tables().await.iter().collect() };
        let rows = |table: &Table| if may_skip { table.is_touched() } else { "TRUE".to_owned() };
        let delete = |table: &Table| format!("DELETE FROM {} WHERE {};", table.name, rows(table));
        let empty = tables.iter().rev().map(|table| delete(table));
        // Triggers may have filled a derived table again by the time of its turn.
        let fill = tables.iter().map(|table| {
            let (name, emptied) = (&table.name, if table.is_derived() { delete(table) } else { String::new() });
            format!("{emptied} INSERT INTO {name} SELECT * FROM saved_{name} WHERE {};", rows(table))
        });
        let statements = empty.chain(fill).collect::<String>() + "DELETE FROM touched_rows;";
        let sql = match (self.is_sqlite(), may_skip) {
            (true, _) => {
                format!("PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE; {statements} COMMIT; PRAGMA foreign_keys = ON")
            }
            (false, true) => format!("BEGIN; SET LOCAL session_replication_role = replica; {statements} COMMIT"),
            (false, false) => format!("BEGIN; {statements} COMMIT"),
        };
        self.run(&sql).await;
    }

    /// The lines of [`Self::contents`] that have come or gone since [`Self::save`]. Without that, all have come.
    pub async fn changes(&self) -> BTreeSet<String> {
        if self.may_skip_foreign_keys.get().is_none() {
            return self.contents().await;
        }
        let tables = self.touched_tables().await;
        let lines = async |prefix: &str| {
            let select = |table: &&Table| format!("{} WHERE {}", table.select_lines(prefix), table.is_touched());
            self.lines(tables.iter().map(select).collect()).await
        };
        &lines("").await ^ &lines("saved_").await
    }

    /// Derived tables always count, since putting another table's rows back may touch them.
    async fn touched_tables(&self) -> Vec<&Table> {
        let names = self.run("SELECT DISTINCT of_table FROM touched_rows").await;
        self.described_tables().await.iter().filter(|table| table.is_derived() || names.contains(&table.name)).collect()
    }
}

impl Table {
    fn is_derived(&self) -> bool {
        self.name.starts_with("derived_")
    }

    /// A condition on its rows. `IS TRUE` keeps PostgreSQL from planning a join that compares every row with every note.
    fn is_touched(&self) -> String {
        format!("(({}) IN (SELECT row_key FROM touched_rows WHERE of_table = '{}')) IS TRUE", self.key(""), self.name)
    }

    /// A row's primary key as one text. In a table without one, all rows have the same.
    fn key(&self, row: &str) -> String {
        self.joined("", row, |column| column.is_in_the_key)
    }

    fn triggers(&self, is_sqlite: bool) -> String {
        let name = &self.name;
        let [old, new] =
            ["old.", "new."].map(|row| format!("INSERT INTO touched_rows VALUES ('{name}', {});", self.key(row)));
        if is_sqlite {
            format!(
                "CREATE TRIGGER note_new_{name} AFTER INSERT ON {name} BEGIN {new} END;
                 CREATE TRIGGER note_changed_{name} AFTER UPDATE ON {name} BEGIN {old} {new} END;
                 CREATE TRIGGER note_deleted_{name} AFTER DELETE ON {name} BEGIN {old} END"
            )
        } else {
            format!(
                "CREATE FUNCTION note_{name}() RETURNS TRIGGER LANGUAGE plpgsql AS $$ BEGIN
                     IF TG_OP <> 'INSERT' THEN {old} END IF;
                     IF TG_OP <> 'DELETE' THEN {new} END IF;
                     RETURN NULL;
                 END $$;
                 CREATE TRIGGER noted AFTER INSERT OR UPDATE OR DELETE ON {name} FOR EACH ROW EXECUTE FUNCTION note_{name}()"
            )
        }
    }
}
