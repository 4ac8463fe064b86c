use muster_model::Permission::*;
use muster_model::search::SearchQuery;

use super::*;

pub(super) fn tools() -> Vec<Tool> {
    vec![Tool::new(
        "workspace_search",
        Reads,
        &[MemberRead, ProjectRead],
        "Find tasks, comments, goals, knowledge, projects and members. Gives the best few of each kind.",
        async |me: Agent, (query,): (SearchQuery,)| me.muster.search(&me.caller, &me.ws, &query).await,
    )]
}
