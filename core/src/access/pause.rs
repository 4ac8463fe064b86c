//! The switch that pauses all agents of a workspace, as their writes meet it.

use muster_model::members::MemberKind;
use muster_model::{ErrorCode, Result};

use super::Actor;

impl Actor {
    /// The switch moves the access version, so a write that waited for the lock has read it again.
    pub fn is_paused(&self) -> bool {
        self.workspace.agents_paused && self.member.kind == MemberKind::Agent
    }

    pub fn refuse_while_paused(&self) -> Result<()> {
        self.note_refusal(if self.is_paused() { Err(ErrorCode::AgentsPaused.into()) } else { Ok(()) })
    }
}
