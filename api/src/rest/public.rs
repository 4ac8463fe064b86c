use muster_model::public::{PublicKnowledge, PublicProject, PublicTask};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Call, Path, Query};
use super::reply::Reply;

pub(super) fn routes() -> Routes {
    Routes::about("Public projects")
        .get("/projects/{project}/public", project, "Read what anyone may see of a project")
        .get("/projects/{project}/public/tasks", tasks, "List a public project's task titles")
        .get("/projects/{project}/public/knowledge", knowledge, "List the knowledge that is marked public")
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
