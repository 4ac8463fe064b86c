//! SCIM 2.0: an identity provider keeps one workspace's people and teams. Nothing here reads or changes an account.

mod departed;
mod failure;
mod filter;
mod groups;
mod operations;
mod profile;
mod query;
mod renewal;
mod settings;
mod user_changes;
mod users;

pub use failure::ScimFailure;
use failure::{Outcome, read_object};
use muster_model::{Error, Result};
use operations::Operation;
pub use query::ScimQuery;
use serde_json::{Value, json};
pub(crate) use settings::{makers_of_newly_stopped, revoke_tokens_of, tokens_stopped_by};

use crate::access::Write;
use crate::access::audit::Event;
use crate::{Caller, Muster};

const USER_SCHEMA: &str = "urn:ietf:params:scim:schemas:core:2.0:User";
const GROUP_SCHEMA: &str = "urn:ietf:params:scim:schemas:core:2.0:Group";

#[derive(Clone, Copy, PartialEq)]
pub enum ScimKind {
    User,
    Group,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ScimEdit<'a> {
    Create,
    /// Of the resource with this id.
    Replace(&'a str),
    Patch(&'a str),
}

/// One page of one kind of resource.
struct Found {
    total: i64,
    resources: Vec<Value>,
}

impl Muster {
    /// With several kinds, all of the first come before any of the second.
    pub async fn search_scim(&self, caller: &Caller, kinds: &[ScimKind], query: &ScimQuery) -> Outcome<Value> {
        let (mut db, pass) = self.read_as_scim(caller).await?;
        let (mut total, mut resources) = (0, Vec::new());
        for kind in kinds {
            let window = ((query.start_index - 1 - total).max(0), query.count - resources.len() as i64);
            let found = match kind {
                ScimKind::User => users::search(self, &mut db, &pass, query, window).await?,
                ScimKind::Group => groups::search(self, &mut db, &pass, query, window).await?,
            };
            total += found.total;
            resources.extend(found.resources.into_iter().map(|resource| query.shape(resource)));
        }
        Ok(json!({
            "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
            "totalResults": total,
            "startIndex": query.start_index,
            "itemsPerPage": resources.len(),
            "Resources": resources,
        }))
    }

    pub async fn read_scim(&self, caller: &Caller, kind: ScimKind, id: &str, query: &ScimQuery) -> Outcome<Value> {
        let (mut db, pass) = self.read_as_scim(caller).await?;
        let resource = match kind {
            ScimKind::User => users::find_even_departed(&mut db, &pass, id, self.now()).await?.resource(self),
            ScimKind::Group => groups::read(self, &mut db, &pass, id, query.shows("members")).await?,
        };
        Ok(query.shape(resource))
    }

    /// Returns the resource's location, and the resource as it is afterwards.
    pub async fn edit_scim(
        &self,
        caller: &Caller,
        kind: ScimKind,
        edit: ScimEdit<'_>,
        body: Vec<u8>,
        query: &ScimQuery,
    ) -> Outcome<(String, Value)> {
        let (mut db, pass) = self.read_as_scim(caller).await?;
        let (is_a_patch, bytes) = (matches!(edit, ScimEdit::Patch(_)), body.len());
        let parse = move || -> Outcome<Vec<Operation>> {
            let body = read_object(&body)?;
            if is_a_patch { Operation::of_patch(&body) } else { Ok(Operation::of_resource(&body)) }
        };
        let operations = self.in_turn(&pass.share, bytes, parse).await??;
        // The token is not asked again, since the change may have been to suspend its own owner.
        let resource = match kind {
            ScimKind::User => {
                let id = user_changes::edit(self.write_as_scim(caller, &pass).await?, &pass, edit, &operations).await?;
                users::find_even_departed(&mut db, &pass, &id, self.now()).await?.resource(self)
            }
            ScimKind::Group => {
                let id = groups::edit(self, caller, &pass, edit, &operations).await?;
                groups::read(self, &mut db, &pass, &id, query.shows("members")).await?
            }
        };
        Ok((resource["meta"]["location"].as_str().unwrap_or_default().to_owned(), query.shape(resource)))
    }

    pub async fn delete_scim(&self, caller: &Caller, kind: ScimKind, id: &str) -> Outcome<()> {
        let (_, pass) = self.read_as_scim(caller).await?;
        let write = self.write_as_scim(caller, &pass).await?;
        Ok(match kind {
            ScimKind::User => user_changes::delete(write, &pass, id).await,
            ScimKind::Group => groups::delete(write, &pass, id).await,
        }?)
    }
}

fn location(muster: &Muster, collection: &str, id: &str) -> String {
    muster.link(&format!("/scim/v2/{collection}/{id}"))
}

/// Providers repeat themselves, and a write that has no event has changed nothing.
async fn commit_any(mut write: Write, mut events: Vec<Event>) -> Result<()> {
    let Some(last) = events.pop() else { return Ok(()) };
    write.record_all(events).await?;
    write.commit(last).await
}

fn only<T>(mut found: Vec<T>) -> Result<T> {
    found.pop().ok_or_else(Error::not_found)
}

/// The part of `all` that a window of an offset and a count shows.
fn within<T>(all: Vec<T>, (skip, count): (i64, i64)) -> Vec<T> {
    all.into_iter().skip(usize::try_from(skip).unwrap_or(usize::MAX)).take(count as usize).collect()
}
