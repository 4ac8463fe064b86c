//! Looking after a workspace's webhooks. One of a project does not exist for those who cannot read that project.

use muster_model::accounts::Secret;
use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId, WebhookId};
use muster_model::projects::Project;
use muster_model::quotas::Quota;
use muster_model::webhooks::{Webhook, WebhookInput, WebhookPause, is_known_event, wants_event};
use muster_model::{Error, Keyed, Page, Paging, Permission, Result, limits};

use super::endpoint::Endpoint;
use crate::access::audit::Event;
use crate::access::rights::Names;
use crate::access::{Actor, Need, Place, Read, Write};
use crate::store::paging::Window;
use crate::store::versions::check_version;
use crate::store::{Connection, Query};
use crate::text::input::Form;
use crate::{Caller, Muster};

impl Muster {
    /// The oldest first.
    pub async fn webhooks(&self, caller: &Caller, workspace: &str, paging: &Paging) -> Result<Page<Webhook>> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let manager = Manager::of(&mut db, &actor).await?;
        let window = Window::<WebhookId>::new(paging)?;
        let onward = manager.visible().with_some("AND w.id > ?", window.after.as_ref());
        let found = onward.with("ORDER BY w.id LIMIT ?", window.rows()).all(&mut db).await?;
        Ok(window.page(manager.views(&mut db, found).await?, |last| last.id.clone()))
    }

    pub async fn webhook(&self, caller: &Caller, workspace: &str, webhook: &str) -> Result<Webhook> {
        let Read { mut db, actor } = self.read(caller, Place::Workspace(workspace), Need::Membership).await?;
        let manager = Manager::of(&mut db, &actor).await?;
        let found = manager.find(&mut db, webhook).await?;
        manager.view(&mut db, found, None).await
    }

    /// Without `webhook`, creates one, and shows its secret.
    pub async fn save_webhook(
        &self,
        caller: &Caller,
        workspace: &str,
        webhook: Option<&str>,
        input: WebhookInput,
    ) -> Result<Webhook> {
        // Only a manager makes the server look up a name, and nobody waits for the lock meanwhile.
        let admitted = self.admit_to_write(caller, Place::Workspace(workspace), Need::Membership).await?;
        require_a_manager(&admitted.clone().into_actor())?;
        let mut form = Form::default();
        let url = match input.url.clone().or_else(|| webhook.is_none().then(Secret::default)) {
            Some(url) => self.check_webhook_url(&mut form, &url).await,
            None => None,
        };

        let mut write = self.begin_write(admitted).await?;
        let manager = Manager::of(&mut write.tx, &write.actor).await?;
        let (before, secret) = match webhook {
            Some(id) => (manager.find(&mut write.tx, id).await?, None),
            None => {
                let all = "SELECT 1 FROM webhooks WHERE workspace_id = $1 AND member_id IS NULL";
                let all = sql!(all, write.actor.workspace.id);
                write.check_room(Quota::Webhooks, "url", all).await?;
                Endpoint::begin(self.keys(), &write.actor).map(|(endpoint, secret)| (endpoint, Some(secret)))?
            }
        };
        check_version(input.version.filter(|_| webhook.is_some()), before.version)?;
        let mut after = before.clone();
        if let Some(url) = url {
            after.point_at(self.keys(), url, &write.actor.member.id)?;
        }
        if let Some(events) = &input.events {
            after.events = checked_events(&mut form, events);
        }
        if let Some(named) = &input.project_id {
            after.project_id = named.as_deref().and_then(|named| manager.chosen_project(&mut form, named));
        }
        after.format = form.choice("format", input.format.as_deref()).unwrap_or(before.format);
        form.finish()?;

        let is_edited = after != before;
        if is_edited || input.paused == Some(false) {
            take_over(&mut after, &write.actor);
        }
        after.pause = match (input.paused, after.pause) {
            (Some(true), _) => Some(WebhookPause::ByHand),
            (Some(false), _) => None,
            (None, Some(WebhookPause::Failing | WebhookPause::Gone)) if !after.has_the_url_of(&before) => None,
            (None, pause) => pause,
        };
        let action = match (before.pause, after.pause) {
            _ if webhook.is_none() => Action::WebhookCreated,
            _ if after == before => return manager.view(&mut write.tx, after, None).await,
            (Some(_), None) => Action::WebhookResumed,
            (_, Some(_)) if !is_edited => Action::WebhookPaused,
            _ => Action::WebhookUpdated,
        };
        manager.commit_change(write, action, (&before, after), secret).await
    }

    /// Whoever holds the new secret answers for its use, and so becomes the author. With the `version` that they saw,
    /// they cannot take over an address that was given since.
    pub async fn rotate_webhook(
        &self,
        caller: &Caller,
        workspace: &str,
        webhook: &str,
        version: Option<i64>,
    ) -> Result<Webhook> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let manager = Manager::of(&mut write.tx, &write.actor).await?;
        let before = manager.find(&mut write.tx, webhook).await?;
        check_version(version, before.version)?;
        let mut after = before.clone();
        let secret = after.replace_secret(self.keys(), self.now())?;
        take_over(&mut after, &write.actor);
        manager.commit_change(write, Action::WebhookRotated, (&before, after), Some(secret)).await
    }

    pub async fn delete_webhook(&self, caller: &Caller, workspace: &str, webhook: &str) -> Result<()> {
        let mut write = self.write(caller, Place::Workspace(workspace), Need::Membership).await?;
        let found = managed(&mut write.tx, &write.actor, webhook).await?;
        sql!("DELETE FROM webhooks WHERE id = $1", found.id).execute(&mut write.tx).await?;
        write.commit(found.event(Action::WebhookDeleted)).await
    }
}

/// The workspace's webhook with this id, if the actor may manage it. Admit them with `Need::Membership`.
pub(crate) async fn managed(db: &mut Connection, actor: &Actor, webhook: &str) -> Result<Endpoint> {
    let manager = Manager::of(db, actor).await?;
    manager.find(db, webhook).await
}

/// No token passes, since an agent could then send whatever it reads to an address of its choice.
fn require_a_manager(actor: &Actor) -> Result<()> {
    actor.require_person()?;
    actor.require(Permission::WebhookManage)
}

/// A pause for the old author's sake ends with their authorship.
fn take_over(endpoint: &mut Endpoint, actor: &Actor) {
    use WebhookPause::{ByHand, Failing, Gone};
    endpoint.author_id = actor.member.id.clone();
    endpoint.pause = endpoint.pause.filter(|pause| matches!(pause, ByHand | Failing | Gone));
}

/// Someone who may manage webhooks, with the projects that they may read.
struct Manager {
    actor: Actor,
    projects: Vec<Project>,
}

impl Manager {
    async fn of(db: &mut Connection, actor: &Actor) -> Result<Self> {
        require_a_manager(actor)?;
        let projects = actor.readable_projects(db).await?;
        Ok(Self { actor: actor.clone(), projects })
    }

    fn visible(&self) -> Query {
        Endpoint::select()
            .with("WHERE w.workspace_id = ? AND w.member_id IS NULL", &self.actor.workspace.id)
            .with_list("AND (w.project_id IS NULL OR w.project_id IN", self.projects.iter().map(|project| &project.id))
            .then(")")
    }

    async fn find(&self, db: &mut Connection, webhook: &str) -> Result<Endpoint> {
        self.visible().with("AND w.id = ?", webhook).one(db).await
    }

    fn chosen_project(&self, form: &mut Form, named: &str) -> Option<ProjectId> {
        let project = self.projects.iter().find(|project| project.id.as_str() == named || project.slug == named);
        if project.is_none() {
            form.reject("project_id", "Choose a project that you can see, or leave it out for the whole workspace.");
        }
        project.map(|project| project.id.clone())
    }

    async fn commit_change(
        &self,
        mut write: Write,
        action: Action,
        (before, mut after): (&Endpoint, Endpoint),
        secret: Option<Secret>,
    ) -> Result<Webhook> {
        after.version += i64::from(action != Action::WebhookCreated);
        let starts_afresh = (before.pause.is_some() && after.pause.is_none()) || !after.has_the_url_of(before);
        after.failing_since = after.failing_since.filter(|_| !starts_afresh);
        after.store(&mut write.tx).await?;
        if starts_afresh {
            // Whoever has mended it should not have to wait for the next retry to see that it works.
            let hurry = "UPDATE webhook_deliveries SET due_at = $2 WHERE webhook_id = $1 AND due_at > $2";
            sql!(hurry, after.id, write.muster.now()).execute(&mut write.tx).await?;
        }
        if (&after.events, &after.project_id) != (&before.events, &before.project_id) {
            drop_unwanted_deliveries(&mut write, &after).await?;
        }
        let event = event_of(action, before, &after);
        let view = self.view(&mut write.tx, after, secret).await?;
        write.commit(event).await?;
        Ok(view)
    }

    async fn view(&self, db: &mut Connection, endpoint: Endpoint, secret: Option<Secret>) -> Result<Webhook> {
        let view = self.views(db, vec![endpoint]).await?.pop().ok_or_else(Error::not_found)?;
        Ok(Webhook { secret, ..view })
    }

    async fn views(&self, db: &mut Connection, endpoints: Vec<Endpoint>) -> Result<Vec<Webhook>> {
        let people = endpoints.iter().flat_map(|one| [one.author_id.clone(), one.url_set_by.clone()]).collect();
        let names = Names::load(db, people).await?;
        let view = |one: Endpoint| {
            let project = self.projects.iter().find(|project| Some(&project.id) == one.project_id.as_ref());
            Ok(Webhook {
                project_name: project.map(|project| project.name.clone()),
                author: names.get(&one.author_id)?,
                url_set_by: names.get(&one.url_set_by)?,
                id: one.id,
                host: one.host,
                events: one.events,
                project_id: one.project_id,
                format: one.format,
                paused: one.pause.is_some(),
                paused_reason: one.pause,
                failing_since: one.failing_since,
                secret: None,
                previous_secret_until: one.previous_secret_until.filter(|until| self.actor.facts.now < *until),
                created_at: one.created_at,
                version: one.version,
            })
        };
        endpoints.into_iter().map(view).collect()
    }
}

/// Without repeats, in the order given.
fn checked_events(form: &mut Form, given: &[String]) -> Vec<String> {
    let mut events = Vec::new();
    if given.len() > limits::WEBHOOK_EVENTS {
        form.reject("events", format!("Give at most {}.", limits::WEBHOOK_EVENTS));
        return events;
    }
    for entry in given {
        let entry = form.name("events", entry);
        if !is_known_event(&entry) {
            let advice =
                "Name an action of the audit log, such as task.created. A star after the dot names all of a kind.";
            form.reject("events", format!("There is no event “{entry}”. {advice}"));
        } else if !events.contains(&entry) {
            events.push(entry);
        }
    }
    events
}

/// Whoever narrows a webhook wants the rest to stay inside, including what still waits to be sent.
async fn drop_unwanted_deliveries(write: &mut Write, endpoint: &Endpoint) -> Result<()> {
    let actions = Action::ALL.iter().map(|action| action.key());
    let unwanted: Vec<_> = actions.filter(|action| !wants_event(&endpoint.events, action)).collect();
    let delete = sql!(
        "DELETE FROM webhook_deliveries WHERE webhook_id = $1 AND due_at IS NOT NULL AND event_seq IS NOT NULL",
        endpoint.id
    );
    let mut delete = delete.with_list("AND (event IN", unwanted);
    if let Some(project_id) = &endpoint.project_id {
        delete = delete
            .with("OR NOT EXISTS (SELECT 1 FROM events e WHERE e.workspace_id = ?", &endpoint.workspace_id)
            .with("AND e.seq = webhook_deliveries.event_seq AND e.project_id = ?)", project_id);
    }
    delete.then(")").execute(&mut write.tx).await.map(drop)
}

fn event_of(action: Action, before: &Endpoint, after: &Endpoint) -> Event {
    let before_it = Some(before).filter(|_| action != Action::WebhookCreated);
    let listed = |one: &Endpoint| if one.events.is_empty() { "all".to_owned() } else { one.events.join(", ") };
    let event = after
        .event(action)
        .change_optional("host", before_it.map(|one| &one.host), Some(&after.host))
        .change_optional("events", before_it.map(listed), Some(listed(after)))
        .change_optional("format", before_it.map(|one| one.format.key()), Some(after.format.key()))
        .change_optional("project_id", before.project_id.as_ref(), after.project_id.as_ref())
        .change("author_id", &before.author_id, &after.author_id)
        .change_optional("paused", before.pause.map(Keyed::key), after.pause.map(Keyed::key));
    if before_it.is_none_or(|before| after.has_the_url_of(before)) { event } else { event.set("url", "edited") }
}
