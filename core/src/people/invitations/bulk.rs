//! Inviting everyone on a list. A dry run takes the very same steps, and rolls them back.

use std::collections::HashMap;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use muster_model::accounts::Secret;
use muster_model::bulk::{BulkInvitations, BulkOptions, BulkRow, RowOutcome};
use muster_model::invitations::{Delivery, NewInvitation};
use muster_model::members::MemberStatus;
use muster_model::policy::expiry;
use muster_model::roles::{Role, SystemRole};
use muster_model::{Error, ErrorCode, Keyed, Permission, Result};

use super::offer::Offer;
use super::places::Places;
use super::record::InvitationRecord;
use super::send::{lifetime, make};
use crate::access::audit::Event;
use crate::access::holding::Stored;
use crate::access::rights::{MemberRecord, role_rows};
use crate::access::{Place, Read, Write};
use crate::people::address_list::{self, Entry, role_named};
use crate::text::address;
use crate::text::input::{Form, given};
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
        let caller =
            &caller.asking(|| Stored::InviteMany { file: BASE64_STANDARD.encode(&file), options: options.clone() });
        let place = Place::Workspace(workspace);
        let Read { mut db, actor } = self.read(caller, place, Permission::MemberInvite).await?;
        let (known, column) =
            (role_rows::all(&mut db, &actor.workspace.id).await?, given(&options.column).map(str::to_owned));
        let team_ids =
            options.team_ids.iter().flat_map(|ids| ids.split(',')).map(str::trim).filter(|id| !id.is_empty());
        let team_ids: Vec<_> = team_ids.map(str::to_owned).collect();
        Places::chosen(&mut db, &actor, &team_ids).await?;
        let mut form = Form::default();
        lifetime(&mut form, options.ttl_days);
        let usual_role = given(&options.role).unwrap_or(SystemRole::Member.key());
        let usual_role = known.iter().find(|role| role.key == usual_role).or_else(|| role_named(&known, usual_role));
        let usual_role = &usual_role.map(|role| role.key.clone()).unwrap_or_default();
        if usual_role.is_empty() {
            form.reject("role", role_rows::choices(&known));
        }
        form.finish()?;
        options.access_expires_at.map(|end| expiry::check("access_expires_at", None, end, self.now())).transpose()?;
        // A small workbook can unpack to a great deal, so every list counts as heavy.
        let share = actor.share();
        let reading = self.in_turn(&share, usize::MAX, move || address_list::read(&file, &known, column.as_deref()));
        let list = match reading.await {
            Err(error) if error.code == ErrorCode::Internal => return Err(address_list::unreadable("it is damaged")),
            outcome => outcome??,
        };

        let mut write = self.write_after_expiries(caller, place, Permission::MemberInvite).await?;
        let roles = role_rows::all(&mut write.tx, &write.actor.workspace.id).await?;
        let places = Places::chosen(&mut write.tx, &write.actor, &team_ids).await?;
        let mut batch =
            Batch { write, roles, places, usual_role, options: &options, invited_on: HashMap::new(), last: None };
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
    places: Places,
    usual_role: &'a str,
    options: &'a BulkOptions,
    /// The line on which each address was dealt with.
    invited_on: HashMap<String, u64>,
    /// The event of the latest invitation, which the commit takes if no other follows.
    last: Option<Event>,
}

impl Batch<'_> {
    async fn take(&mut self, Entry { line, address, role, problem }: Entry) -> Result<BulkRow> {
        let (role, typed_role) = match role {
            Some(typed) => (role_named(&self.roles, &typed).cloned(), typed),
            None => (self.roles.iter().find(|role| role.key == self.usual_role).cloned(), self.usual_role.to_owned()),
        };
        let email = if problem.is_some() { address } else { address::normalize(&address) };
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
        let standing = self.standing_of(&email).await?;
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
        let row = match row.outcome {
            RowOutcome::Invited => BulkRow { message: format!("{standing}{}", row.message), ..row },
            RowOutcome::AlreadyInvited => self.as_invited_before(row).await?,
            _ => row,
        };
        if !matches!(row.outcome, RowOutcome::Invalid | RowOutcome::NotAllowed) {
            self.invited_on.insert(email, line);
        }
        Ok(row)
    }

    /// Says so if the invitation would change someone who is known here, and not bring in someone new.
    async fn standing_of(&mut self, email: &str) -> Result<&'static str> {
        let Write { tx, actor, .. } = &mut self.write;
        Ok(match MemberRecord::by_email(tx, &actor.workspace.id, email).await? {
            None => "",
            Some(known) if known.removed_at_seq.is_some() => {
                "Their access was ended earlier, and this lets them back in. "
            }
            Some(known) if known.view.status == MemberStatus::Inactive => {
                "They left earlier, and this lets them back in. "
            }
            Some(_) => "They are a guest now, and this raises them to the role. ",
        })
    }

    /// The row shows the role that is really on offer, since a resend would keep that one.
    async fn as_invited_before(&mut self, row: BulkRow) -> Result<BulkRow> {
        let pending = InvitationRecord::open_for(&mut self.write.tx, &self.write.actor, &row.email).await?;
        let Some(pending) = pending.filter(|pending| pending.role != row.role) else { return Ok(row) };
        let name = |key: &str| self.roles.iter().find(|role| role.key == key).map_or("another role", |role| &role.name);
        let (offered, wanted) = (name(&pending.role), name(&row.role));
        let message =
            format!("That address has a pending invitation as {offered}. Revoke it, to invite them as {wanted}.");
        Ok(BulkRow { role: pending.role, message, ..row })
    }

    async fn invite(&mut self, email: &str, role: Role) -> Result<(Delivery, Option<Secret>)> {
        let (offer, &BulkOptions { ttl_days, access_expires_at, dry_run, .. }) = (Offer::Workspace(role), self.options);
        let verdict = offer.may_be_made_by(&self.write.actor.facts);
        if dry_run == Some(true) {
            verdict?
        } else {
            self.write.actor.check(verdict)?
        }
        let input = NewInvitation { email: Some(email.to_owned()), ttl_days, access_expires_at, ..Default::default() };
        let (invitation, event) = make(&mut self.write, &offer, &self.places, &input).await?;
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
