//! Reading Users: the workspace's people, and those whom the provider has announced and who have not joined yet.

use muster_model::ids::MemberId;
use muster_model::members::MemberStatus;
use muster_model::{Result, Timestamp};
use serde_json::{Value, json};

use super::profile::{Draft, Email, Profile};
use super::{Found, ScimQuery, USER_SCHEMA, departed, filter, location, only, within};
use crate::Muster;
use crate::access::ScimPass;
use crate::access::rights::member_rows;
use crate::people::members::{self, TAKES_PLACES};
use crate::store::{Connection, FromRow, Query, Row, Transaction};
use crate::text::address;

/// A filter that no index helps with is put to this many at a time.
const JUDGED_AT_ONCE: i64 = 2000;

#[derive(Clone, PartialEq)]
pub(super) struct User {
    pub id: String,
    /// Present once they have joined, as are `member_name` and `status`.
    pub member_id: Option<MemberId>,
    pub member_name: Option<String>,
    pub status: Option<MemberStatus>,
    pub address: String,
    pub is_wanted: bool,
    pub is_turned_away: bool,
    pub takes_places: bool,
    pub created_at: Timestamp,
    /// The provider chose `user_name`, rather than finding it here.
    pub is_named: bool,
    /// This and what follows are as the provider sent them.
    pub user_name: Option<String>,
    pub external_id: Option<String>,
    pub profile: Profile,
}

impl FromRow for User {
    fn from_row(row: &Row) -> Result<Self> {
        let profile: Option<String> = row.get("profile")?;
        Ok(Self {
            id: row.get("id")?,
            member_id: row.get("member_id")?,
            member_name: row.get("member_name")?,
            status: row.get("status")?,
            address: row.get::<Option<String>>("address")?.unwrap_or_default(),
            is_wanted: row.get("is_wanted")?,
            is_turned_away: row.get("is_turned_away")?,
            takes_places: row.get("takes_places")?,
            created_at: row.get("created_at")?,
            is_named: row.get("is_named")?,
            user_name: row.get("user_name")?,
            external_id: row.get("external_id")?,
            profile: profile.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or_default(),
        })
    }
}

impl User {
    /// Where the provider has said nothing, the member's own name and address stand in.
    pub fn as_shown(&self) -> Draft {
        let mut profile = self.profile.clone();
        profile.display_name = profile.display_name.or_else(|| self.member_name.clone());
        if profile.emails.is_empty() && !self.address.is_empty() {
            let value = self.address.clone();
            profile.emails.push(Email { value, kind: Some("work".to_owned()), primary: Some(true) });
        }
        Draft {
            user_name: Some(self.user_name.clone().unwrap_or_else(|| self.address.clone())),
            external_id: self.external_id.clone(),
            profile,
            active: None,
        }
    }

    pub fn resource(&self, muster: &Muster) -> Value {
        let Draft { user_name, external_id, profile, .. } = self.as_shown();
        let is_awaited = self.is_wanted && !self.is_turned_away;
        let is_active = self.status.map_or(is_awaited, |status| status == MemberStatus::Active);
        let mut resource = json!({
            "schemas": [USER_SCHEMA],
            "id": self.id,
            "externalId": external_id,
            "userName": user_name,
            "displayName": profile.display_name,
            "name": (!profile.name.is_empty()).then_some(&profile.name),
            "emails": profile.emails,
            "active": (!profile.omits_active).then_some(is_active),
            "meta": {
                "resourceType": "User",
                "created": self.created_at,
                "location": location(muster, "Users", &self.id),
            },
        });
        if let Some(attributes) = resource.as_object_mut() {
            attributes.retain(|_, value| !value.is_null());
        }
        resource
    }

    pub async fn keep(&self, tx: &mut Transaction, pass: &ScimPass) -> Result<()> {
        sql!(
            "INSERT INTO scim_users (id, workspace_id, member_id, email, is_wanted, is_turned_away, is_unproven, user_name,
                                     folded_user_name, external_id, created_at, profile, is_named)
             VALUES ($1, $2, $3, $4, $5, $6, FALSE, $7, $8, $9, $10, $11, $12)
             ON CONFLICT (id) DO UPDATE SET email = $4, is_wanted = $5, is_turned_away = $6, user_name = $7,
                 folded_user_name = $8, external_id = $9, profile = $11, is_named = $12",
            self.id,
            pass.workspace_id,
            self.member_id,
            self.member_id.is_none().then_some(&self.address),
            self.is_wanted,
            self.is_turned_away,
            self.user_name,
            self.user_name.as_deref().map(address::normalize),
            self.external_id,
            self.created_at,
            json!(self.profile).to_string(),
            self.is_named,
        )
        .execute(tx)
        .await
        .map(drop)
    }
}

/// Continues a list of columns with all Users as `x`, or with those who have these ids.
fn from(columns: Query, pass: &ScimPass, ids: Option<&[String]>, now: Timestamp) -> Query {
    let among = |query: Query, column: &'static str| match ids {
        Some(ids) => query.with_list(column, ids),
        None => query,
    };
    let described = columns
        .then(
            "FROM (SELECT u.id, u.member_id, m.display_name AS member_name, m.status,
                 COALESCE(m.email, u.email) AS address, u.is_wanted, u.is_turned_away, u.created_at, u.user_name,
                 u.external_id, u.profile, u.is_named, m.id IS NOT NULL AND",
        )
        .then(TAKES_PLACES)
        .then("AS takes_places FROM scim_users u LEFT JOIN members m ON m.id = u.member_id")
        .with("WHERE u.workspace_id = ?", &pass.workspace_id)
        .then("AND (u.email IS NOT NULL OR")
        .with("(m.status <> 'inactive' AND (m.expires_at IS NULL OR m.expires_at > ?)))", now);
    let others = among(described, "AND u.id IN")
        .then("UNION ALL SELECT m.id, m.id, m.display_name, m.status, m.email, TRUE, FALSE, m.joined_at, NULL, NULL, NULL,")
        .then("FALSE,")
        .then(TAKES_PLACES)
        .then("FROM members m LEFT JOIN scim_users u ON u.member_id = m.id")
        .with("WHERE m.workspace_id = ? AND m.kind = 'human' AND u.id IS NULL", &pass.workspace_id)
        .with(member_rows::IS_PRESENT, now);
    among(others, "AND m.id IN").then(") AS x")
}

fn select(pass: &ScimPass, ids: Option<&[String]>, now: Timestamp) -> Query {
    let columns = sql!(
        "SELECT id, member_id, member_name, status, address, is_wanted, is_turned_away, takes_places, created_at, user_name,
                external_id, profile, is_named"
    );
    from(columns, pass, ids, now)
}

pub(super) async fn with_ids(
    db: &mut Connection,
    pass: &ScimPass,
    ids: &[String],
    now: Timestamp,
) -> Result<Vec<User>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    select(pass, Some(ids), now).then("ORDER BY id").all(db).await
}

pub(super) async fn find(db: &mut Connection, pass: &ScimPass, id: &str, now: Timestamp) -> Result<User> {
    only(with_ids(db, pass, &[id.to_owned()], now).await?)
}

pub(super) async fn find_even_departed(db: &mut Connection, pass: &ScimPass, id: &str, now: Timestamp) -> Result<User> {
    match with_ids(db, pass, &[id.to_owned()], now).await?.pop() {
        Some(user) => Ok(user),
        None => only(Vec::from_iter(departed::find(db, pass, id).await?)),
    }
}

/// Those whose `userName` or address this is, or else the members who had it. A former address does not count for someone
/// whom the provider has named itself, since it may have given that address to another person.
pub(super) async fn known_as(muster: &Muster, db: &mut Connection, pass: &ScimPass, name: &str) -> Result<Vec<User>> {
    let now = muster.now();
    let ids = sql!(
        "SELECT id FROM scim_users WHERE workspace_id = $1 AND folded_user_name = $2
         UNION SELECT id FROM scim_users WHERE workspace_id = $1 AND email = $2
         UNION SELECT COALESCE(u.id, m.id) FROM members m LEFT JOIN scim_users u ON u.member_id = m.id
         WHERE m.workspace_id = $1 AND m.account_id IN (SELECT id FROM accounts",
        pass.workspace_id,
        address::normalize(name),
    );
    let ids: Vec<String> = ids.with_list("WHERE email IN", address::spellings(name)).then(")").all(db).await?;
    let present = with_ids(db, pass, &ids, now).await?;
    if !present.is_empty() {
        return Ok(present);
    }
    let ids = members::users_who_had(db, muster.keys(), &pass.workspace_id, name).await?;
    Ok(with_ids(db, pass, &ids, now).await?.into_iter().filter(|user| !user.is_named).collect())
}

pub(super) async fn search(
    muster: &Muster,
    db: &mut Connection,
    pass: &ScimPass,
    query: &ScimQuery,
    window: (i64, i64),
) -> Result<Found> {
    let now = muster.now();
    let Some(test) = &query.filter else {
        let total = from(sql!("SELECT COUNT(*)"), pass, None, now).one(db).await?;
        // Only the ids are sorted, since a late page steps over all those before it.
        let ids = from(sql!("SELECT id"), pass, None, now).with("ORDER BY id LIMIT ?", window.1);
        let ids: Vec<String> = ids.with("OFFSET ?", window.0).all(db).await?;
        let users = with_ids(db, pass, &ids, now).await?;
        return Ok(Found { total, resources: users.iter().map(|user| user.resource(muster)).collect() });
    };

    let mut matching = Vec::new();
    if let Some(name) = filter::demanded(test, "userName") {
        matching = known_as(muster, db, pass, name).await?;
        // They answer to the address that was asked for, since a provider may check what it finds.
        for user in matching.iter_mut().filter(|user| !user.is_named) {
            if !filter::matches(test, &user.resource(muster)) {
                user.user_name = Some(address::normalize(name));
            }
        }
        matching.retain(|user| filter::matches(test, &user.resource(muster)));
    } else {
        let external_id = filter::demanded(test, "externalId");
        let mut only_ids = filter::demanded(test, "id").map(|id| vec![id.to_owned()]);
        if let Some(external_id) = external_id {
            let ids = "SELECT id FROM scim_users WHERE workspace_id = $1 AND external_id = $2 LIMIT $3";
            let ids: Vec<String> = sql!(ids, pass.workspace_id, external_id, JUDGED_AT_ONCE).all(db).await?;
            only_ids = (ids.len() < JUDGED_AT_ONCE as usize).then_some(ids);
        }
        let mut last_id = String::new();
        loop {
            let some = select(pass, only_ids.as_deref(), now).with("WHERE id > ?", &last_id);
            let mut some: Vec<User> = some.with("ORDER BY id LIMIT ?", JUDGED_AT_ONCE).all(db).await?;
            let (count, judge, test) = (some.len(), muster.clone(), test.clone());
            last_id = some.last().map(|last| last.id.clone()).unwrap_or_default();
            let sift = move || {
                some.retain(|user| filter::matches(&test, &user.resource(&judge)));
                some
            };
            matching.extend(muster.in_turn(&pass.share, count * size_of::<User>(), sift).await?);
            if count < JUDGED_AT_ONCE as usize {
                break;
            }
        }
    }
    let total = matching.len() as i64;
    Ok(Found { total, resources: within(matching, window).iter().map(|user| user.resource(muster)).collect() })
}
