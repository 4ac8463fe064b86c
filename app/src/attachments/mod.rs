//! Files on tasks: sending them from a text, listing them, and the room that they take.

mod field;
mod list;
mod placeholders;
mod progress;
mod uploads;
mod usage;

pub use field::Attaching;
pub use list::{FILES_CURSOR, Files};
pub use placeholders::with_addresses;
pub use progress::UploadTray;
pub use uploads::{Uploads, provide_uploads};
pub use usage::usage_section;

/// The noun of their events.
pub const ATTACHMENT: &str = "attachment";
