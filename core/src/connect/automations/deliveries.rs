//! What another system posts to a trigger. Its secret is the only credential.

use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::automations::{DeliveryOutcome, FilledTemplate, Receipt, Run};
use muster_model::ids::WorkspaceId;
use muster_model::members::MemberKind;
use muster_model::tasks::Task;
use muster_model::{Error, ErrorCode, Keyed, Result, Timestamp};

use super::kind::TRIGGER;
use super::payload::Payload;
use super::record::Automation;
use super::runs::run_that_made;
use super::{filters, proof, pull_requests, template};
use crate::access::holding::Stored;
use crate::access::rate_limit::Limit;
use crate::access::{Outsider, Place, rate_limit};
use crate::store::turns::Share;
use crate::store::{Connection, FromRow};
use crate::work::tasks::PullRequestNews;
use crate::{Caller, Muster};

#[derive(Default)]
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
    /// Names and values, for the filters and for Standard Webhooks' signature.
    pub headers: Vec<(String, String)>,
}

impl Delivery<'_> {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(one, _)| one.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    }
}

/// What a trigger makes of a delivery.
struct Reading {
    /// `skipped` is set if a filter stops it.
    filled: FilledTemplate,
    repeat_key: Option<Vec<String>>,
    firing_since: Option<Timestamp>,
    /// Set for a delivery about a pull request, to which neither the filters nor the repeat key apply.
    news: Option<Result<PullRequestNews>>,
}

impl Reading {
    fn of(trigger: &Automation, headers: &[(String, String)], payload: &Payload) -> Self {
        let news = trigger.rules.link_pull_requests.then(|| pull_requests::news_in(headers, payload)).flatten();
        let skipped = filters::unmet(&trigger.rules.filters, headers, payload).filter(|_| news.is_none());
        let repeat_key = trigger.rules.repeat_key.as_deref().filter(|_| news.is_none());
        Self {
            filled: FilledTemplate { skipped, ..template::fill(&trigger.task, payload, &trigger.name) },
            repeat_key: repeat_key.and_then(|key| template::fill_key(key, payload)),
            firing_since: trigger.firing_since(payload),
            news,
        }
    }
}

impl Muster {
    pub async fn deliver(&self, caller: &Caller, trigger: &str, delivery: Delivery<'_>) -> Result<Receipt> {
        // A token grants nothing here, but a bad one is refused, as it is everywhere.
        let sender = self.outsider(caller).await?;
        let (trigger, workspace_id) = find(&mut self.read_as_outsider(&sender), trigger).await?;
        match self.accept_delivery(caller, &sender, &trigger, &workspace_id, &delivery).await {
            Ok(Run { task_id, outcome, note, .. }) => {
                let reason = (outcome == DeliveryOutcome::Skipped).then_some(note);
                Ok(Receipt { id: task_id.clone(), task_id, outcome, reason })
            }
            Err(error) if error.code.status() < 500 => {
                // The refusal stands whether or not it could be noted.
                let run = self.idle_run(DeliveryOutcome::Refused, &error.message);
                let _ = self.note_within(rate_limit::LOGGED_REFUSALS, &sender, &trigger, &run).await;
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
        proof::verify(&self.secret_of(trigger), delivery, self.now())?;
        let parse = if delivery.is_form { Payload::from_form } else { Payload::from_json };
        let (body, headers, copy) = (delivery.body.to_vec(), delivery.headers.clone(), trigger.clone());
        // Read before the lock, and again under it only if the trigger was changed in between.
        let read = move || parse(&body).map(|payload| (Reading::of(&copy, &headers, &payload), payload));
        let read = self.in_turn(&Share::of_workspace(workspace_id), delivery.body.len(), read).await?;
        let (mut reading, payload) = read.map_err(|error| {
            ErrorCode::Malformed.saying(format!("The body is not JSON: {error}. Send JSON or a form."))
        })?;
        if let Some(reason) = reading.filled.skipped.as_deref().filter(|_| !delivery.is_ping) {
            // A busy sender's other events must neither hold up writes nor use up the trigger's limit.
            let run = self.idle_run(DeliveryOutcome::Skipped, reason);
            let _ = self.note_within(rate_limit::LOGGED_SKIPS, sender, trigger, &run).await;
            return Ok(run);
        }
        let unlocked = trigger;
        let mut write = self.write_as_outsider(sender).await?;
        write.lock_workspace(workspace_id).await?;
        let (mut trigger, _) = find(&mut write.tx, &trigger.id).await?;
        let signed_id = proof::verify(&self.secret_of(&trigger), delivery, self.now())?;
        rate_limit::DELIVERIES.bucket(self, &[&trigger.id]).spend(&mut write.tx).await?;
        if trigger != *unlocked {
            reading = Reading::of(&trigger, &delivery.headers, &payload);
        }
        let Reading { filled, repeat_key, firing_since, news } = reading;

        let key = match repeat_key {
            Some(fields) => Some(self.keys().sign("repeat key", &Vec::from_iter(fields.iter().map(String::as_str)))),
            None => signed_id.or(delivery.key).map(|key| self.keys().sign("delivery", &[key])),
        };
        let idle = match &filled.skipped {
            _ if delivery.is_ping => Some(self.idle_run(DeliveryOutcome::Ping, "")),
            reason => reason.as_deref().map(|reason| self.idle_run(DeliveryOutcome::Skipped, reason)),
        };
        let first = trigger.first_delivery(&mut write.tx, key.as_deref(), firing_since).await?;
        let repeat =
            first.map(|first| Run { at: self.now(), outcome: DeliveryOutcome::Repeated, note: String::new(), ..first });
        if let Some(run) = repeat.or(idle) {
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
        if let Some(news) = news.transpose()? {
            let writing = (write, way_back);
            return Box::pin(pull_requests::follow_pull_request(writing, &trigger, &news, key.as_deref())).await;
        }
        if write.actor.member.kind == MemberKind::Agent {
            let (title, description) = (filled.title.clone(), filled.description.clone());
            let action = Stored::FireTrigger { trigger: trigger.id.clone(), title, description, key: key.clone() };
            write.submit_to_rules(action).await?;
        }
        let (task, unassigned) = trigger.make_task(&mut write, filled.title, Some(filled.description)).await?;
        let missing = if filled.missing.is_empty() {
            String::new()
        } else {
            format!("Missing, and left empty: {}.", filled.missing.join(", "))
        };
        let run = run_that_made(&task, format!("{unassigned} {missing}").trim().to_owned());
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
        let (task, unassigned) = trigger.make_task(&mut write, title.to_owned(), Some(description.to_owned())).await?;
        let run = run_that_made(&task, format!("It was approved. {unassigned}").trim().to_owned());
        trigger.note_run(&mut write.tx, &run, key).await?;
        write.commit(trigger.event(Action::TriggerFired).set("task_id", &task.id)).await?;
        Ok(task)
    }

    /// Refusals and skips are noted at a bounded rate, since nothing else limits them.
    async fn note_within(&self, limit: Limit, sender: &Outsider, trigger: &Automation, run: &Run) -> Result<()> {
        let bucket = limit.bucket(self, &[&trigger.id]);
        bucket.check(&mut self.read_as_outsider(sender)).await?;
        let mut write = self.write_as_outsider(sender).await?;
        bucket.spend(&mut write.tx).await?;
        trigger.note_run(&mut write.tx, run, None).await?;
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
