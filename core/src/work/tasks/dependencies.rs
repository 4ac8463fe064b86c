//! Which tasks wait for which. The graph stays inside one project, and free of cycles.

use std::collections::{HashMap, VecDeque};

use muster_model::audit::Action;
use muster_model::ids::TaskId;
use muster_model::tasks::{NewDependencies, Task};
use muster_model::{Error, Page, Permission, Result, limits};

use super::record::{complete, load, save, select};
use super::references::number_in_project;
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::{Place, Write};
use crate::store::{Connection, Transaction};
use crate::{Caller, Muster};

const FIELD: &str = "depends_on";

impl Muster {
    /// The tasks that `task` waits for.
    pub async fn dependencies(&self, caller: &Caller, task: &str) -> Result<Page<Task>> {
        needed_by(&mut self.read(caller, Place::Task(task), Permission::ProjectRead).await?.db, task).await
    }

    /// The tasks that wait for `task`, up to [`limits::MAX_PAGE_SIZE`], unfinished ones first.
    pub async fn dependents(&self, caller: &Caller, task: &str) -> Result<Vec<Task>> {
        let mut db = self.read(caller, Place::Task(task), Permission::ProjectRead).await?.db;
        let mut tasks: Vec<Task> = select()
            .with("JOIN task_dependencies link ON link.task_id = t.id WHERE link.depends_on_id = ?", task)
            .with("ORDER BY t.status IN ('done', 'cancelled'), t.number LIMIT ?", i64::from(limits::MAX_PAGE_SIZE))
            .all(&mut db)
            .await?;
        complete(&mut db, tasks.iter_mut().collect()).await?;
        Ok(tasks)
    }

    /// Adds to the task's dependencies, and returns them all.
    pub async fn add_dependencies(&self, caller: &Caller, task: &str, input: NewDependencies) -> Result<Page<Task>> {
        let caller = &caller.asking(|| Stored::AddDependencies { task: task.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Task(task), Permission::TaskLink).await?;
        let id = task;
        let task = load(&mut write.tx, id).await?;
        let too_many =
            || Error::invalid(FIELD, format!("Name at least one task, and at most {} in all.", limits::LIST));
        if !(1..=limits::LIST).contains(&input.depends_on.len()) {
            return Err(too_many());
        }

        let mut added = Vec::new();
        for reference in &input.depends_on {
            let needed = find(&mut write, reference).await?;
            let needed = needed.ok_or_else(|| Error::invalid(FIELD, "Name tasks of this project, by id or number."))?;
            refuse_a_cycle(&mut write.tx, &task, &needed).await?;
            let insert =
                "INSERT INTO task_dependencies (task_id, depends_on_id) VALUES ($1, $2) ON CONFLICT DO NOTHING";
            if sql!(insert, task.id, needed.id).execute(&mut write.tx).await? > 0 {
                added.push(format!("#{}", needed.number));
            }
        }
        let all = needed_by(&mut write.tx, id).await?;
        if all.items.len() > limits::LIST {
            return Err(too_many());
        }
        if !added.is_empty() {
            commit(write, task, Action::TaskLinked, added.join(", ")).await?;
        }
        Ok(all)
    }

    pub async fn remove_dependency(&self, caller: &Caller, task: &str, dependency: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::RemoveDependency { task: task.into(), dependency: dependency.into() });
        let mut write = self.write(caller, Place::Task(task), Permission::TaskLink).await?;
        let task = load(&mut write.tx, task).await?;
        let needed = find(&mut write, dependency).await?.ok_or_else(Error::not_found)?;
        let delete =
            sql!("DELETE FROM task_dependencies WHERE task_id = $1 AND depends_on_id = $2", task.id, needed.id);
        if delete.execute(&mut write.tx).await? == 0 {
            return Err(Error::not_found());
        }
        commit(write, task, Action::TaskUnlinked, format!("#{}", needed.number)).await
    }
}

async fn commit(mut write: Write, mut task: Task, action: Action, numbers: String) -> Result<()> {
    save(&mut write.tx, &mut task, write.muster.now()).await?;
    write.commit(Event::about(action, &task).set(FIELD, numbers)).await
}

/// The task of the write's project that an id, a number or a key names.
pub(super) async fn find(write: &mut Write, reference: &str) -> Result<Option<Task>> {
    let query = select().with("WHERE t.project_id = ?", write.actor.project_id());
    let query = match number_in_project(reference, &write.actor.project()?) {
        Some(number) => query.with("AND t.number = ?", number),
        None => query.with("AND t.id = ?", reference),
    };
    query.optional(&mut write.tx).await
}

async fn needed_by(db: &mut Connection, task: &str) -> Result<Page<Task>> {
    let query = select().with("JOIN task_dependencies link ON link.depends_on_id = t.id WHERE link.task_id = ?", task);
    let mut tasks: Vec<Task> = query.then("ORDER BY t.number").all(db).await?;
    complete(db, tasks.iter_mut().collect()).await?;
    Ok(Page::whole(tasks))
}

/// Removes the links between these tasks and those of other projects.
pub(super) async fn unlink_across_projects(tx: &mut Transaction, ids: &[TaskId]) -> Result<()> {
    sql!("DELETE FROM task_dependencies")
        .with_list("WHERE (task_id IN", ids)
        .with_list("OR depends_on_id IN", ids)
        .then(
            ") AND (SELECT project_id FROM tasks WHERE id = task_dependencies.task_id)
                <> (SELECT project_id FROM tasks WHERE id = task_dependencies.depends_on_id)",
        )
        .execute(tx)
        .await
        .map(drop)
}

/// While a task was deleted, others may have been linked the opposite way. Its own links that lead back to it then go.
pub(super) async fn break_cycles_through(tx: &mut Transaction, task_id: &TaskId) -> Result<()> {
    let unlink = "WITH RECURSIVE waiting (id) AS (
                    SELECT task_id FROM task_dependencies WHERE depends_on_id = $1
                    UNION SELECT d.task_id FROM task_dependencies d JOIN waiting w ON w.id = d.depends_on_id
                  )
                  DELETE FROM task_dependencies WHERE task_id = $1 AND depends_on_id IN (SELECT id FROM waiting)";
    sql!(unlink, task_id).execute(tx).await.map(drop)
}

/// Names the shortest cycle that `task` waiting for `needed` would close.
async fn refuse_a_cycle(db: &mut Connection, task: &Task, needed: &Task) -> Result<()> {
    let edges: Vec<(i64, i64)> = sql!(
        "WITH RECURSIVE reached (id) AS (
           SELECT id FROM tasks WHERE id = $1
           UNION SELECT d.depends_on_id FROM task_dependencies d JOIN reached r ON r.id = d.task_id
         )
         SELECT waiting.number, awaited.number FROM reached r JOIN task_dependencies d ON d.task_id = r.id
         JOIN tasks waiting ON waiting.id = d.task_id JOIN tasks awaited ON awaited.id = d.depends_on_id",
        needed.id,
    )
    .all(db)
    .await?;
    let Some(path) = shortest_path(&edges, needed.number, task.number) else { return Ok(()) };
    let cycle: Vec<_> = [task.number].iter().chain(&path).map(|number| format!("#{number}")).collect();
    Err(Error::invalid(
        FIELD,
        format!("That would close a cycle: {}. Remove one of its links first.", cycle.join(" → ")),
    ))
}

fn shortest_path(edges: &[(i64, i64)], from: i64, to: i64) -> Option<Vec<i64>> {
    let mut sources: HashMap<i64, Vec<i64>> = HashMap::new();
    edges.iter().for_each(|(source, target)| sources.entry(*target).or_default().push(*source));
    // Searching backwards from the goal leaves each node pointing at its next step towards it.
    let (mut next_step, mut queue) = (HashMap::from([(to, None)]), VecDeque::from([to]));
    while let Some(node) = queue.pop_front() {
        for &source in sources.get(&node).into_iter().flatten() {
            next_step.entry(source).or_insert_with(|| {
                queue.push_back(source);
                Some(node)
            });
        }
    }
    next_step.contains_key(&from).then(|| std::iter::successors(Some(from), |node| *next_step.get(node)?).collect())
}
