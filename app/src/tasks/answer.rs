//! What a change to a task answers with, so that the board or the task's page need not load again.

use muster_model::activity::Activity;
use muster_model::audit::Action;
use muster_model::comments::Comment;
use muster_model::following::Following;
use muster_model::ids::Id;
use muster_model::live::Frame;
use muster_model::tasks::Task;
use muster_model::{Keyed, Page};
use serde::{Deserialize, Serialize};

use crate::data::{Answer, Outcome, Topic};

pub(super) type TaskAnswer = Outcome<Option<Answer<ChangedTask>>>;

/// Which parts a server function reads after its change. If it is asked for none, it answers with nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReadBack {
    /// The task alone, as a board shows it.
    Card,
    /// The task, its description and its history. The next two add to these.
    Details,
    Comments,
    Dependencies,
}

/// Lists hold their first page, which for comments is the latest.
#[derive(Serialize, Deserialize)]
pub struct ChangedTask {
    pub task: Task,
    pub description_html: Option<String>,
    pub following: Option<Following>,
    pub history: Option<Page<Activity>>,
    pub comments: Option<Page<Comment>>,
    pub dependencies: Option<Vec<Task>>,
}

impl ChangedTask {
    pub(super) fn is_subject_of(&self, event: &Frame) -> bool {
        // A task does not say where among the others it stands.
        event.kind != Action::TaskReordered.key()
            && event.data.get("task_id").is_some_and(|id| id == self.task.id.as_str())
    }
}

pub(super) fn topic_of(task: &Task) -> Topic {
    Topic::new("task").in_project(&task.project_id).of_task(&task.id)
}

/// The change has been made by now, so a failure to read must not look like a refusal.
#[cfg(feature = "ssr")]
pub(super) async fn answer(
    muster: &muster_core::Muster,
    caller: &muster_core::Caller,
    task: &str,
    read_back: Option<ReadBack>,
) -> Option<Answer<ChangedTask>> {
    use muster_model::Paging;

    let (wanted, first_page) = (read_back?, Paging::default());
    let is_for_page = wanted != ReadBack::Card;
    // The history is read first, so that every other part includes the event that heads it.
    let paging = Paging { limit: (!is_for_page).then_some(1), cursor: None };
    let history = muster.task_activity(caller, task, &paging).await.ok()?;
    let seq = history.items.first()?.seq;
    let mut view = ChangedTask {
        task: muster.task(caller, task).await.ok()?,
        description_html: None,
        following: None,
        history: is_for_page.then_some(history),
        comments: None,
        dependencies: None,
    };
    match wanted {
        ReadBack::Card => view.task.description = None,
        ReadBack::Details => {}
        ReadBack::Comments => view.comments = Some(muster.latest_comments(caller, task, &first_page).await.ok()?),
        ReadBack::Dependencies => view.dependencies = Some(muster.dependencies(caller, task).await.ok()?.items),
    }
    if is_for_page {
        view.following = Some(muster.following(caller, task).await.ok()?);
    }
    if view.task.description.is_some() {
        view.description_html = Some(muster.render_description(caller, &view.task).await.ok()?);
    }
    Some(Answer { seq, view })
}
