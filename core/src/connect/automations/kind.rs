//! What differs between schedules and triggers, and finding those of one kind.

use muster_model::audit::Action;
use muster_model::automations::TaskTemplate;
use muster_model::quotas::Quota;
use muster_model::{Page, Paging, Permission, Result, limits};

use super::record::{Automation, COLUMNS};
use crate::access::{Actor, Write};
use crate::store::paging::Window;
use crate::store::{Connection, Query};

#[derive(PartialEq)]
pub(super) struct Kind {
    pub name: &'static str,
    pub needs: Permission,
    quota: Quota,
    pub created: Action,
    pub updated: Action,
    pub deleted: Action,
    pub paused: Action,
    pub resumed: Action,
}

pub(super) const SCHEDULE: Kind = Kind {
    name: "schedule",
    needs: Permission::ScheduleManage,
    quota: Quota::Schedules,
    created: Action::ScheduleCreated,
    updated: Action::ScheduleUpdated,
    deleted: Action::ScheduleDeleted,
    paused: Action::SchedulePaused,
    resumed: Action::ScheduleResumed,
};

pub(super) const TRIGGER: Kind = Kind {
    name: "trigger",
    needs: Permission::TriggerManage,
    quota: Quota::Triggers,
    created: Action::TriggerCreated,
    updated: Action::TriggerUpdated,
    deleted: Action::TriggerDeleted,
    paused: Action::TriggerPaused,
    resumed: Action::TriggerResumed,
};

impl Kind {
    /// The start of a query for the schedules or the triggers of the actor's project.
    pub fn select(&self, actor: &Actor) -> Query {
        sql!("SELECT")
            .then(COLUMNS)
            .with("FROM automations a WHERE project_id = ?", actor.project_id())
            .with("AND kind = ?", self.name)
    }

    pub async fn find(&self, db: &mut Connection, actor: &Actor, id: &str) -> Result<Automation> {
        self.select(actor).with("AND id = ?", id).one(db).await
    }

    /// The oldest first. A page of long templates ends early.
    pub async fn page(&self, db: &mut Connection, actor: &Actor, paging: &Paging) -> Result<Page<Automation>> {
        // A project has few, and a client that names no limit has always got them all.
        let paging = Paging { limit: paging.limit.or(Some(limits::MAX_PAGE_SIZE)), cursor: paging.cursor.clone() };
        let mut window = Window::<String>::new(&paging)?;
        let sizes = "SELECT CAST(octet_length(task) AS BIGINT) FROM automations WHERE project_id = $1 AND kind = $2";
        let sizes = sql!(sizes, actor.project_id(), self.name).with_some("AND id > ?", window.after.as_ref());
        window.fit(db, sizes.then("ORDER BY id")).await?;
        let onward = self.select(actor).with_some("AND id > ?", window.after.as_ref());
        Ok(window.page(onward.with("ORDER BY id LIMIT ?", window.rows()).all(db).await?, |last: &Automation| {
            last.id.clone()
        }))
    }

    /// A new schedule or trigger, which is empty and not saved yet.
    pub async fn blank(&'static self, write: &mut Write, id: String) -> Result<Automation> {
        let existing =
            sql!("SELECT 1 FROM automations WHERE project_id = $1 AND kind = $2", write.actor.project_id(), self.name);
        write.check_room(self.quota, "name", existing).await?;
        Ok(Automation {
            id,
            kind: self,
            project_id: write.actor.project()?.id,
            name: String::new(),
            author_id: write.actor.member.id.clone(),
            pause: None,
            task: TaskTemplate::default(),
            cron: String::new(),
            timezone: "UTC".to_owned(),
            next_run_at: None,
            salt: String::new(),
            rules: Default::default(),
            version: 1,
        })
    }
}
