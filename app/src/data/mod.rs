//! How pages load data, keep it current and change it.

mod call;
mod changes;
mod form;
mod loaded;
mod loader;
mod lookup;
mod mutation;
mod once;
mod outcome;
mod payload;
mod preview;
mod refresh;
mod replica;
mod rules;
mod secret;
mod socket;
mod topics;
mod upload;

pub use call::Call;
pub use changes::Changes;
pub use form::{Drafts, DraftsOf, FailedForm, Fields, FormState, Saved, TheirChange, Typing};
pub use loaded::Data;
pub use loader::{Loader, page};
pub use lookup::{Found, lookup};
pub use mutation::{Answer, Beside, Edit, Mutation};
pub use once::once;
pub use outcome::{Failure, Outcome, is_passing};
#[cfg(feature = "ssr")]
pub use outcome::{Requester, requester};
pub use preview::Preview;
pub use socket::{Connection, follow, keep_open};
pub use topics::{Topic, Topics};
pub use upload::upload;

pub fn provide_contexts() {
    changes::provide();
    form::provide();
}
