//! The JSON API. A handler names the caller, calls one operation and returns its view: no rule lives here.

mod account_life;
mod accounts;
mod admission;
mod agents;
mod approval_rules;
mod attachments;
mod audit;
mod budgets;
mod comments;
mod decisions;
pub(crate) mod extract;
mod files;
mod goals;
mod imports;
mod inbox;
mod inbox_webhooks;
mod invitations;
mod knowledge;
mod labels;
mod live;
mod members;
mod openapi;
mod project_members;
mod projects;
mod prose;
mod public;
mod queue;
mod reply;
mod roles;
mod routes;
mod runs;
mod schedules;
mod scim;
mod second_factors;
mod socket;
mod spend;
mod tasks;
mod teams;
mod triggers;
mod views;
mod webhooks;
mod workspaces;
mod zip;

use std::sync::LazyLock;

use axum::Router;
use muster_core::Muster;
use muster_model::ErrorCode;
use routes::Routes;
use serde_json::Value;

use crate::http::Failure;

/// The routes and their description hold no state. They are built once, since the tests make hundreds of routers.
static DESCRIBED: LazyLock<(Router<Muster>, Value)> = LazyLock::new(|| openapi::describe(routes));

pub(crate) fn router(render_reference: Option<fn(&Value) -> String>) -> Router<Muster> {
    let no_such_route = ErrorCode::NotFound.saying("There is no such route. /api/v1/docs lists them all.");
    let (mut router, document) = (DESCRIBED.0.clone(), &DESCRIBED.1);
    if let Some(render) = render_reference {
        router = router.route("/docs", openapi::reference_page(document, render));
    }
    router
        .method_not_allowed_fallback(async || Failure::from(ErrorCode::MethodNotAllowed))
        .fallback(async || Failure(no_such_route))
}

fn routes() -> Routes {
    accounts::routes()
        .merge(account_life::routes())
        .merge(second_factors::routes())
        .merge(workspaces::routes())
        .merge(members::routes())
        .merge(roles::routes())
        .merge(teams::routes())
        .merge(scim::routes())
        .merge(agents::routes())
        .merge(approval_rules::routes())
        .merge(invitations::routes())
        .merge(admission::routes())
        .merge(projects::routes())
        .merge(project_members::routes())
        .merge(public::routes())
        .merge(tasks::routes())
        .merge(runs::routes())
        .merge(decisions::routes())
        .merge(budgets::routes())
        .merge(queue::routes())
        .merge(spend::routes())
        .merge(schedules::routes())
        .merge(triggers::routes())
        .merge(comments::routes())
        .merge(attachments::routes())
        .merge(prose::routes())
        .merge(labels::routes())
        .merge(goals::routes())
        .merge(knowledge::routes())
        .merge(views::routes())
        .merge(webhooks::routes())
        .merge(imports::routes())
        .merge(inbox::routes())
        .merge(inbox_webhooks::routes())
        .merge(audit::routes())
        .merge(live::routes())
}
