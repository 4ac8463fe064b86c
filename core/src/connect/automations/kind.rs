//! What differs between schedules and triggers, and finding those of one kind.

use muster_model::audit::Action;
use muster_model::automations::TaskTemplate;
use muster_model::{Error, Permission, Result, limits};

use super::record::{Automation, COLUMNS};
use crate::access::{Actor, Write};
use crate::store::{Connection, Query};

#[derive(PartialEq)]
pub(super) struct Kind {
    pub name: &'static str,
    pub needs: Permission,
    pub created: Action,
    pub updated: Action,
    pub deleted: Action,
    pub paused: Action,
    pub resumed: Action,
}

pub(super) const SCHEDULE: Kind = Kind {
    name: "schedule",
    needs: Permission::ScheduleManage,
    created: Action::ScheduleCreated,
    updated: Action::ScheduleUpdated,
    deleted: Action::ScheduleDeleted,
    paused: Action::SchedulePaused,
    resumed: Action::ScheduleResumed,
};

pub(super) const TRIGGER: Kind = Kind {
    name: "trigger",
    needs: Permission::TriggerManage,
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

    /// A new schedule or trigger, which is empty and not saved yet.
    pub async fn blank(&'static self, write: &mut Write, id: String) -> Result<Automation> {
        if self.select(&write.actor).rows(&mut write.tx).await?.len() >= limits::AUTOMATIONS {
            let message = format!("A project has at most {} {}s. Delete one first.", limits::AUTOMATIONS, self.name);
            return Err(Error::invalid("name", message));
        }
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
        })
    }
}
