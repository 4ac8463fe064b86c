//! What goes with a member who is suspended, removed or given another role.

use serde::{Deserialize, Serialize};

/// The change that is being considered. With neither field, it is a removal.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Proposal {
    /// The key of their new role.
    pub role: Option<String>,
    /// `suspended`, or `inactive` for a removal.
    pub status: Option<String>,
}

/// What a change takes away. It names nothing in projects that the reader may not read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Impact {
    /// The agents that they sponsor, which lose what they lose.
    pub agents: Vec<Named>,
    /// The tasks that they or their agents hold, which would return to the queue.
    pub tasks: Vec<Named>,
    /// The projects that would have no other person as an active owner.
    pub projects: Vec<Named>,
    /// The pending invitations that they or their agents sent, and that would stop working.
    pub invitations: Vec<Named>,
    /// The schedules and triggers that would pause.
    pub automations: Vec<Named>,
    /// The present members who came in by their invitation. Nothing happens to these.
    pub invited_members: Vec<Named>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub struct Named {
    pub id: String,
    pub name: String,
}

impl Impact {
    /// Adds what is not there yet.
    pub fn absorb(&mut self, other: Self) {
        let Self { agents, tasks, projects, invitations, automations, invited_members } = other;
        for (own, mut more) in [
            (&mut self.agents, agents),
            (&mut self.tasks, tasks),
            (&mut self.projects, projects),
            (&mut self.invitations, invitations),
            (&mut self.automations, automations),
            (&mut self.invited_members, invited_members),
        ] {
            more.retain(|item| !own.contains(item));
            own.extend(more);
        }
    }
}

impl Named {
    pub fn new(id: &impl ToString, name: impl Into<String>) -> Self {
        Self { id: id.to_string(), name: name.into() }
    }
}
