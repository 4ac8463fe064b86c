//! The catalogue, the roles and the policy, which need no database.

mod agents;
mod facts;
mod project_membership;
mod projects;
mod properties;
mod roles;
mod task_machine;
