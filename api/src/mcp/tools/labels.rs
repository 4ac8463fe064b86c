use muster_model::Paging;
use muster_model::Permission::*;
use muster_model::labels::LabelInput;

use super::*;

pub(super) fn tools() -> Vec<Tool> {
    vec![
        Tool::new(
            "labels_list",
            Reads,
            &[ProjectRead],
            "List a project's labels. Put them on a task with tasks_update.",
            async |me: Agent, (at, paging): (InProject, Paging)| {
                me.muster.labels(&me.caller, &at.project, &paging).await
            },
        ),
        Tool::new(
            "labels_create",
            Writes,
            &[LabelManage],
            "Create a label from a name and, if you like, a colour such as #4f52d9.",
            async |me: Agent, (at, label): (InProject, LabelInput)| {
                me.muster.create_label(&me.caller, &at.project, label).await
            },
        ),
    ]
}
