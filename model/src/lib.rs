//! Muster's vocabulary: ids, inputs, views, errors, the permission catalogue and the policy.
//!
//! Nothing here does I/O, so the server and the browser share it.

#[macro_use]
mod keyed;

pub mod access_requests;
pub mod account_life;
pub mod accounts;
pub mod activity;
pub mod admission;
pub mod agents;
pub mod approval_rules;
pub mod approvals;
pub mod attachments;
pub mod audit;
pub mod automations;
pub mod budgets;
pub mod bulk;
pub mod comments;
pub mod decisions;
pub mod demands;
pub mod error;
pub mod following;
pub mod goals;
pub mod handover;
pub mod history;
pub mod ids;
pub mod impact;
pub mod import_files;
pub mod imports;
pub mod inbox;
pub mod inbox_mail;
pub mod inbox_webhooks;
pub mod invitations;
pub mod knowledge;
pub mod labels;
pub mod limits;
pub mod live;
pub mod members;
pub mod oauth;
pub mod page;
pub mod patch;
pub mod permissions;
pub mod policy;
pub mod projects;
pub mod prose;
pub mod public;
pub mod pull_requests;
pub mod queue;
pub mod quotas;
pub mod retention;
pub mod review;
pub mod roles;
pub mod runs;
pub mod scim;
pub mod search;
pub mod sign_in;
pub mod single_sign_on;
pub mod spend;
pub mod spreadsheet;
pub mod sprints;
pub mod tasks;
pub mod teams;
pub mod time;
pub mod trigger_presets;
pub mod views;
pub mod webhook_deliveries;
pub mod webhooks;
pub mod workspaces;

pub use error::{Error, ErrorCode, Result};
pub use keyed::Keyed;
pub use page::{Page, Paging};
pub use permissions::{Permission, Permissions};
pub use time::Timestamp;
