//! Creating a task. Those that reach a project together share a commit, since agents and imports make them in bursts.

use std::sync::{Arc, Weak};

use futures::FutureExt;
use muster_model::audit::Action;
use muster_model::ids::Id;
use muster_model::inbox::InboxKind;
use muster_model::quotas::Quota;
use muster_model::tasks::reference::task_key;
use muster_model::tasks::{Estimate, NewTask, Priority, Task, TaskStatus};
use muster_model::{ErrorCode, Keyed, Permission, Result, limits};

use super::edit::goal;
use super::record::insert;
use super::{requests, reviewers, sub_tasks};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberInProject, Names};
use crate::access::{Admitted, Place, ReadyToCommit, Write};
use crate::store::MOST_ROWS;
use crate::store::groups::Groups;
use crate::store::keys::new_id;
use crate::text::input::{Form, given};
use crate::work::{comments, inbox, labels};
use crate::{Caller, Muster};

#[derive(Clone)]
struct Creation {
    admitted: Admitted,
    draft: Draft,
    /// This can no longer be upgraded once the caller has hung up.
    request: Weak<()>,
}

/// New tasks that wait to share a commit. An answer of `None` means that the task must be created by itself.
pub(crate) struct NewTasks(Groups<Creation, Option<Task>>);

impl Default for NewTasks {
    fn default() -> Self {
        Self(Groups::of_up_to(MOST_ROWS))
    }
}

impl Muster {
    pub async fn create_task(&self, caller: &Caller, project: &str, input: NewTask) -> Result<Task> {
        let caller = &caller.asking(|| Stored::CreateTask { input: input.clone() });
        let admitted = self.admit_to_write(caller, Place::Project(project), Permission::TaskCreate).await?;
        let (muster, project_id, request) = (self.clone(), admitted.project_id()?, Arc::new(()));
        let mentions = self.parse_mentions(&admitted.share(), input.description.as_deref()).await?;
        let creation =
            Creation { admitted, draft: Draft { mentions, ..Draft::of(input) }, request: Arc::downgrade(&request) };
        let work = move |creations| muster.clone().create_together(creations).boxed();
        // A task that is sure to be refused joins no group, since it would make the whole group roll back.
        if creation.draft.fields.is_ok()
            && let Some(task) = self.0.new_tasks.0.join(project_id.as_str(), creation.clone(), work.clone()).await?
        {
            return Ok(task);
        }
        work(vec![creation]).await?.pop().flatten().ok_or_else(|| ErrorCode::Internal.into())
    }

    /// Creates all of the tasks or none. A refused one thus leaves nothing behind, and costs the others only a second try.
    async fn create_together(self, creations: Vec<Creation>) -> Result<Vec<Option<Task>>> {
        let count = creations.len();
        let requests: Vec<_> = creations.iter().map(|creation| creation.request.clone()).collect();
        match self.create_all(creations).await {
            // Whoever gave up waiting may try again, and must not get two.
            Ok(_) if requests.iter().any(|request| request.strong_count() == 0) => Ok(vec![None; count]),
            // A commit that fails may have happened all the same, so it is never tried again.
            Ok((write, tasks)) => write.commit().await.map(|()| tasks.into_iter().map(Some).collect()),
            Err(error) if count == 1 || error.code == ErrorCode::Unavailable => Err(error),
            Err(_) => Ok(vec![None; count]),
        }
    }

    async fn create_all(&self, creations: Vec<Creation>) -> Result<(ReadyToCommit, Vec<Task>)> {
        let (count, mut creations) = (creations.len(), creations.into_iter());
        let first = creations.next().ok_or(ErrorCode::Internal)?;
        let mut write = self.begin_write(first.admitted).await?;
        let number = take_numbers(&mut write, count).await?;
        let (task, mut event) = create_numbered(&mut write, first.draft, number).await?;
        let mut tasks = vec![task];
        for (creation, number) in creations.zip(number + 1..) {
            write.hand_over(event, creation.admitted).await?;
            let (task, next) = create_numbered(&mut write, creation.draft, number).await?;
            tasks.push(task);
            event = next;
        }
        Ok((write.all_but_commit(event).await?, tasks))
    }
}

#[derive(Clone)]
struct Draft {
    /// An error in the fields is reported only after the caller's rights were checked.
    fields: Result<Fields>,
    assignee: Option<String>,
    reviewer: Option<String>,
    goal: Option<String>,
    parent: Option<String>,
    mentions: comments::TypedMentions,
}

impl Draft {
    fn of(input: NewTask) -> Self {
        Self {
            fields: Fields::of(&input),
            assignee: input.assignee_id,
            reviewer: input.reviewer_id,
            goal: input.goal_id,
            parent: input.parent_id,
            mentions: Default::default(),
        }
    }
}

/// The fields that can be checked without the database.
#[derive(Clone)]
struct Fields {
    title: String,
    description: String,
    priority: Priority,
    status: TaskStatus,
    label_names: Vec<String>,
    due_date: Option<String>,
    estimate: Option<Estimate>,
}

impl Fields {
    fn of(input: &NewTask) -> Result<Self> {
        let mut form = Form::default();
        let title = form.line("title", &input.title, limits::TITLE);
        let description = form.text("description", input.description.as_deref().unwrap_or_default());
        let priority = form.choice("priority", input.priority.as_deref()).unwrap_or(Priority::Medium);
        let status = input.status.as_deref().map_or(Some(TaskStatus::Todo), TaskStatus::from_key);
        if !matches!(status, Some(TaskStatus::Todo | TaskStatus::Backlog)) {
            form.reject("status", "Choose todo or backlog.");
        }
        let label_names = form.names("labels", input.labels.as_deref().unwrap_or_default());
        let due_date = given(&input.due_date).map(|day| form.day("due_date", day));
        let estimate = form.estimate("estimate", input.estimate);
        form.finish()?;
        Ok(Self {
            title,
            description,
            priority,
            status: status.unwrap_or(TaskStatus::Todo),
            label_names,
            due_date,
            estimate,
        })
    }
}

/// Creates a task in the project that the write is in. It does not check `task:create`.
pub(crate) async fn create(write: &mut Write, input: NewTask) -> Result<(Task, Event)> {
    let number = take_numbers(write, 1).await?;
    create_numbered(write, Draft::of(input), number).await
}

/// Reserves `count` consecutive task numbers, and returns the first.
pub(super) async fn take_numbers(write: &mut Write, count: usize) -> Result<i64> {
    let take = "UPDATE projects SET last_task_number = last_task_number + $2 WHERE id = $1 RETURNING last_task_number - $2 + 1";
    let first: i64 = sql!(take, write.actor.project_id(), count as i64).one(&mut write.tx).await?;
    check_room(write, first + count as i64 - 1, count).await.map(|()| first)
}

/// Refuses `count` more tasks if the project is full.
pub(super) async fn check_room(write: &mut Write, last_number: i64, count: usize) -> Result<()> {
    // Counting tasks is slow, and there cannot be more of them than there were numbers.
    let most = write.muster.quota(Quota::Tasks);
    if last_number > most {
        let existing = sql!("SELECT COUNT(*) FROM tasks WHERE project_id = $1", write.actor.project_id());
        if existing.one::<i64>(&mut write.tx).await? + count as i64 > most {
            return Err(write.muster.0.quotas.refusal(Quota::Tasks, "title"));
        }
    }
    Ok(())
}

async fn create_numbered(write: &mut Write, draft: Draft, number: i64) -> Result<(Task, Event)> {
    let project = write.actor.project()?;
    let mut assignee_id = None;
    if let Some(member) = given(&draft.assignee) {
        write.actor.require(Permission::TaskAssign)?;
        assignee_id =
            Some(MemberInProject::assignable(&mut write.tx, &write.actor, "assignee_id", member).await?.id().clone());
    }
    let Fields { title, description, priority, status, label_names, due_date, estimate } = draft.fields?;
    let now = write.muster.now();
    let mut task = Task {
        id: new_id(),
        number,
        key: task_key(&project.key, number),
        project_id: project.id,
        title,
        description: Some(description),
        status,
        priority,
        labels: Vec::new(),
        assignee_id,
        assignee: None,
        reviewer_id: reviewers::chosen(write, given(&draft.reviewer)).await?,
        reviewer: None,
        creator_id: write.actor.member.id.clone(),
        due_date,
        goal_id: goal(write, given(&draft.goal)).await?,
        parent_id: None,
        parent: None,
        sub_tasks: Default::default(),
        estimate,
        ordered_by_hand: false,
        open_dependencies: 0,
        imported: None,
        pull_requests: Vec::new(),
        lease_expires_at: None,
        attempts: 0,
        run_id: None,
        version: 1,
        created_at: now,
        updated_at: now,
    };
    insert(&mut write.tx, &task).await?;
    if let Some(parent) = given(&draft.parent) {
        sub_tasks::set_parent(write, &mut task, Some(parent)).await?;
    }
    requests::note_creation(write, &task).await?;
    if task.reviewer_id.is_some() {
        reviewers::name(&mut write.tx, &task).await?;
    }
    if !label_names.is_empty() {
        task.labels = labels::put_on(write, &task.id, &label_names).await?;
    }
    inbox::notify(write, &task, InboxKind::Assignment, task.assignee_id.as_slice()).await?;
    comments::note_new_description(write, &task, &draft.mentions).await?;

    let names = Names::load(&mut write.tx, task.assignee_id.iter().chain(&task.reviewer_id).cloned().collect()).await?;
    task.assignee = names.optional(task.assignee_id.as_ref());
    task.reviewer = names.optional(task.reviewer_id.as_ref());
    let event = Event::about(Action::TaskCreated, &task).set("status", task.status.key());
    let event = event.change_optional("parent", None::<&str>, sub_tasks::parent_number(&task));
    let event = event.change_optional("parent_id", None::<&str>, task.parent_id.as_ref());
    Ok((task, event))
}
