//! What an heir may take from a member who is removed. The removal and its preview both ask this.

use super::{Facts, Standing, agents};
use crate::handover::BequestKind;
use crate::members::MemberKind;
use crate::{Keyed, Permission};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    HeirCannotRead,
    HeirLacks(Permission),
    /// Whoever gives an agent a task asks for its work, and the run rests on their rights.
    GiverCannotAsk,
    HeirIsAnother,
    GiverCannotTakeOver,
}

/// Both facts are those in the project. The giver's are as they will be after the removal.
pub fn in_project(kind: BequestKind, giver: &Facts, heir: &Facts) -> Option<Obstacle> {
    let needs = match kind {
        BequestKind::Task => Permission::TaskClaim,
        BequestKind::Schedule => Permission::ScheduleManage,
        BequestKind::Trigger => Permission::TriggerManage,
        BequestKind::Goal | BequestKind::Agent => Permission::ProjectRead,
    };
    let sets_an_agent_to_work = kind == BequestKind::Task && heir.member.kind == MemberKind::Agent;
    if !heir.allows(Permission::ProjectRead) {
        Some(Obstacle::HeirCannotRead)
    } else if !heir.allows(needs) {
        Some(Obstacle::HeirLacks(needs))
    } else {
        (sets_an_agent_to_work && !giver.allows(Permission::TaskAssign)).then_some(Obstacle::GiverCannotAsk)
    }
}

/// An agent acts with its sponsor's rights, so nobody is made one by another.
pub fn of_agent(giver: &Facts, agent: &Standing, giver_is_heir: bool) -> Option<Obstacle> {
    if !giver_is_heir {
        return Some(Obstacle::HeirIsAnother);
    }
    agents::may_take_over(giver, agent).err().map(|_| Obstacle::GiverCannotTakeOver)
}

impl Obstacle {
    pub fn explain(self, heir: &str) -> String {
        match self {
            Self::HeirCannotRead => format!("{heir} cannot read this project."),
            Self::HeirLacks(permission) => format!("{heir} lacks “{}” in this project.", permission.label()),
            Self::GiverCannotAsk => "An agent gets a task only from someone who may assign it, and stays.".to_owned(),
            Self::HeirIsAnother => "An agent passes only to you, if you name yourself.".to_owned(),
            Self::GiverCannotTakeOver => "You may not take this agent over.".to_owned(),
        }
    }
}
