//! The catalogue, the roles and the policy, which need no database.

mod agents;
mod facts;
mod projects;
mod properties;
mod roles;
