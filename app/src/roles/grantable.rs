//! The roles that the reader may give, and why others are missing.

use leptos::prelude::*;
use muster_model::roles::{ProjectRole, Role, SystemRole};
use muster_model::{Keyed, Permissions};

use crate::frame::Frame;
use crate::ui::{Choice, RadioCards};

#[derive(Clone, PartialEq)]
pub struct Grantable {
    pub choices: Vec<Choice>,
    /// The roles that would be among the choices, were they not above the reader's ceiling.
    withheld: Vec<Choice>,
    /// The keys of all roles under the ceiling, also of those that are not offered here.
    within_ceiling: Vec<String>,
}

impl Grantable {
    pub fn in_workspace(frame: &Frame, to_agent: bool) -> Self {
        use SystemRole::*;
        let suitable: &[SystemRole] = if to_agent {
            &[Admin, Member, Agent, Inherit, Viewer, Guest]
        } else {
            &[Owner, Admin, Member, Viewer, Guest]
        };
        let roles = suitable.iter().copied().map(Role::from).chain(frame.own.custom_roles.clone());
        let choices = roles.map(|role| Choice::new(role.key, role.name).described(role.description));
        Self::new(choices.collect(), frame.own.roles_within_ceiling.clone())
    }

    /// `held` are the reader's permissions in the project.
    pub fn in_project(held: Permissions) -> Self {
        let choice = |role: ProjectRole| Choice::new(role.key(), role.label()).described(role.description());
        let within = ProjectRole::GRANTABLE.into_iter().filter(|role| role.permissions().without(held).is_empty());
        Self::new(ProjectRole::GRANTABLE.map(choice).to_vec(), within.map(|role| role.key().to_owned()).collect())
    }

    fn new(all: Vec<Choice>, within_ceiling: Vec<String>) -> Self {
        let (choices, withheld) = all.into_iter().partition(|role| within_ceiling.contains(&role.value));
        Self { choices, withheld, within_ceiling }
    }

    /// For a form in which nobody may give this role.
    pub fn leaving_out(mut self, key: &str) -> Self {
        self.choices.retain(|role| role.value != key);
        self.withheld.retain(|role| role.value != key);
        self
    }

    pub fn covers(&self, key: &str) -> bool {
        self.within_ceiling.iter().any(|within| within == key)
    }

    pub fn name_of(&self, key: &str) -> Option<String> {
        let known = self.choices.iter().chain(&self.withheld).find(|role| role.value == key);
        known.map(|role| role.label.clone()).or_else(|| Some(SystemRole::from_key(key)?.label().to_owned()))
    }

    pub fn why_some_are_missing(&self) -> Option<String> {
        let names = self.withheld.iter().map(|role| role.label.as_str()).collect::<Vec<_>>().join(", ");
        (!names.is_empty()).then(|| format!("You cannot give a role that allows more than you hold: {names}."))
    }

    /// The field `role` of a form. Where there is only one role, it is chosen.
    pub fn cards(&self, usual: &str) -> AnyView {
        let value = match &self.choices[..] {
            [only] if !usual.is_empty() => only.value.clone(),
            _ => usual.to_owned(),
        };
        view! {
            <RadioCards name="role" label="Role" choices=self.choices.clone() value />
            {self.hint()}
        }
        .into_any()
    }

    pub fn hint(&self) -> AnyView {
        self.why_some_are_missing().map(|why| view! { <p class="hint">{why}</p> }).into_any()
    }

    /// The end of a menu of roles.
    pub fn menu_note(&self) -> AnyView {
        let note = |why| {
            view! {
                <div class="hint" role="menuitem" aria-disabled="true" tabindex="-1">
                    {why}
                </div>
            }
        };
        self.why_some_are_missing().map(note).into_any()
    }
}
