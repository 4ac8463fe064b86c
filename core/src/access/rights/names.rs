//! The names that stand beside work, loaded for a whole list at once.

use std::collections::{BTreeSet, HashMap};

use muster_model::ids::MemberId;
use muster_model::members::MemberName;
use muster_model::{ErrorCode, Result};

use crate::store::{Connection, FromRow, Row};

pub(crate) struct Names(HashMap<MemberId, MemberName>);

impl FromRow for MemberName {
    fn from_row(row: &Row) -> Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            kind: row.get("kind")?,
            display_name: row.get("display_name")?,
            sponsor_name: row.get("sponsor_name")?,
        })
    }
}

impl Names {
    pub async fn load(db: &mut Connection, ids: BTreeSet<MemberId>) -> Result<Self> {
        if ids.is_empty() {
            return Ok(Self(HashMap::new()));
        }
        let query = sql!("SELECT m.id, m.kind, m.display_name, s.display_name AS sponsor_name")
            .then("FROM members m LEFT JOIN members s ON s.id = m.sponsor_id");
        let names: Vec<MemberName> = query.with_list("WHERE m.id IN", ids).all(db).await?;
        Ok(Self(names.into_iter().map(|name| (name.id.clone(), name)).collect()))
    }

    /// For rows whose `column` holds a member's id, or null.
    pub async fn for_rows(db: &mut Connection, rows: &[Row], column: &'static str) -> Result<Self> {
        let ids = rows.iter().filter_map(|row| row.get(column).transpose()).collect::<Result<_>>()?;
        Self::load(db, ids).await
    }

    pub fn optional(&self, id: Option<&MemberId>) -> Option<MemberName> {
        self.0.get(id?).cloned()
    }

    pub fn get(&self, id: &MemberId) -> Result<MemberName> {
        self.optional(Some(id)).ok_or_else(|| ErrorCode::Internal.into())
    }
}
