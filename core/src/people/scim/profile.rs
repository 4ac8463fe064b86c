//! What a provider may say of a person. Any other attribute, a password included, is passed over and never stored.

use std::collections::BTreeMap;

use muster_model::{Error, Result};
use scim_v2::filter::ValFilter;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::failure::{Outcome, field, items};
use super::filter;
use super::operations::{Operation, Verb, boolean, text};
use crate::text::input::Form;

const NAME_PARTS: [&str; 6] =
    ["formatted", "familyName", "givenName", "middleName", "honorificPrefix", "honorificSuffix"];
const MOST_EMAILS: usize = 10;

/// Stored as JSON.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Profile {
    pub display_name: Option<String>,
    pub name: BTreeMap<String, String>,
    pub emails: Vec<Email>,
    /// The provider has removed the attribute `active`, which changes nobody's access.
    pub omits_active: bool,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Email {
    pub value: String,
    #[serde(rename = "type", default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub primary: Option<bool>,
}

/// A User as a request would have them.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pub user_name: Option<String>,
    pub external_id: Option<String>,
    pub profile: Profile,
    /// Present only if the request says so.
    pub active: Option<bool>,
}

impl Draft {
    pub fn undergo(&mut self, operation: &Operation) -> Outcome<()> {
        match operation.attribute.as_str() {
            "username" => self.user_name = operation.required_text("userName")?,
            "externalid" => self.external_id = operation.new_text("externalId")?,
            "displayname" => self.profile.display_name = operation.new_text("displayName")?,
            "name" => change_name(&mut self.profile.name, operation)?,
            "emails" => change_emails(&mut self.profile.emails, operation)?,
            "active" if operation.verb == Verb::Remove => self.profile.omits_active = true,
            "active" => {
                self.active = boolean("active", &operation.value)?.or(self.active);
                self.profile.omits_active = false;
            }
            _ => {}
        }
        Ok(())
    }

    /// Whom to invite: the primary or work one of `emails`, since a `userName` such as Entra's may only look like an
    /// address. Failing that the `userName`, and then the first of `emails`.
    pub fn invitee(&self) -> Result<String> {
        let first = self.profile.emails.first().map(|email| email.value.as_str());
        let invitee = [self.mailbox(), self.user_name.as_deref(), first].into_iter().flatten().find_map(as_address);
        invitee.ok_or_else(|| Error::invalid("userName", "Give the person's mail address, here or in emails."))
    }

    /// The same for someone who was `before`, and is invited at `invited`. An invitation to the `userName` follows it.
    pub fn invitee_after(&self, before: &Self, invited: &str) -> Result<String> {
        let has_same_mailbox = self.mailbox().is_some() && self.mailbox() == before.mailbox();
        let named = |draft: &Self| draft.user_name.as_deref().and_then(as_address);
        if has_same_mailbox && named(before).as_deref() == Some(invited) {
            return Ok(named(self).unwrap_or_else(|| invited.to_owned()));
        }
        self.invitee()
    }

    fn mailbox(&self) -> Option<&str> {
        let emails = &self.profile.emails;
        let work = || emails.iter().find(|email| email.kind.as_deref() == Some("work"));
        emails.iter().find(|email| email.primary == Some(true)).or_else(work).map(|email| email.value.as_str())
    }
}

fn as_address(text: &str) -> Option<String> {
    let mut form = Form::default();
    let address = form.new_email("userName", text);
    form.finish().ok().map(|()| address)
}

fn change_name(name: &mut BTreeMap<String, String>, operation: &Operation) -> Result<()> {
    let is_cleared = operation.verb == Verb::Remove || operation.value.is_null();
    if operation.part.is_none() && !is_cleared && !operation.value.is_object() {
        return Err(Error::invalid("name", "Give an object, with parts such as givenName."));
    }
    for part in NAME_PARTS {
        let new = match (&operation.part, field(&operation.value, part)) {
            (Some(named), _) if named.eq_ignore_ascii_case(part) => operation.new_text(part)?,
            (None, _) if is_cleared => None,
            (None, Some(value)) => text(part, value)?,
            _ => continue,
        };
        match new {
            Some(new) => name.insert(part.to_owned(), new),
            None => name.remove(part),
        };
    }
    Ok(())
}

/// A person has one address of each type, so one that is added replaces those of its type and those without one.
fn change_emails(emails: &mut Vec<Email>, operation: &Operation) -> Outcome<()> {
    let is_meant =
        |email: &Email| operation.filter.as_ref().is_none_or(|test| filter::matches_value(test, &json!(email)));
    match (operation.verb, &operation.filter, operation.part.as_deref()) {
        (Verb::Remove, None, None) => operation.refuse_removal("emails")?,
        (Verb::Remove, _, None | Some("value")) => emails.retain(|email| !is_meant(email)),
        (verb, None, None) => {
            let mut given = Vec::new();
            for item in items(&operation.value).iter().take(MOST_EMAILS + 1) {
                let mut email = Email::default();
                fill(&mut email, item)?;
                given.push(email);
            }
            let stays = |own: &Email| own.kind.is_some() && given.iter().all(|new| new.kind != own.kind);
            emails.retain(|own| verb == Verb::Add && stays(own));
            emails.extend(given);
        }
        (verb, test, part) => {
            // Entra sets `emails[type eq "work"].value` whether or not there is one.
            if verb != Verb::Remove && !emails.iter().any(is_meant) {
                let kind = match test {
                    Some(ValFilter::Attr(test)) => filter::equated(test, "type"),
                    _ => None,
                };
                let mut email = Email { kind: text("emails", &json!(kind))?, ..Email::default() };
                set(&mut email, part, &operation.value)?;
                emails.push(email);
            } else {
                let value = if verb == Verb::Remove { &Value::Null } else { &operation.value };
                for email in emails.iter_mut().filter(|email| is_meant(email)) {
                    set(email, part, value)?;
                }
            }
        }
    }
    if emails.len() > MOST_EMAILS {
        return Err(Error::invalid("emails", format!("Give at most {MOST_EMAILS}.")).into());
    }
    emails.retain(|email| !email.value.is_empty());
    Ok(())
}

fn fill(email: &mut Email, object: &Value) -> Result<()> {
    if !object.is_object() {
        return Err(Error::invalid("emails", "Give objects, each with a value."));
    }
    for part in ["value", "type", "primary"] {
        if let Some(value) = field(object, part) {
            set(email, Some(part), value)?;
        }
    }
    Ok(())
}

fn set(email: &mut Email, part: Option<&str>, value: &Value) -> Result<()> {
    match part {
        None => fill(email, value)?,
        Some("value") => email.value = text("emails", value)?.unwrap_or_default(),
        Some("type") => email.kind = text("emails", value)?,
        Some("primary") => email.primary = boolean("emails", value)?,
        Some(_) => {}
    }
    Ok(())
}
