//! How pages load data, keep it current and change it.

mod changes;
mod form;
mod loader;
mod lookup;
mod outcome;
mod payload;
mod preview;
mod socket;

pub use changes::{Changes, Topics};
pub use form::{FailedForm, Fields, FormState};
pub use loader::{Data, Loader, page};
pub use lookup::{Found, lookup};
pub use outcome::Outcome;
#[cfg(feature = "ssr")]
pub use outcome::{Requester, requester};
pub use preview::Preview;
pub use socket::{Connection, follow};

pub fn provide_contexts() {
    changes::provide();
    form::provide();
}
