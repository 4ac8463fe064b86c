use aide::axum::routing::get;
use muster_model::public::{PublicKnowledge, PublicProject, PublicTask};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::new()
        .api_route("/projects/{project}/public", get(project))
        .api_route("/projects/{project}/public/tasks", get(tasks))
        .api_route("/projects/{project}/public/knowledge", get(knowledge))
}

async fn project(call: Call, Path(project): Path<String>) -> Reply<PublicProject> {
    call.muster.public_project(&call.caller, &project).await.into()
}

async fn tasks(call: Call, Path(project): Path<String>, Query(paging): Query<Paging>) -> Reply<Page<PublicTask>> {
    call.muster.public_tasks(&call.caller, &project, &paging).await.into()
}

async fn knowledge(
    call: Call,
    Path(project): Path<String>,
    Query(paging): Query<Paging>,
) -> Reply<Page<PublicKnowledge>> {
    call.muster.public_knowledge(&call.caller, &project, &paging).await.into()
}
