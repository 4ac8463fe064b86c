use muster_model::knowledge::{
    KnowledgeComparison, KnowledgeDiff, KnowledgeEntry, KnowledgeFilter, KnowledgeInput, KnowledgeRestoration,
};
use muster_model::{Page, Paging};

use super::Routes;
use super::extract::{Body, Call, Path, Query};
use super::reply::{Deleted, Reply};

pub(super) fn routes() -> Routes {
    Routes::about("Knowledge")
        .get("/projects/{project}/knowledge", list, "List knowledge entries, without their content")
        .get("/projects/{project}/knowledge/{*key}", read, "Read a knowledge entry")
        .put("/projects/{project}/knowledge/{*key}", write, "Create or replace a knowledge entry")
        .delete("/projects/{project}/knowledge/{*key}", delete, "Delete a knowledge entry")
        .get(
            "/projects/{project}/knowledge-versions/{*key}",
            versions,
            "List an entry's versions, without their content",
        )
        .post("/projects/{project}/knowledge-versions/{*key}", restore, "Restore a version of an entry, as a new one")
        .get(
            "/projects/{project}/knowledge-diff/{*key}",
            diff,
            "Read a version of an entry, and how it differs from another",
        )
}

async fn list(
    call: Call,
    Path(project): Path<String>,
    Query(filter): Query<KnowledgeFilter>,
    Query(paging): Query<Paging>,
) -> Reply<Page<KnowledgeEntry>> {
    call.muster.knowledge(&call.caller, &project, &filter, &paging).await.into()
}

async fn read(call: Call, Path((project, key)): Path<(String, String)>) -> Reply<KnowledgeEntry> {
    call.muster.knowledge_entry(&call.caller, &project, &key).await.into()
}

async fn write(
    call: Call,
    Path((project, key)): Path<(String, String)>,
    Body(input): Body<KnowledgeInput>,
) -> Reply<KnowledgeEntry> {
    call.muster.write_knowledge(&call.caller, &project, &key, input).await.into()
}

async fn delete(call: Call, Path((project, key)): Path<(String, String)>) -> Deleted {
    call.muster.delete_knowledge(&call.caller, &project, &key).await.into()
}

async fn versions(
    call: Call,
    Path((project, key)): Path<(String, String)>,
    Query(paging): Query<Paging>,
) -> Reply<Page<KnowledgeEntry>> {
    call.muster.knowledge_versions(&call.caller, &project, &key, &paging).await.into()
}

async fn restore(
    call: Call,
    Path((project, key)): Path<(String, String)>,
    Body(input): Body<KnowledgeRestoration>,
) -> Reply<KnowledgeEntry> {
    call.muster.restore_knowledge(&call.caller, &project, &key, input).await.into()
}

async fn diff(
    call: Call,
    Path((project, key)): Path<(String, String)>,
    Query(compared): Query<KnowledgeComparison>,
) -> Reply<KnowledgeDiff> {
    call.muster.knowledge_diff(&call.caller, &project, &key, &compared).await.into()
}
