use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::knowledge::{KnowledgeFilter, KnowledgeInput};

use super::*;

#[derive(Deserialize, JsonSchema)]
struct Entry {
    /// The entry's key, such as `guides/release`.
    key: String,
}

#[derive(Deserialize, JsonSchema)]
struct Earlier {
    /// An earlier one to read.
    version: Option<i64>,
}

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "knowledge_list",
            Reads,
            &[ProjectRead],
            "List or search what a project has written down: keys, titles and tags, without the content.",
            async |me: Agent, (at, filter, paging): (InProject, KnowledgeFilter, Paging)| {
                me.muster.knowledge(&me.caller, &at.project, &filter, &paging).await
            },
        ),
        Tool::new(
            "knowledge_get",
            Reads,
            &[ProjectRead],
            "Read one knowledge entry, in Markdown.",
            async |me: Agent, (at, entry, earlier): (InProject, Entry, Earlier)| {
                // A model may send 0 for an argument that it means to leave out.
                let version = earlier.version.filter(|version| *version != 0);
                me.muster.knowledge_entry_at(&me.caller, &at.project, &entry.key, version).await
            },
        ),
        Tool::new(
            "knowledge_write",
            Destroys,
            &[KnowledgeWrite],
            "Create a knowledge entry, or replace all of one. Pass the version that you read, so as not to undo another's change.",
            async |me: Agent, (at, entry, input): (InProject, Entry, KnowledgeInput)| {
                me.muster.write_knowledge(&me.caller, &at.project, &entry.key, input).await
            },
        ),
        Tool::new(
            "knowledge_delete",
            Destroys,
            &[KnowledgeDelete],
            "Delete a knowledge entry for good.",
            async |me: Agent, (at, entry): (InProject, Entry)| {
                me.muster.delete_knowledge(&me.caller, &at.project, &entry.key).await
            },
        ),
    ]
}
