//! Sending a form whose answer is shown only once, such as a token or a link.

use super::{FormState, Mutation, Outcome};

impl FormState {
    /// Like [`Self::send`], but `show` runs even if the form has left the page meanwhile, since the secret would be lost.
    pub fn send_for_secret<T: 'static>(
        self,
        request: impl Future<Output = Outcome<T>> + 'static,
        show: impl FnOnce(T) + 'static,
    ) {
        self.send(Mutation::from(request).map(show), |()| ());
    }
}
