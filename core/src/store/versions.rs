//! The version of something that can be edited. It starts at 1 and grows with each change, so that an edit which was
//! based on an older state can be refused. Where a table could take no column for it, it stands in a table beside.

use muster_model::{ErrorCode, Result};

use crate::store::Transaction;

/// An edit that names no version is always made.
pub(crate) fn check_version(based_on: Option<i64>, present: i64) -> Result<()> {
    if based_on.is_none_or(|version| version == present) { Ok(()) } else { Err(ErrorCode::StaleVersion.into()) }
}

macro_rules! versioned {
    ($($kind:ident = $table:literal beside $row:literal,)+) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Versioned {
            $($kind,)+
        }

        impl Versioned {
            /// The column `version`, for a query that has the row under its usual name.
            pub fn column(self) -> &'static str {
                match self {
                    $(Self::$kind => concat!(
                        "COALESCE((SELECT v.version FROM ", $table, " v WHERE v.id = ", $row, ".id), 1) AS version"
                    ),)+
                }
            }

            /// Returns the new version.
            pub async fn advance(self, tx: &mut Transaction, id: &str) -> Result<i64> {
                let advance = match self {
                    $(Self::$kind => concat!(
                        "INSERT INTO ", $table, " (id, version) VALUES ($1, 2)
                         ON CONFLICT (id) DO UPDATE SET version = ", $table, ".version + 1 RETURNING version"
                    ),)+
                };
                sql!(advance, id).one(tx).await
            }
        }
    };
}

versioned! {
    Goal = "goal_versions" beside "g",
    Team = "team_versions" beside "t",
    Automation = "automation_versions" beside "a",
    RateLimit = "rate_limit_versions" beside "rate_limits",
    Comment = "comment_versions" beside "comments",
}
