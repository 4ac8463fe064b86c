//! Goals, whose progress is that of their tasks.

use muster_model::audit::Action;
use muster_model::goals::{Goal, GoalInput, GoalTitle, Progress};
use muster_model::ids::{GoalId, Id, MemberId, ProjectId};
use muster_model::quotas::Quota;
use muster_model::sprints::SprintEnd;
use muster_model::{Error, Page, Paging, Permission, Result, limits};

use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::rights::{MemberInProject, Names};
use crate::access::{Actor, Place, Read, Write};
use crate::store::keys::new_id;
use crate::store::paging::Window;
use crate::store::text_index::{TextKind, fold_written};
use crate::store::versions::{Versioned, check_version};
use crate::store::{Connection, Query, Row};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

/// A goal's title is the project's own text, like a task's, so the log leaves it out.
impl Subject for Goal {
    const KIND: &'static str = "goal";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), String::new())
    }
}

impl Muster {
    /// Oldest first.
    pub async fn goals(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Goal>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let mut window = Window::<GoalId>::new(paging)?;
        let sizes = sql!(
            "SELECT CAST(octet_length(description) AS BIGINT) FROM goals WHERE project_id = $1",
            actor.project_id()
        );
        window.fit(&mut db, sizes.with_some("AND id > ?", window.after.as_ref()).then("ORDER BY id")).await?;
        let query = select(&actor)
            .with_some("AND g.id > ?", window.after.as_ref())
            .with("ORDER BY g.id LIMIT ?", window.rows());
        Ok(window.page(load(&mut db, query).await?, |last| last.id.clone()))
    }

    pub async fn goal_titles(&self, caller: &Caller, project: &str) -> Result<Vec<(GoalId, String)>> {
        Ok(self.goal_choices(caller, project).await?.into_iter().map(|goal| (goal.id, goal.title)).collect())
    }

    /// Each goal by its name. Unlike [`Self::goals`] it counts no tasks, so that every page of a project can ask.
    pub async fn goal_choices(&self, caller: &Caller, project: &str) -> Result<Vec<GoalTitle>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        let titles = "SELECT g.id, g.title, s.goal_id IS NOT NULL AS is_a_sprint, e.goal_id IS NOT NULL AS has_ended FROM goals g
            LEFT JOIN sprints s ON s.goal_id = g.id LEFT JOIN sprint_ends e ON e.goal_id = g.id
            WHERE g.project_id = $1 ORDER BY g.id";
        let title = |row: &Row| {
            let (is_a_sprint, has_ended) = (row.get("is_a_sprint")?, row.get("has_ended")?);
            Ok(GoalTitle { id: row.get("id")?, title: row.get("title")?, is_a_sprint, has_ended })
        };
        sql!(titles, actor.project_id()).rows(&mut db).await?.iter().map(title).collect()
    }

    pub async fn goal(&self, caller: &Caller, project: &str, goal: &str) -> Result<Goal> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        find(&mut db, &actor, goal).await
    }

    pub async fn create_goal(&self, caller: &Caller, project: &str, mut input: GoalInput) -> Result<Goal> {
        let caller = &caller.asking(|| Stored::CreateGoal { input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::GoalManage).await?;
        input.title.get_or_insert_default();
        let existing = sql!("SELECT 1 FROM goals WHERE project_id = $1", write.actor.project_id());
        write.check_room(Quota::Goals, "title", existing).await?;
        let blank = Goal {
            id: new_id(),
            title: String::new(),
            description: String::new(),
            lead_id: None,
            lead: None,
            start_date: None,
            due_date: None,
            ended: None,
            progress: Progress::default(),
            version: 1,
            created_at: self.now(),
        };
        let goal = save(&mut write, blank, input).await?;
        write.commit(Event::about(Action::GoalCreated, &goal)).await?;
        Ok(goal)
    }

    pub async fn update_goal(&self, caller: &Caller, project: &str, goal: &str, input: GoalInput) -> Result<Goal> {
        let caller = &caller.asking(|| Stored::UpdateGoal { goal: goal.into(), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::GoalManage).await?;
        let before = find(&mut write.tx, &write.actor, goal).await?;
        check_version(input.version, before.version)?;
        let mut after = save(&mut write, before.clone(), input).await?;
        let event = Event::about(Action::GoalUpdated, &after)
            .change_text("title", &before.title, &after.title)
            .change_text("description", &before.description, &after.description)
            .change_optional("lead_id", before.lead_id, after.lead_id.as_ref())
            .change_optional("start_date", before.start_date, after.start_date.as_ref())
            .change_optional("due_date", before.due_date, after.due_date.as_ref());
        if event.has_changes() {
            after.version = Versioned::Goal.advance(&mut write.tx, after.id.as_str()).await?;
            write.commit(event).await?;
        }
        Ok(after)
    }

    /// The goal's tasks stay, without a goal.
    pub async fn delete_goal(&self, caller: &Caller, project: &str, goal: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteGoal { goal: goal.into() });
        let mut write = self.write(caller, Place::Project(project), Permission::GoalManage).await?;
        let goal = find(&mut write.tx, &write.actor, goal).await?;
        sql!("DELETE FROM goals WHERE id = $1", goal.id).execute(&mut write.tx).await?;
        write.commit(Event::about(Action::GoalDeleted, &goal)).await
    }
}

/// The id and title of each goal that the member leads and that is not reached. One without tasks is not.
pub(crate) async fn left_by(
    db: &mut Connection,
    lead_id: &MemberId,
    project_id: &ProjectId,
) -> Result<Vec<(GoalId, String)>> {
    let unfinished = "SELECT g.id, g.title FROM goals g WHERE g.project_id = $1 AND g.lead_id = $2 AND (
            EXISTS (SELECT 1 FROM tasks t WHERE t.goal_id = g.id AND t.status NOT IN ('done', 'cancelled'))
            OR (NOT EXISTS (SELECT 1 FROM tasks t WHERE t.goal_id = g.id AND t.status = 'done')
                AND NOT EXISTS (SELECT 1 FROM goal_pruned_tasks WHERE goal_id = g.id AND done > 0))
        ) AND NOT EXISTS (SELECT 1 FROM sprint_ends WHERE goal_id = g.id) ORDER BY g.id";
    sql!(unfinished, project_id, lead_id).all(db).await
}

/// Makes the heir the lead of those in the write's project, as far as it has room.
pub(crate) async fn hand_over(write: &mut Write, gone: &MemberId, heir: &MemberId) -> Result<()> {
    for (id, _) in left_by(&mut write.tx, gone, &write.actor.project()?.id).await? {
        if !write.has_room_for_a_consequence() {
            break;
        }
        sql!("UPDATE goals SET lead_id = $2 WHERE id = $1", id, heir).execute(&mut write.tx).await?;
        Versioned::Goal.advance(&mut write.tx, id.as_str()).await?;
        let event = Event::new(Action::GoalUpdated, Goal::KIND, id.as_str(), "").change("lead_id", gone, heir);
        write.record(event.set("reason", "its lead was removed")).await?;
    }
    Ok(())
}

async fn save(write: &mut Write, mut goal: Goal, input: GoalInput) -> Result<Goal> {
    let mut form = Form::default();
    goal.title = input.title.map_or(goal.title, |title| form.line("title", &title, limits::TITLE));
    goal.description = input.description.map_or(goal.description, |text| form.text("description", &text));
    let (started, blamed) = (goal.start_date.clone(), if input.due_date.is_some() { "due_date" } else { "start_date" });
    goal.start_date =
        input.start_date.map_or(goal.start_date, |day| given(&day).map(|day| form.day("start_date", day)));
    goal.due_date = input.due_date.map_or(goal.due_date, |day| given(&day).map(|day| form.day("due_date", day)));
    if goal.ended.is_some() && goal.start_date != started {
        form.reject("start_date", "This sprint has ended, so its start stays as it is.");
    } else if goal.due_date.is_some() && goal.start_date > goal.due_date && !form.has_rejected("start_date") {
        form.reject(blamed, "A sprint cannot be due before it starts.");
    }
    form.finish()?;
    // A lead who has since lost access may stay named, but cannot be chosen.
    if let Some(lead) = input.lead_id.filter(|lead| *lead != goal.lead_id.as_ref().map(ToString::to_string)) {
        goal.lead_id = match given(&lead) {
            Some(lead) => {
                Some(MemberInProject::assignable(&mut write.tx, &write.actor, "lead_id", lead).await?.id().clone())
            }
            None => None,
        };
    }
    sql!(
        "INSERT INTO goals (id, project_id, title, lead_id, due_date, created_at, description)
         VALUES ($1, $2, $3, $4, $5, $6, $7)
         ON CONFLICT (id) DO UPDATE SET title = $3, lead_id = $4, due_date = $5, description = $7",
        goal.id,
        write.actor.project_id(),
        goal.title,
        goal.lead_id,
        goal.due_date,
        goal.created_at,
        goal.description,
    )
    .execute(&mut write.tx)
    .await?;
    if goal.start_date != started {
        let set = "INSERT INTO sprints (goal_id, start_date) VALUES ($1, $2) ON CONFLICT (goal_id) DO UPDATE SET start_date = $2";
        let change = match &goal.start_date {
            Some(day) => sql!(set, goal.id, day),
            None => sql!("DELETE FROM sprints WHERE goal_id = $1", goal.id),
        };
        change.execute(&mut write.tx).await?;
    }
    fold_written(&mut write.tx, TextKind::Goal, goal.id.as_str()).await?;
    find(&mut write.tx, &write.actor, &goal.id.to_string()).await
}

fn select(actor: &Actor) -> Query {
    sql!(
        "SELECT g.id, g.title, g.lead_id, g.due_date, g.created_at, g.description,
           s.start_date, e.ended_at, e.next_goal_id, e.is_carrying_over,
           COALESCE(e.done, COALESCE(gone.done, 0)
                    + (SELECT COUNT(*) FROM tasks t WHERE t.goal_id = g.id AND t.status = 'done')) AS done,
           COALESCE(e.total, COALESCE(gone.done, 0)
                    + (SELECT COUNT(*) FROM tasks t WHERE t.goal_id = g.id AND t.status <> 'cancelled')) AS total,"
    )
    .then(Versioned::Goal.column())
    .then("FROM goals g LEFT JOIN sprints s ON s.goal_id = g.id LEFT JOIN sprint_ends e ON e.goal_id = g.id")
    .with("LEFT JOIN goal_pruned_tasks gone ON gone.goal_id = g.id WHERE g.project_id = ?", actor.project_id())
}

/// The goal of the actor's project that `field` names, if tasks can still be put into it.
pub(crate) async fn open_one(db: &mut Connection, actor: &Actor, field: &str, id: &str) -> Result<GoalId> {
    let goal = "SELECT g.id, EXISTS (SELECT 1 FROM sprint_ends WHERE goal_id = g.id) FROM goals g WHERE g.id = $1 AND g.project_id = $2";
    match sql!(goal, id, actor.project_id()).optional::<(GoalId, bool)>(db).await? {
        Some((id, false)) => Ok(id),
        Some(_) => Err(Error::invalid(field, "That sprint has ended. Choose another goal.")),
        None => Err(Error::invalid(field, "Choose a goal of this project.")),
    }
}

pub(crate) async fn find(db: &mut Connection, actor: &Actor, id: &str) -> Result<Goal> {
    load(db, select(actor).with("AND g.id = ?", id)).await?.pop().ok_or_else(Error::not_found)
}

async fn load(db: &mut Connection, query: Query) -> Result<Vec<Goal>> {
    let rows = query.rows(db).await?;
    let names = Names::for_rows(db, &rows, "lead_id").await?;
    let goal = |row: &Row| {
        let lead_id = row.get::<Option<_>>("lead_id")?;
        let ended = match row.get("ended_at")? {
            Some(at) => Some(SprintEnd {
                at,
                next_goal_id: row.get("next_goal_id")?,
                is_carrying_over: row.get("is_carrying_over")?,
            }),
            None => None,
        };
        Ok(Goal {
            id: row.get("id")?,
            title: row.get("title")?,
            description: row.get("description")?,
            lead: names.optional(lead_id.as_ref()),
            lead_id,
            start_date: row.get("start_date")?,
            due_date: row.get("due_date")?,
            ended,
            progress: Progress { done: row.get("done")?, total: row.get("total")? },
            version: row.get("version")?,
            created_at: row.get("created_at")?,
        })
    };
    rows.iter().map(goal).collect()
}
