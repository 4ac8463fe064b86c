//! What an agent's write takes, noted as the operation goes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use muster_model::audit::Action;
use muster_model::ids::{Id, ProjectId};
use muster_model::members::MemberKind;
use muster_model::policy::{approvals, ceiling};
use muster_model::roles::{ProjectRole, Role};
use muster_model::{Permission, Permissions};

use crate::access::Actor;

/// Permissions by the id of a project, and under the empty text for the workspace itself. This is a stored format.
pub(crate) type Needs = BTreeMap<String, Permissions>;

#[derive(Clone, Default)]
pub(in crate::access) struct Taken {
    /// What rules are compared with: the keys that the write needs, and those that stand for its effects.
    pub ruled: Needs,
    /// What a person needs to do the same: the keys, and all that the ceiling asks for.
    pub needs: Needs,
}

#[derive(Clone, Default)]
pub(in crate::access) struct SharedTaken(Arc<Mutex<Taken>>);

pub(super) fn add(all: &mut Needs, project_id: Option<&ProjectId>, keys: Permissions) {
    if !keys.is_empty() {
        let noted = all.entry(project_id.map_or("", Id::as_str).to_owned()).or_default();
        *noted = noted.with(keys);
    }
}

impl Taken {
    pub fn absorb(&mut self, other: &Self) {
        for (own, more) in [(&mut self.ruled, &other.ruled), (&mut self.needs, &other.needs)] {
            for (place, keys) in more {
                let noted = own.entry(place.clone()).or_default();
                *noted = noted.with(*keys);
            }
        }
    }
}

impl SharedTaken {
    pub fn noted(&self) -> MutexGuard<'_, Taken> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Actor {
    /// [`Self::require`] does this by itself. Call it for a key that a rule of the policy requires.
    pub fn note_key(&self, key: Permission) {
        self.note_key_in(self.project_id(), key);
    }

    pub fn note_key_in(&self, project_id: Option<&ProjectId>, key: Permission) {
        self.note_taken(|taken| {
            add(&mut taken.ruled, project_id, Permissions::of(&[key]));
            add(&mut taken.needs, project_id, Permissions::of(&[key]));
        });
    }

    /// For an entry that a later transaction of the same operation is going to log, or whose effect the write has.
    pub fn note_effect(&self, action: Action) {
        self.note_taken(|taken| add(&mut taken.ruled, self.project_id(), approvals::implied_by(action)));
    }

    /// The write passed the ceiling on this role, so whoever approves it must too.
    pub fn note_role(&self, role: &Role) {
        self.note_taken(|taken| add(&mut taken.needs, None, ceiling::involved_in(role)));
    }

    pub fn note_project_role(&self, project_id: &ProjectId, role: ProjectRole) {
        self.note_taken(|taken| add(&mut taken.needs, Some(project_id), role.permissions()));
    }

    fn note_taken(&self, note: impl FnOnce(&mut Taken)) {
        if self.member.kind == MemberKind::Agent {
            note(&mut self.taken.noted());
        }
    }
}
