//! Inviting everyone on a list. A dry run takes the very same steps, and rolls them back.

use std::collections::HashMap;

use muster_model::accounts::Secret;
use muster_model::bulk::{BulkInvitations, BulkOptions, BulkRow, RowOutcome};
use muster_model::invitations::{Delivery, NewInvitation};
use muster_model::policy::expiry;
use muster_model::roles::{Role, SystemRole};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::offer::Offer;
use super::send::{lifetime, make};
use crate::access::audit::Event;
use crate::access::rights::role_rows;
use crate::access::{Place, Read, Write};
use crate::people::address_list::{self, Entry, role_named};
use crate::text::input::{Form, given, normalize_email};
use crate::{Caller, Muster};

impl Muster {
    /// `file` is CSV, TSV, xlsx or pasted text. All the rows that pass are invited together, or none is.
    pub async fn invite_many(
        &self,
        caller: &Caller,
        workspace: &str,
        file: Vec<u8>,
        options: BulkOptions,
    ) -> Result<BulkInvitations> {
        let place = Place::Workspace(workspace);
        let Read { mut db, actor } = self.read(caller, place, Permission::MemberInvite).await?;
        let (known, column) =
            (role_rows::all(&mut db, &actor.workspace.id).await?, given(&options.column).map(str::to_owned));
        drop(db);
        let mut form = Form::default();
        lifetime(&mut form, options.ttl_days);
        let usual_role = given(&options.role).unwrap_or(SystemRole::Member.key());
        if role_named(&known, usual_role).is_none() {
            form.reject("role", role_rows::choices(&known));
        }
        form.finish()?;
        options.access_expires_at.map(|end| expiry::check("access_expires_at", None, end, self.now())).transpose()?;
        let reading = tokio::task::spawn_blocking(move || address_list::read(&file, &known, column.as_deref()));
        let list = reading.await.map_err(|_| address_list::unreadable("it is damaged"))??;

        let mut write = self.write_after_expiries(caller, place, Permission::MemberInvite).await?;
        let roles = role_rows::all(&mut write.tx, &write.actor.workspace.id).await?;
        let mut batch = Batch { write, roles, usual_role, options: &options, invited_on: HashMap::new(), last: None };
        let mut rows = Vec::new();
        for entry in list.entries {
            rows.push(batch.take(entry).await?);
        }
        if let Some(event) = batch.last.filter(|_| options.dry_run != Some(true)) {
            batch.write.commit(event).await?;
        }
        Ok(BulkInvitations { rows, notes: list.notes })
    }
}

struct Batch<'a> {
    write: Write,
    roles: Vec<Role>,
    usual_role: &'a str,
    options: &'a BulkOptions,
    /// The line on which each address was dealt with.
    invited_on: HashMap<String, u64>,
    /// The event of the latest invitation, which the commit takes if no other follows.
    last: Option<Event>,
}

impl Batch<'_> {
    async fn take(&mut self, Entry { line, address, role, problem }: Entry) -> Result<BulkRow> {
        let typed_role = role.unwrap_or_else(|| self.usual_role.to_owned());
        let role = role_named(&self.roles, &typed_role).cloned();
        let email = if problem.is_some() { address } else { normalize_email(&address) };
        let role_key = role.as_ref().map_or(&typed_role, |role| &role.key).clone();
        let row = |outcome, message: String| BulkRow {
            line,
            email: email.clone(),
            role: role_key.clone(),
            outcome,
            message,
            invite_url: None,
        };
        if let Some(problem) = problem {
            return Ok(row(RowOutcome::Invalid, problem));
        }
        let Some(role) = role else {
            return Ok(row(
                RowOutcome::Invalid,
                format!("There is no role “{typed_role}”. {}", role_rows::choices(&self.roles)),
            ));
        };
        if let Some(first) = self.invited_on.get(&email) {
            return Ok(row(RowOutcome::Duplicate, format!("This address is on line {first} too. That one counts.")));
        }
        let row = match self.invite(&email, role).await {
            Ok((delivery, _)) if self.options.dry_run == Some(true) => row(
                RowOutcome::Invited,
                if delivery == Delivery::Link { "Will get a link, for you to pass on." } else { "Will get a mail." }
                    .into(),
            ),
            Ok((delivery, invite_url)) => {
                BulkRow { invite_url, ..row(RowOutcome::Invited, format!("{}.", delivery.label())) }
            }
            Err(error) => row(
                outcome_of(&error).ok_or_else(|| error.clone())?,
                error.details.fields.into_values().next().unwrap_or(error.message),
            ),
        };
        if !matches!(row.outcome, RowOutcome::Invalid | RowOutcome::NotAllowed) {
            self.invited_on.insert(email, line);
        }
        Ok(row)
    }

    async fn invite(&mut self, email: &str, role: Role) -> Result<(Delivery, Option<Secret>)> {
        let (offer, &BulkOptions { ttl_days, access_expires_at, dry_run, .. }) = (Offer::Workspace(role), self.options);
        let verdict = offer.may_be_made_by(&self.write.actor.facts);
        if dry_run == Some(true) {
            verdict?
        } else {
            self.write.actor.check(verdict)?
        }
        let input = NewInvitation { email: Some(email.to_owned()), role: None, ttl_days, access_expires_at };
        let (invitation, event) = make(&mut self.write, &offer, &input).await?;
        if let Some(earlier) = self.last.replace(event) {
            self.write.record(earlier).await?;
        }
        Ok((invitation.delivery, invitation.invite_url))
    }
}

/// `None` for a failure that is not the row's.
fn outcome_of(error: &Error) -> Option<RowOutcome> {
    match error.code {
        ErrorCode::AlreadyMember => Some(RowOutcome::AlreadyMember),
        ErrorCode::AlreadyInvited => Some(RowOutcome::AlreadyInvited),
        ErrorCode::Invalid => Some(RowOutcome::Invalid),
        ErrorCode::InsufficientRole | ErrorCode::RateLimited => Some(RowOutcome::NotAllowed),
        _ => None,
    }
}
