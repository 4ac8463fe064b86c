//! The rules that cap agents' requests to a project.

use muster_model::audit::Action;
use muster_model::ids::{Id, RateLimitId};
use muster_model::queue::{RateLimit, RateLimitInput};
use muster_model::quotas::Quota;
use muster_model::{Error, Page, Permission, Result, limits};

use super::agents;
use crate::access::audit::{Event, Subject};
use crate::access::holding::Stored;
use crate::access::rights::Names;
use crate::access::{Actor, Place, Read, Write, throttle};
use crate::store::keys::new_id;
use crate::store::versions::{Versioned, check_version};
use crate::store::{Connection, Query};
use crate::text::input::{Form, given};
use crate::{Caller, Muster};

impl Subject for RateLimit {
    const KIND: &'static str = "rate_limit";

    fn id_and_name(&self) -> (String, String) {
        (self.id.to_string(), self.member.as_ref().map_or("each agent", |agent| &agent.display_name).to_owned())
    }
}

impl Muster {
    pub async fn rate_limits(&self, caller: &Caller, project: &str) -> Result<Page<RateLimit>> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        load(&mut db, throttle::rules_at(&actor)).await.map(Page::whole)
    }

    pub async fn rate_limit(&self, caller: &Caller, project: &str, rule: &str) -> Result<RateLimit> {
        let Read { mut db, actor } = self.read(caller, Place::Project(project), Permission::ProjectRead).await?;
        find(&mut db, &actor, rule).await
    }

    /// Without `rule`, creates one.
    pub async fn save_rate_limit(
        &self,
        caller: &Caller,
        project: &str,
        rule: Option<&str>,
        input: RateLimitInput,
    ) -> Result<RateLimit> {
        let caller = &caller.asking(|| Stored::SaveRateLimit { rule: rule.map(Into::into), input: input.clone() });
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectUpdate).await?;
        let before = match rule {
            Some(rule) => Some(take_up(&mut write, rule).await?),
            None => None,
        };
        before.iter().try_for_each(|rule| check_version(input.version, rule.version))?;
        let (Write { tx, actor, .. }, mut form) = (&mut write, Form::default());
        let id = before.as_ref().map_or_else(new_id::<RateLimitId>, |rule| rule.id.clone());
        let requests = form.number(
            "requests",
            input.requests.or(before.as_ref().map(|rule| rule.requests)),
            limits::RULE_REQUESTS,
        );
        let seconds = form.number(
            "per_seconds",
            input.per_seconds.or(before.as_ref().map(|rule| rule.per_seconds)),
            limits::RULE_SECONDS,
        );
        let mut member_id = before.as_ref().and_then(|rule| rule.member_id.clone());
        if let Some(named) = &input.member_id {
            member_id = given(named).map(|member| actor.id_of(member));
            if let Some(id) = &member_id
                && agents::find(tx, actor, id).await?.is_none()
            {
                form.reject(
                    "member_id",
                    "Name an agent of this project, or none for each agent. A rule never applies to a person.",
                );
            }
        }
        if before.is_none() {
            self.check_room(tx, Quota::RateLimits, "requests", throttle::rules_at(actor)).await?;
        }
        form.finish()?;
        sql!(
            "INSERT INTO rate_limits (id, project_id, member_id, requests, per_seconds) VALUES ($1, $2, $3, $4, $5)
             ON CONFLICT (id) DO UPDATE SET member_id = $3, requests = $4, per_seconds = $5",
            id,
            actor.project_id(),
            member_id,
            requests,
            seconds,
        )
        .execute(tx)
        .await?;
        let mut after = find(tx, actor, id.as_str()).await?;
        let event =
            Event::about(if before.is_some() { Action::RateLimitUpdated } else { Action::RateLimitCreated }, &after)
                .change_optional("member_id", before.as_ref().and_then(|rule| rule.member_id.as_ref()), member_id)
                .change_optional("requests", before.as_ref().map(|rule| rule.requests), Some(requests))
                .change_optional("per_seconds", before.as_ref().map(|rule| rule.per_seconds), Some(seconds));
        if event.has_changes() {
            if before.is_some() {
                after.version = Versioned::RateLimit.advance(tx, id.as_str()).await?;
            }
            write.commit(event).await?;
        }
        Ok(after)
    }

    pub async fn delete_rate_limit(&self, caller: &Caller, project: &str, rule: &str) -> Result<()> {
        let caller = &caller.asking(|| Stored::DeleteRateLimit { rule: rule.into() });
        let mut write = self.write(caller, Place::Project(project), Permission::ProjectUpdate).await?;
        let rule = take_up(&mut write, rule).await?;
        sql!("DELETE FROM rate_limits WHERE id = $1", rule.id).execute(&mut write.tx).await?;
        write.commit(Event::about(Action::RateLimitDeleted, &rule)).await
    }
}

/// No agent changes a rule that applies to itself. Those whom the rule held back get a fresh look at their next request.
async fn take_up(Write { tx, actor, .. }: &mut Write, rule: &str) -> Result<RateLimit> {
    let rule = find(tx, actor, rule).await?;
    if rule.member_id.as_ref().is_none_or(|agent| *agent == actor.member.id) {
        actor.require_person()?;
    }
    sql!("DELETE FROM held_back WHERE rule_id = $1", rule.id).execute(tx).await?;
    Ok(rule)
}

async fn find(db: &mut Connection, actor: &Actor, rule: &str) -> Result<RateLimit> {
    load(db, throttle::rules_at(actor).with("AND id = ?", rule)).await?.pop().ok_or_else(Error::not_found)
}

async fn load(db: &mut Connection, query: Query) -> Result<Vec<RateLimit>> {
    let rules: Vec<RateLimit> = query.then("ORDER BY id").all(db).await?;
    let names = Names::load(db, rules.iter().filter_map(|rule| rule.member_id.clone()).collect()).await?;
    Ok(rules.into_iter().map(|rule| RateLimit { member: names.optional(rule.member_id.as_ref()), ..rule }).collect())
}
