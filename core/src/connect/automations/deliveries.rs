//! What another system posts to a trigger. Its secret is the only credential.

use hmac::{Hmac, KeyInit, Mac};
use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::automations::{DeliveryOutcome, Receipt, Run};
use muster_model::ids::WorkspaceId;
use muster_model::members::MemberKind;
use muster_model::tasks::Task;
use muster_model::{Error, ErrorCode, Keyed, Result};
use sha2::Sha256;

use super::kind::TRIGGER;
use super::payload::Payload;
use super::record::Automation;
use super::runs::{SELECT_RUNS, run_that_made};
use super::template;
use crate::access::holding::Stored;
use crate::access::{Outsider, Place, rate_limit};
use crate::store::keys::same_secret;
use crate::store::turns::Share;
use crate::store::{Connection, FromRow};
use crate::{Caller, Muster};

pub struct Delivery<'a> {
    pub body: &'a [u8],
    pub is_form: bool,
    /// One of these must be the trigger's, unless the body is signed.
    pub secrets: Vec<Secret>,
    /// GitHub's: `sha256=` and the HMAC of the body, in hex.
    pub signature: Option<&'a str>,
    /// The sender's id for the delivery, which is the same each time that it tries.
    pub key: Option<&'a str>,
    /// GitHub sends a ping when a webhook is set up.
    pub is_ping: bool,
}

impl Muster {
    pub async fn deliver(&self, caller: &Caller, trigger: &str, delivery: Delivery<'_>) -> Result<Receipt> {
        // A token grants nothing here, but a bad one is refused, as it is everywhere.
        let sender = self.outsider(caller).await?;
        let (trigger, workspace_id) = find(&mut self.read_as_outsider(&sender), trigger).await?;
        match self.accept_delivery(caller, &sender, &trigger, &workspace_id, &delivery).await {
            Ok(Run { task_id, outcome, .. }) => Ok(Receipt { id: task_id.clone(), task_id, outcome }),
            Err(error) if error.code.status() < 500 => {
                // The refusal stands whether or not it could be noted.
                let _ = self.note_refusal(&sender, &trigger, &error).await;
                Err(error)
            }
            Err(error) => Err(error),
        }
    }

    async fn accept_delivery(
        &self,
        caller: &Caller,
        sender: &Outsider,
        trigger: &Automation,
        workspace_id: &WorkspaceId,
        delivery: &Delivery<'_>,
    ) -> Result<Run> {
        // Before any lock, so that a stranger can neither hold up writes nor use up the trigger's limit.
        self.authenticate(trigger, delivery)?;
        let read = if delivery.is_form { Payload::from_form } else { Payload::from_json };
        let (body, task, name) = (delivery.body.to_vec(), trigger.task.clone(), trigger.name.clone());
        // Filled before the lock, and again under it only if the trigger was changed in between.
        let fill = move || read(&body).map(|payload| (template::fill(&task, &payload, &name), payload));
        let filled = self.in_turn(&Share::of_workspace(workspace_id), delivery.body.len(), fill).await?;
        let (mut filled, payload) = filled.map_err(|error| {
            ErrorCode::Malformed.saying(format!("The body is not JSON: {error}. Send JSON or a form."))
        })?;
        let unlocked = trigger;
        let mut write = self.write_as_outsider(sender).await?;
        write.lock_workspace(workspace_id).await?;
        let (mut trigger, _) = find(&mut write.tx, &trigger.id).await?;
        self.authenticate(&trigger, delivery)?;
        rate_limit::DELIVERIES.bucket(self, &[&trigger.id]).spend(&mut write.tx).await?;

        let key = delivery.key.map(|key| self.keys().sign("delivery", &[key]));
        let first = sql!(SELECT_RUNS)
            .with("WHERE automation_id = ?", &trigger.id)
            .with("AND key = ?", &key)
            .optional::<Run>(&mut write.tx)
            .await?;
        let repeat =
            first.map(|first| Run { at: self.now(), outcome: DeliveryOutcome::Repeated, note: String::new(), ..first });
        if let Some(run) = repeat.or_else(|| delivery.is_ping.then(|| self.idle_run(DeliveryOutcome::Ping, ""))) {
            trigger.note_run(&mut write.tx, &run, None).await?;
            return write.commit().await.map(|()| run);
        }

        let (mut write, way_back) = write.on_behalf_of(caller, workspace_id, &trigger.author_id).await?;
        if write.actor.is_paused() {
            let message =
                "An agent wrote this trigger, and all agents are paused. Deliver again once they are resumed.";
            return Err(ErrorCode::AgentsPaused.saying(message));
        }
        write.enter(&trigger.project_id).await?;
        if trigger.pause.is_none() {
            let author = write.actor.facts.clone();
            let paused = trigger.follow(&mut write, &author).await?;
            write.record_all(Vec::from_iter(paused)).await?;
        }
        if let Some(pause) = trigger.pause {
            way_back.leave(write).commit().await?;
            let message = format!("This trigger is paused. {} Deliver again once it is resumed.", pause.label());
            return Err(ErrorCode::InvalidTransition.saying(message));
        }
        if (&trigger.task, &trigger.name) != (&unlocked.task, &unlocked.name) {
            filled = template::fill(&trigger.task, &payload, &trigger.name);
        }
        if write.actor.member.kind == MemberKind::Agent {
            let (title, description) = (filled.title.clone(), filled.description.clone());
            let action = Stored::FireTrigger { trigger: trigger.id.clone(), title, description, key: key.clone() };
            write.submit_to_rules(action).await?;
        }
        let task = trigger.make_task(&mut write, filled.title, Some(filled.description)).await?;
        let note = if filled.missing.is_empty() {
            String::new()
        } else {
            format!("Missing, and left empty: {}.", filled.missing.join(", "))
        };
        let run = run_that_made(&task, note);
        trigger.note_run(&mut write.tx, &run, key.as_deref()).await?;
        write.commit(trigger.event(Action::TriggerFired).set("task_id", &task.id)).await?;
        Ok(run)
    }

    /// For the author of a trigger whose task a rule held, once that is approved.
    pub(crate) async fn fire_approved_trigger(
        &self,
        caller: &Caller,
        project: &str,
        trigger: &str,
        (title, description): (&str, &str),
        key: Option<&str>,
    ) -> Result<Task> {
        let mut write = self.write(caller, Place::Project(project), TRIGGER.needs).await?;
        let trigger = TRIGGER.find(&mut write.tx, &write.actor, trigger).await?;
        let earlier = sql!("SELECT 1 FROM automation_runs WHERE automation_id = $1 AND key = $2", trigger.id, key);
        if earlier.exists(&mut write.tx).await? {
            return Err(ErrorCode::InvalidTransition.saying("This delivery was repeated, and has its task already."));
        }
        let task = trigger.make_task(&mut write, title.to_owned(), Some(description.to_owned())).await?;
        trigger.note_run(&mut write.tx, &run_that_made(&task, "It was approved.".to_owned()), key).await?;
        write.commit(trigger.event(Action::TriggerFired).set("task_id", &task.id)).await?;
        Ok(task)
    }

    fn authenticate(&self, trigger: &Automation, delivery: &Delivery<'_>) -> Result<()> {
        let secret = self.secret_of(trigger);
        let is_signed = |signature: &str| {
            let mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes()).ok()?.chain_update(delivery.body);
            mac.verify_slice(&hex::decode(signature.strip_prefix("sha256=")?).ok()?).ok()
        };
        if delivery.secrets.iter().any(|sent| same_secret(sent.expose(), secret.expose()))
            || delivery.signature.and_then(is_signed).is_some()
        {
            return Ok(());
        }
        Err(ErrorCode::Unauthenticated
            .saying("The secret is missing or wrong. Send it in X-Webhook-Secret or Authorization, or sign with X-Hub-Signature-256."))
    }

    /// Refusals are noted at a bounded rate, since anyone who knows the address can cause one.
    async fn note_refusal(&self, sender: &Outsider, trigger: &Automation, error: &Error) -> Result<()> {
        let bucket = rate_limit::LOGGED_REFUSALS.bucket(self, &[&trigger.id]);
        bucket.check(&mut self.read_as_outsider(sender)).await?;
        let mut write = self.write_as_outsider(sender).await?;
        bucket.spend(&mut write.tx).await?;
        trigger.note_run(&mut write.tx, &self.idle_run(DeliveryOutcome::Refused, &error.message), None).await?;
        write.commit().await
    }

    fn idle_run(&self, outcome: DeliveryOutcome, note: &str) -> Run {
        Run { at: self.now(), outcome, task_id: None, task_number: None, note: note.to_owned() }
    }
}

async fn find(db: &mut Connection, id: &str) -> Result<(Automation, WorkspaceId)> {
    let query = Automation::select_with_workspace().with("WHERE a.id = ? AND a.kind = 'trigger'", id);
    let row = query.rows(db).await?.pop().ok_or_else(Error::not_found)?;
    Ok((Automation::from_row(&row)?, row.get("workspace_id")?))
}
