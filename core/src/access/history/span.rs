//! The times that history can answer for. Outside them it refuses, and never guesses.

use muster_model::ids::WorkspaceId;
use muster_model::{Error, Result, Timestamp};

use super::pending::Unrecorded;
use crate::store::Connection;

pub(super) struct Span {
    pub since: Timestamp,
    /// Set while the newest changes are those of a server that keeps no history.
    pub unknown_from: Option<Timestamp>,
}

impl Span {
    /// `field` is the one that asked for the past.
    pub async fn load(db: &mut Connection, workspace_id: &WorkspaceId, field: &str) -> Result<Self> {
        let head = sql!("SELECT since, seq FROM access_history_heads WHERE workspace_id = $1", workspace_id);
        let Some((since, seq)) = head.optional(db).await? else {
            return Err(Error::invalid(
                field,
                "This workspace has no history of access yet. It begins within a minute.",
            ));
        };
        let missed = Unrecorded::between(db, workspace_id, seq, i64::MAX).await?;
        // An entry with history may simply have been committed between the two statements.
        Ok(Self { since, unknown_from: missed.first_at.filter(|_| !missed.shows_tampering) })
    }

    /// Reads a time that must not lie before the start of history.
    pub fn time(&self, field: &str, text: &str) -> Result<Timestamp> {
        // In an address, the plus of an offset that was not escaped arrives as a space.
        let time = Timestamp::parse(text).or_else(|| Timestamp::parse(&text.replace(' ', "+")));
        let time = time.ok_or_else(|| Error::invalid(field, "Give a time such as 2030-01-31T09:00:00Z."))?;
        if time < self.since {
            let problem = format!("The history of access begins at {}. Give that time or a later one.", self.since);
            return Err(Error::invalid(field, problem));
        }
        Ok(time)
    }
}

pub(super) fn in_a_gap(from: Timestamp, until: Option<Timestamp>) -> Error {
    let until = until.map_or_else(|| "now".to_owned(), |until| until.to_string());
    let problem = format!(
        "From {from} until {until}, an earlier version of Muster changed access and kept no history. Give another time."
    );
    Error::invalid("at", problem)
}
