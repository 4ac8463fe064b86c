//! The demo's saved views, and an entry that has a history.

use anyhow::Result;
use muster_model::knowledge::KnowledgeInput;
use muster_model::tasks::TaskFilter;
use muster_model::views::NewView;
use serde_json::{from_value, json};

use super::Story;
use super::people::{Cast, WORKSPACE};
use super::work::APP;

pub async fn fill(story: &Story, cast: &Cast) -> Result<()> {
    for (name, project, shared, filter) in [
        ("Urgent everywhere", None, true, json!({ "priority": "critical,high", "group": "status", "order": "queue" })),
        ("Offline maps", Some(APP), true, json!({ "label": "offline", "group": "assignee" })),
        ("Mine, by due date", None, false, json!({ "assignee": "me", "order": "due" })),
    ] {
        let view = NewView {
            name: name.into(),
            project_id: project.map(str::to_owned),
            shared: Some(shared),
            filter: Some(from_value::<TaskFilter>(filter)?),
        };
        story.muster.create_view(&cast.get("Ada")?.caller, WORKSPACE, view).await?;
    }
    for (author, content) in [
        ("Dev", "1. Tag the commit.\n2. Wait for the build.\n3. Try it in flight mode.\n4. Roll out to a tenth first."),
        ("Ada", "1. Tag the commit.\n2. Wait for the build.\n3. Try it in flight mode.\n4. Roll out to a fifth first."),
    ] {
        let entry = KnowledgeInput {
            title: "How to release".into(),
            content: content.into(),
            tags: Some(vec!["process".into()]),
            ..KnowledgeInput::default()
        };
        story.muster.write_knowledge(&cast.get(author)?.caller, APP, "guides/release", entry).await?;
    }
    Ok(())
}
