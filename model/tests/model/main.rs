//! The catalogue, the roles and the policy, which need no database.

mod agents;
mod arbitrary;
mod expiry;
mod facts;
mod grants;
mod project_membership;
mod projects;
mod properties;
mod roles;
mod runs;
mod task_machine;
