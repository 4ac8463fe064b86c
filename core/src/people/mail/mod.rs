//! Mail. A change enqueues its letter as a job, which sends it afterwards.

mod letter;
mod sealed;
mod smtp_url;
mod summary;
mod transport;

pub(crate) use letter::Letter;
pub(crate) use sealed::{SealedLetter, withdraw_letters_to};
pub(crate) use summary::{Summary, SummaryEntry};
pub use transport::Mailer;
