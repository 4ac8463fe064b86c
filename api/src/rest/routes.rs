//! Declaring routes. Each route takes a summary here, so that none can be missing from the OpenAPI description.

use aide::axum::{ApiRouter, routing};
use aide::operation::OperationHandler;
use aide::{OperationInput, OperationOutput};
use axum::handler::Handler;
use muster_core::Muster;

pub(super) struct Routes {
    pub router: ApiRouter<Muster>,
    /// The heading under which the reference page lists these routes.
    topic: &'static str,
}

macro_rules! methods {
    ($($name:ident = $described:ident),+) => {$(
        pub fn $name<H, I, O, T>(self, path: &str, handler: H, summary: &str) -> Self
        where
            H: Handler<T, Muster> + OperationHandler<I, O>,
            I: OperationInput,
            O: OperationOutput,
            T: 'static,
        {
            let method = routing::$described(handler, |operation| operation.tag(self.topic).summary(summary));
            Self { router: self.router.api_route(path, method), ..self }
        }
    )+};
}

impl Routes {
    pub fn about(topic: &'static str) -> Self {
        Self { router: ApiRouter::new(), topic }
    }

    pub fn merge(self, other: Self) -> Self {
        Self { router: self.router.merge(other.router), ..self }
    }

    methods!(get = get_with, post = post_with, put = put_with, patch = patch_with, delete = delete_with);
}
