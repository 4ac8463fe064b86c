//! Looking after triggers. No secret is stored: each is derived from its trigger's salt and the server's key.

use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::automations::{FilledTemplate, Pause, Run, TemplateTrial, Trigger, TriggerInput};
use muster_model::ids::{MemberId, TriggerId};
use muster_model::{ErrorCode, Keyed, Page, Paging, Result, limits};

use super::kind::TRIGGER;
use super::payload::Payload;
use super::record::Automation;
use super::runs::SELECT_RUNS;
use super::{filters, proof, template};
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Place, Read};
use crate::store::Connection;
use crate::store::keys::{new_id, random_secret};
use crate::store::versions::check_version;
use crate::text::input::Form;
use crate::{Caller, Muster};

const RECENT: i64 = 20;

impl Muster {
    /// The oldest first.
    pub async fn triggers(&self, caller: &Caller, project: &str) -> Result<Page<Trigger>> {
        self.trigger_page(caller, project, &Paging::default()).await
    }

    pub async fn trigger_page(&self, caller: &Caller, project: &str, paging: &Paging) -> Result<Page<Trigger>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), TRIGGER.needs).await?;
        let Page { items: all, next_cursor } = TRIGGER.page(&mut db, &actor, paging).await?;
        let names = Names::load(&mut db, all.iter().flat_map(members_named_by).collect()).await?;
        let items = all.into_iter().map(|trigger| self.trigger_view(trigger, &names, false)).collect::<Result<_>>()?;
        Ok(Page { items, next_cursor })
    }

    pub async fn trigger(&self, caller: &Caller, project: &str, trigger: &str) -> Result<Trigger> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), TRIGGER.needs).await?;
        let found = TRIGGER.find(&mut db, &actor, trigger).await?;
        self.describe_trigger(&mut db, found, false).await
    }

    /// A trigger's latest deliveries, newest first.
    pub async fn deliveries(&self, caller: &Caller, project: &str, trigger: &str) -> Result<Page<Run>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), TRIGGER.needs).await?;
        let id = TRIGGER.find(&mut db, &actor, trigger).await?.id;
        sql!(SELECT_RUNS)
            .with("WHERE automation_id = ?", id)
            .with("ORDER BY id DESC LIMIT ?", RECENT)
            .all(&mut db)
            .await
            .map(Page::whole)
    }

    pub async fn try_template(&self, caller: &Caller, project: &str, trial: TemplateTrial) -> Result<FilledTemplate> {
        self.read(caller, Place::Project(project), TRIGGER.needs).await?;
        let mut form = Form::default();
        template::check(&mut form, &trial.task);
        let payload = Payload::from_json(form.text("payload", &trial.payload).as_bytes());
        let payload = payload
            .inspect_err(|error| form.reject("payload", format!("This is not JSON: {error}. Correct it there.")));
        // The form asks for a preview before its title is typed.
        if !trial.task.title.trim().is_empty() {
            form.line("task.title", &trial.task.title, limits::TITLE);
        }
        form.text("task.description", trial.task.description.as_deref().unwrap_or_default());
        let asked = filters::checked(&mut form, trial.filters.as_deref().unwrap_or_default());
        form.finish()?;
        let payload = payload.map_err(|_| ErrorCode::Internal)?;
        let skipped = filters::unmet(asked.iter().filter(|filter| filter.field.is_some()), &[], &payload);
        Ok(FilledTemplate { skipped, ..template::fill(&trial.task, &payload, "(the trigger's name)") })
    }

    /// Without `trigger`, creates one, and shows its secret.
    pub async fn save_trigger(
        &self,
        caller: &Caller,
        project: &str,
        trigger: Option<&str>,
        input: TriggerInput,
    ) -> Result<Trigger> {
        let caller = &caller.asking(|| Stored::SaveTrigger { trigger: trigger.map(Into::into), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), TRIGGER.needs).await?;
        let before = match trigger {
            Some(id) => TRIGGER.find(&mut write.tx, &write.actor, id).await?,
            None => {
                Automation { salt: new_salt(), ..TRIGGER.blank(&mut write, new_id::<TriggerId>().to_string()).await? }
            }
        };
        check_version(input.version.filter(|_| trigger.is_some()), before.version)?;
        let (mut form, is_paused) = (Form::default(), input.paused);
        let after = before.clone().changed_by(&mut write, &mut form, input).await?;
        template::check(&mut form, &after.task);
        let pass = write.actor.read_pass();
        let saved = after.save(write, form, &before, is_paused).await?;
        self.describe_trigger(&mut self.read_as_member_again(&pass), saved, trigger.is_none()).await
    }

    /// The old secret stops working at once. Whoever holds the new one answers for its use, and so becomes the author.
    pub async fn rotate_trigger(&self, caller: &Caller, project: &str, trigger: &str) -> Result<Trigger> {
        let caller = &caller.asking(|| Stored::RotateTrigger { trigger: trigger.into() });
        let mut write = self.write(caller, Place::Project(project), TRIGGER.needs).await?;
        let before = TRIGGER.find(&mut write.tx, &write.actor, trigger).await?;
        let pause = before.pause.filter(|pause| *pause == Pause::ByHand);
        let mut after =
            Automation { salt: new_salt(), author_id: write.actor.member.id.clone(), pause, ..before.clone() };
        after.store(&mut write.tx).await?;
        after.advance_version(&mut write.tx).await?;
        let event = after
            .event(Action::TriggerRotated)
            .change("author_id", before.author_id, &after.author_id)
            .change_optional("paused", before.pause.map(Keyed::key), pause.map(Keyed::key));
        let view = self.describe_trigger(&mut write.tx, after, true).await?;
        write.commit(event).await?;
        Ok(view)
    }

    pub async fn delete_trigger(&self, caller: &Caller, project: &str, trigger: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteTrigger { trigger: trigger.into() });
        let mut write = self.write(caller, Place::Project(project), TRIGGER.needs).await?;
        TRIGGER.find(&mut write.tx, &write.actor, trigger).await?.delete(write).await
    }

    pub(super) fn secret_of(&self, trigger: &Automation) -> Secret {
        format!("whs_{}", self.keys().sign("trigger", &[&trigger.id, &trigger.salt])).into()
    }

    async fn describe_trigger(&self, db: &mut Connection, trigger: Automation, shows_secret: bool) -> Result<Trigger> {
        let names = Names::load(db, members_named_by(&trigger).collect()).await?;
        self.trigger_view(trigger, &names, shows_secret)
    }

    fn trigger_view(&self, trigger: Automation, names: &Names, shows_secret: bool) -> Result<Trigger> {
        let secret = shows_secret.then(|| self.secret_of(&trigger));
        Ok(Trigger {
            signing_secret: secret.as_ref().map(proof::signing_secret),
            secret,
            url: self.link(&format!("/api/v1/hooks/{}", trigger.id)),
            author: names.get(&trigger.author_id)?,
            paused: trigger.pause.is_some(),
            paused_reason: trigger.pause,
            version: trigger.version,
            id: trigger.id.into(),
            name: trigger.name,
            task: trigger.task,
            preset: trigger.rules.preset,
            filters: trigger.rules.filters,
            repeat_key: trigger.rules.repeat_key,
            assignee: names.optional(trigger.rules.assignee_id.as_ref()),
            assignee_id: trigger.rules.assignee_id,
            link_pull_requests: trigger.rules.link_pull_requests,
            complete_on_merge: trigger.rules.complete_on_merge,
        })
    }
}

fn members_named_by(trigger: &Automation) -> impl Iterator<Item = MemberId> + use<> {
    [Some(trigger.author_id.clone()), trigger.rules.assignee_id.clone()].into_iter().flatten()
}

fn new_salt() -> String {
    random_secret().expose().to_owned()
}
