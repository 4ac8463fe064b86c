//! What the zip holds. Names of files and fields are a released format: add to them, and never change one.
//!
//! Each field is named here, so no column that is added later, secret or not, gets in by itself.

mod agents;
mod people;
#[cfg(test)]
mod tests;
mod work;

use super::lines::{Field, Key, Kind, Parent, Shape};

/// What the packing needs to know of each attachment. It is written to no `.jsonl` file.
pub(super) const FILES: Kind = Kind {
    name: "files",
    parent: Parent::Project,
    source: "FROM tasks t JOIN attachments a ON a.task_id = t.id WHERE t.project_id = $1",
    order: &[Key::Count("t.number"), Key::Id("a.id")],
    fields: &[
        Field("path", "a.id || '/' || a.name", Shape::Path),
        Field("blob_id", "a.blob_id", Shape::Text),
        Field("size", "a.size", Shape::Number),
    ],
};

pub(super) fn every_kind() -> impl Iterator<Item = &'static Kind> + Send {
    people::KINDS.iter().chain(work::KINDS).chain(agents::KINDS)
}
