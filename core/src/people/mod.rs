//! Who is in a workspace, how they got there, and what they were given.

mod access_changes;
mod access_review;
pub(crate) mod accounts;
pub(crate) mod address_list;
pub(crate) mod admission;
pub(crate) mod agents;
pub(crate) mod approval_rules;
pub(crate) mod invitations;
mod joining;
pub(crate) mod mail;
pub(crate) mod members;
pub(crate) mod project_members;
pub(crate) mod roles;
pub(crate) mod scim;
pub(crate) mod single_sign_on;
pub(crate) mod teams;
pub(crate) mod workspaces;
