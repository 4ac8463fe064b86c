//! How pages load data, keep it current and change it.

mod call;
mod changes;
mod form;
mod loader;
mod lookup;
mod outcome;
mod payload;
mod preview;
mod refresh;
mod socket;

pub use call::Call;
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
