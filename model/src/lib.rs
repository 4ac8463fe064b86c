//! Muster's vocabulary: ids, inputs, views, errors, the permission catalogue and the policy.
//!
//! Nothing here does I/O, so the server and the browser share it.

#[macro_use]
mod keyed;

pub mod accounts;
pub mod audit;
pub mod error;
pub mod ids;
pub mod invitations;
pub mod limits;
pub mod live;
pub mod members;
pub mod page;
pub mod permissions;
pub mod policy;
pub mod projects;
pub mod roles;
pub mod time;
pub mod workspaces;

pub use error::{Error, ErrorCode, Result};
pub use keyed::Keyed;
pub use page::{Page, Paging};
pub use permissions::{Permission, Permissions};
pub use time::Timestamp;
