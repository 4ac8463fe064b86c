//! The rows that decide rights, and the questions that every feature asks of them. The features write these rows.

pub(crate) mod direct_roles;
mod directory;
pub(crate) mod grants;
mod in_project;
pub(crate) mod member_rows;
mod names;
pub(crate) mod oversight;
pub(crate) mod project_rows;
pub(crate) mod role_rows;
pub(crate) mod visibility;
pub(crate) mod workspace_rows;

pub(crate) use directory::Directories;
pub(crate) use grants::Grants;
pub(crate) use in_project::MemberInProject;
pub(crate) use member_rows::MemberRecord;
pub(crate) use names::Names;
