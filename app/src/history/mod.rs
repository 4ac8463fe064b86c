//! Access as it was at any moment, and how it changed.

mod as_of;
mod changes;
mod export;
mod row;

pub use as_of::{AsOfFilter, Past, moment_in, past_notice};
pub use changes::{MemberChangesPage, ProjectChangesPage, member_tabs, project_changes_link};
pub use export::{AccessExport, export_href, may_export};
