//! What a trigger does beyond filling its template: checking and storing that.

use muster_model::automations::{TaskTemplate, TriggerInput, TriggerRules};
use muster_model::ids::Id;
use muster_model::trigger_presets::TriggerPreset;
use muster_model::{ErrorCode, Keyed, Permission, Result};

use super::record::Automation;
use super::{filters, template};
use crate::access::Write;
use crate::access::audit::Event;
use crate::access::rights::MemberInProject;
use crate::store::Transaction;
use crate::text::input::{Form, given};

impl Automation {
    pub async fn store_rules(&self, tx: &mut Transaction) -> Result<()> {
        let rules = serde_json::to_string(&self.rules).map_err(|_| ErrorCode::Internal)?;
        let store = "INSERT INTO trigger_rules (id, rules) VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET rules = $2";
        sql!(store, self.id, rules).execute(tx).await.map(drop)
    }

    /// Filters and the repeat key are users' text, so the log says only that they changed.
    pub fn with_changed_rules(&self, before: &Self, event: Event) -> Event {
        let (before, after) = (&before.rules, &self.rules);
        let switch = |is_on: bool| if is_on { "on" } else { "off" };
        let event = event
            .change_optional("preset", before.preset.map(Keyed::key), after.preset.map(Keyed::key))
            .change_optional("assignee_id", before.assignee_id.as_ref(), after.assignee_id.as_ref())
            .change("link_pull_requests", switch(before.link_pull_requests), switch(after.link_pull_requests))
            .change("complete_on_merge", switch(before.complete_on_merge), switch(after.complete_on_merge));
        let event = if after.filters == before.filters { event } else { event.set("filters", "edited") };
        if after.repeat_key == before.repeat_key { event } else { event.set("repeat_key", "edited") }
    }

    /// A preset that is new to the trigger gives whatever `input` leaves out.
    pub async fn changed_by(mut self, write: &mut Write, form: &mut Form, input: TriggerInput) -> Result<Self> {
        let before = self.clone();
        let rules = &mut self.rules;
        if let Some(key) = &input.preset {
            rules.preset = form.choice("preset", given(key));
        }
        let has_pull_requests = rules.preset.is_some_and(TriggerPreset::has_pull_requests);
        if rules.preset != before.rules.preset {
            rules.link_pull_requests = has_pull_requests;
            if let Some(preset) = rules.preset {
                let TaskTemplate { title, description, .. } = preset.task();
                (self.task.title, self.task.description) = (title, description);
                (rules.filters, rules.repeat_key) = (preset.filters(), Some(preset.repeat_key().to_owned()));
            }
        }
        if let Some(asked) = &input.filters {
            rules.filters = filters::checked(form, asked);
        }
        if let Some(key) = &input.repeat_key {
            rules.repeat_key = given(key).map(|key| template::checked_key(form, key));
        }
        rules.link_pull_requests = input.link_pull_requests.unwrap_or(rules.link_pull_requests);
        rules.complete_on_merge =
            input.complete_on_merge.unwrap_or(rules.complete_on_merge && rules.link_pull_requests);
        if rules.link_pull_requests && !has_pull_requests {
            form.reject("link_pull_requests", "Only a trigger for GitHub or GitLab links pull requests.");
        }
        if rules.complete_on_merge && !rules.link_pull_requests {
            form.reject("complete_on_merge", "Link pull requests too, or leave this off.");
        }
        match input.assignee_id.as_ref().map(given) {
            Some(Some(member)) if rules.assignee_id.as_ref().is_none_or(|id| id.as_str() != member) => {
                write.actor.require(Permission::TaskAssign)?;
                let found = MemberInProject::assignable(&mut write.tx, &write.actor, "assignee_id", member).await?;
                rules.assignee_id = Some(found.id().clone());
            }
            Some(None) => rules.assignee_id = None,
            _ => {}
        }
        self.name = input.name.unwrap_or(self.name);
        self.task = input.task.unwrap_or(self.task);
        // Whoever does more than pause it becomes its author, and so the one who assigns its tasks.
        if self.rules.assignee_id.is_some() && (input.paused != Some(true) || self != before) {
            write.actor.require(Permission::TaskAssign)?;
        }
        // A trigger acts with all its agent's rights, so a token that has fewer must not reach the others through it.
        if write.actor.token_id.is_some() && (input.paused != Some(true) || self != before) {
            let TriggerRules { link_pull_requests, complete_on_merge, .. } = self.rules;
            for (is_on, key) in
                [(link_pull_requests, Permission::TaskUpdate), (complete_on_merge, Permission::TaskComplete)]
            {
                if is_on && !write.actor.allows(key) {
                    write.actor.require(key)?;
                }
            }
        }
        Ok(self)
    }
}
