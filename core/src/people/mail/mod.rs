//! Mail. A change writes its letter to the outbox in its own transaction, and the job loop sends it afterwards.

mod letter;
mod outbox;
mod transport;

pub(crate) use letter::Letter;
pub(crate) use outbox::Envelope;
pub use transport::Mailer;
